//! The sizes at which the engine changes its method. No result depends on them.

/// Tests also run with [`Thresholds::LOW`], so that small inputs reach the code for large ones.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// Bytes from which a literal is kept as one word, and has no term for each character.
    pub long_word: usize,
    /// A node of a word list with more words has its children in a table. Fewer are as quick to
    /// search by halves.
    pub words_searched: usize,
    /// The least count whose residuals are joined. Below it they are as quick to follow one by one.
    pub long_count: u32,
    /// Pieces past which the rest of a pattern is not looked into for a filter. More would give no
    /// better one.
    pub outline_pieces: usize,
    /// Bytes of literals past which a filter takes only the start of each. A byte costs 32 while
    /// the filter is made.
    pub literal_bytes: usize,
    /// A hit's match is sought by reading backward with a DFA if it can start further before the
    /// hit than this. From nearer, the forward DFA is as quick.
    pub long_lead: usize,
    /// Bytes up to which a text may be quicker to read with the DFA than to filter.
    pub short_text: usize,
    /// The fewest bytes that the DFA reads past a hit before the filter is asked whether that is of any use.
    /// Asking costs about as much as reading these.
    pub run_past_hit: usize,
    /// Steps of a match that are noted before they are folded into its groups. More spends memory
    /// on long matches; fewer walks back for every residual more often.
    pub capture_trail: usize,
    /// Matches held behind an undecided one before a search of a rope reads ahead to decide it.
    /// More take more memory; fewer read more text twice.
    pub held_matches: usize,
}

impl Thresholds {
    pub const SHIPPED: Thresholds = Thresholds {
        long_word: 256,
        words_searched: 16,
        long_count: 128,
        outline_pieces: 1 << 10,
        literal_bytes: 2 << 20,
        long_lead: 32,
        short_text: 256,
        run_past_hit: 48,
        capture_trail: 1 << 16,
        held_matches: 1 << 16,
    };

    pub const LOW: Thresholds = Thresholds {
        long_word: 5,
        words_searched: 4,
        long_count: 3,
        outline_pieces: 12,
        literal_bytes: 100,
        long_lead: 1,
        short_text: 8,
        run_past_hit: 1,
        capture_trail: 3,
        held_matches: 2,
    };
}
