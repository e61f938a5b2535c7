//! What the driver must be told about a kind of work on chunks.

use std::ops::Range;

/// What a stretch of text amounts to, as an element of a monoid.
pub(crate) trait Summary: Clone + Send {
    /// What the record of a reduction calls these. `None` keeps it out of the record.
    const NAME: Option<&'static str>;

    /// The summary of no text.
    fn identity() -> Self;

    /// The summary of this one's text followed by `next`'s. Associative.
    fn compose(&self, next: &Self) -> Self;
}

/// For work that is shared out in chunks and leaves nothing to join.
impl Summary for () {
    const NAME: Option<&'static str> = None;

    fn identity() {}

    fn compose(&self, (): &()) {}
}

/// What comes of scanning one chunk.
pub(crate) struct Scanned<S, F> {
    pub summary: S,
    /// What the chunk keeps until its prefix is known.
    pub findings: F,
    /// The memory that the findings hold.
    pub bytes: usize,
    /// Whether it found so little that its thread should take several neighbouring chunks next.
    pub is_sparse: bool,
}

/// Work on chunks in two steps: a scan that knows nothing of other chunks, and a finish that knows
/// the chunk's prefix. Either may run on any thread.
pub(crate) trait ChunkTask: Sync {
    type Summary: Summary;
    /// One thread's working memory.
    type Scratch;
    type Findings: Send;
    type Output: Send;
    /// What ends the work. That of the earliest chunk counts, after all output before it.
    type Stop: Send;

    /// Whether anything looks at a prefix. If not, none is composed.
    const USES_PREFIXES: bool = true;

    /// Bytes of undelivered results for each thread, above which no chunk is begun. More ride
    /// out a slow reader.
    const BYTES_AHEAD: usize = 1 << 20;

    /// Lends working memory to a helping thread.
    fn with_scratch(&self, work: impl FnOnce(&mut Self::Scratch));

    fn scan(
        &self,
        scratch: &mut Self::Scratch,
        index: usize,
    ) -> Result<Scanned<Self::Summary, Self::Findings>, Self::Stop>;

    /// Whether no chunk is wanted after those that `so_far` sums up.
    fn is_complete(&self, _so_far: &Self::Summary) -> bool {
        false
    }

    /// Gives the findings back unless the chunk has no output. Other threads wait, so it must be quick.
    fn keep(&self, _prefix: &Self::Summary, findings: Self::Findings) -> Option<Self::Findings> {
        Some(findings)
    }

    /// Makes a chunk's output, and says how much memory that holds.
    ///
    /// Output too large to hold can be written directly once `wait_for_turn` has returned true,
    /// which it does when all earlier output is delivered. False means that the work has ended.
    /// It must not be called where only the calling thread delivers.
    fn finish(
        &self,
        scratch: &mut Self::Scratch,
        prefix: &Self::Summary,
        findings: Self::Findings,
        wait_for_turn: &dyn Fn() -> bool,
    ) -> Result<(Self::Output, usize), Self::Stop>;

    /// Hears of chunks that are done with, many at a time.
    fn retire(&self, _chunks: Range<usize>) {}
}
