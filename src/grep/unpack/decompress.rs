//! Chooses how one layer of compression is taken off: by a child, on this thread, or ahead on others.

use std::io::{self, Read};
use std::iter;
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use super::ahead::{AheadReader, BLOCK_SIZE, DecodingThreads};
use super::codec::{self, Decompressed};
use super::lookahead::Lookahead;
use super::member::{MemberVisitor, UnpackStop};
use super::stored::StoredBytes;
use super::window::{SHARED_CEILING, WindowGrant, spare_memory, window_size};
use super::{child, pieces};
use crate::grep::memory::allowance::Claim;
use crate::grep::packing::Compression;
use crate::reduce::ThreadPool;

/// The text over which decoding is timed against searching. Less is swayed by a search that is warming up.
const TIMED_SIZE: usize = 4 << 20;

/// Decoding moves to another thread unless it takes this many times as long as searching. Handing
/// the text from core to core then costs more than it saves.
const DECODING_DOMINATES: u32 = 7;

/// The blocks that one stream is decoded ahead by. More ride out a search that falls behind.
const BLOCKS_AHEAD: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct CompressedFile<'a> {
    pub stored: StoredBytes<'a>,
    /// Hears on how many threads it is decoded, if that is in pieces.
    pub note_threads: &'a dyn Fn(usize),
}

/// Compressed bytes, not yet read.
pub(super) struct Compressed<'a> {
    pub format: Compression,
    pub input: Lookahead<'a>,
    /// The same bytes, if they can be read at any offset.
    pub file: Option<CompressedFile<'a>>,
}

/// Takes the decompressed bytes. It must not read on after an error.
pub(super) type TextConsumer<'a> =
    &'a mut dyn FnMut(&mut (dyn Read + Send), &mut dyn MemberVisitor) -> Result<(), UnpackStop>;

pub(super) fn decompress(
    Compressed { format, mut input, file }: Compressed<'_>,
    pool: &ThreadPool,
    visitor: &mut dyn MemberVisitor,
    consume: TextConsumer<'_>,
) -> Result<(), UnpackStop> {
    let start = input.peek_until(|start| window_size(format, start).is_some());
    let window =
        if format.has_signature() && !format.begins(start) { None } else { window_size(format, start) };
    if !codec::is_built_in(format) {
        return child::decompress(format, input, |text| consume(text, visitor));
    }
    let window = window.unwrap_or(0);
    if let Some(file) = file
        && let Some(result) = in_pieces(format, file, window, pool, visitor, consume)
    {
        return result;
    }
    let is_live = input.is_live;
    let mut text = codec::decompressed(format, input, WindowGrant::new(window, visitor)?);
    // A thread that waits on a pipe could not be called back once the search has its answer.
    if is_live || pool.threads() == 1 {
        return consume(&mut text, visitor);
    }
    thread::scope(|scope| {
        let (pace, claim) = (Some(DecodingPace::new()), Claim::default());
        consume(&mut OneStream { text, pace, pool, scope, claim }, visitor)
    })
}

/// Decodes on the reading thread, and moves to another once that has proved worth it and one is free.
struct OneStream<'s, 'e> {
    text: Decompressed<'s>,
    /// `None` once it has moved.
    pace: Option<DecodingPace>,
    pool: &'s ThreadPool,
    scope: &'s Scope<'s, 'e>,
    claim: Claim,
}

/// What has been decoded since some moment, and how long that took.
struct DecodingPace {
    since: Instant,
    size: usize,
    decoding: Duration,
}

impl DecodingPace {
    fn new() -> DecodingPace {
        DecodingPace { since: Instant::now(), size: 0, decoding: Duration::ZERO }
    }
}

impl OneStream<'_, '_> {
    fn move_to_thread(&mut self) -> Option<()> {
        let reservation = self.pool.reserve()?;
        self.claim.raise_within((BLOCKS_AHEAD + 2) * BLOCK_SIZE, SHARED_CEILING).then_some(())?;
        let threads = DecodingThreads::start(self.scope, iter::once(Some(reservation)))?;
        let rest = std::mem::replace(&mut self.text, Box::new(io::empty()));
        self.text = Box::new(threads.decode(Box::new(iter::once(rest)), BLOCKS_AHEAD));
        Some(())
    }
}

impl Read for OneStream<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if let Some(DecodingPace { since, decoding, .. }) = self.pace.take_if(|pace| pace.size >= TIMED_SIZE)
        {
            let pays = since.elapsed().saturating_sub(decoding) * DECODING_DOMINATES > decoding;
            self.pace = (!pays || self.move_to_thread().is_none()).then(DecodingPace::new);
        }
        let Some(pace) = &mut self.pace else { return self.text.read(into) };
        // More than a block would be out of the cache before it is searched.
        let (started, size) = (Instant::now(), into.len().min(BLOCK_SIZE));
        let count = self.text.read(&mut into[..size])?;
        (pace.size, pace.decoding) = (pace.size + count, pace.decoding + started.elapsed());
        Ok(count)
    }
}

/// Gives `None` if the file is all of a piece, or there are no threads or no memory to spare.
fn in_pieces(
    format: Compression,
    CompressedFile { stored, note_threads }: CompressedFile<'_>,
    window: usize,
    pool: &ThreadPool,
    visitor: &mut dyn MemberVisitor,
    consume: TextConsumer<'_>,
) -> Option<Result<(), UnpackStop>> {
    let pieces = (pool.threads() > 1).then(|| pieces::split(format, stored))??;
    let blocks = pieces::text_size(format, window).div_ceil(BLOCK_SIZE);
    let mut helpers: Vec<_> = iter::from_fn(|| pool.reserve()).collect();
    // The searching thread mostly waits, so its core gets a decoder too.
    let _claim = loop {
        let threads = Some(helpers.len() + 1).filter(|&threads| threads > 1)?;
        let text = blocks.saturating_add(2).saturating_mul(BLOCK_SIZE).saturating_mul(threads + 1);
        match spare_memory(text.saturating_add(window.saturating_mul(threads)), visitor) {
            Some(claim) => break claim,
            None => helpers.pop(),
        };
    };
    note_threads(helpers.len() + 1);
    let decode =
        move |input| codec::decompressed(format, Lookahead::new(input, false), WindowGrant::prepaid(window));
    thread::scope(|scope| {
        let threads = DecodingThreads::start(scope, helpers.into_iter().map(Some).chain([None]))?;
        let ahead = Some(
            threads.decode(Box::new(pieces.map(move |piece| decode(piece) as Decompressed<'_>)), blocks),
        );
        Some(consume(
            &mut PiecesOrWhole { ahead, delivered: 0, whole: decode(Box::new(stored.whole())) },
            visitor,
        ))
    })
}

/// The text of a file's pieces. If one fails, the file is decoded again as a whole, and that decides
/// what else it holds and what is wrong with it.
struct PiecesOrWhole<'a> {
    ahead: Option<AheadReader>,
    delivered: u64,
    whole: Decompressed<'a>,
}

impl Read for PiecesOrWhole<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self.ahead.as_mut().map(|ahead| ahead.read(into)) {
            Some(Ok(count)) => {
                self.delivered += count as u64;
                return Ok(count);
            }
            Some(Err(_)) => {
                self.ahead = None;
                io::copy(&mut self.whole.by_ref().take(self.delivered), &mut io::sink())?;
            }
            None => {}
        }
        self.whole.read(into)
    }
}
