//! What the parts of the loops cost on one instruction set, for the planner to choose by.

/// Estimated cycles for each byte of text.
pub struct LoopCosts {
    /// The filters' loop, without its probes.
    pub filter: f32,
    /// A probe of rare bytes, for a set that is known by some bits and for any set.
    pub bits_probe: f32,
    pub set_probe: f32,
    /// A probe of buckets, by the bits that it takes.
    pub low_nibble_probe: f32,
    pub nibble_probe: f32,
    pub wide_probe: f32,
    /// Making the bits of a class: by one comparison or lookup, for ASCII, and for any bytes.
    pub simple_class: f32,
    pub ascii_class: f32,
    pub any_class: f32,
}

impl LoopCosts {
    /// The portable filters seldom get past the first probe, so they pay for each position only.
    pub const PORTABLE: LoopCosts = LoopCosts {
        filter: 2.0,
        bits_probe: 0.0,
        set_probe: 0.0,
        low_nibble_probe: 0.35,
        nibble_probe: 0.35,
        wide_probe: 0.35,
        simple_class: 2.0,
        ascii_class: 2.0,
        any_class: 2.0,
    };
}
