//! The signature of some lines: a Bloom filter of their runs of three and four bytes.
//!
//! Each byte sets three bits: for the three and the four bytes that end with it, in lower case, and
//! for the four as they are. The first byte of a longer character is passed over, since it says
//! little, so that a gram of Greek or Russian also spans four letters. No gram crosses a line's end.

/// More bits make for longer columns, and so more text to read for each hit. Fewer admit more false hits.
pub const SIGNATURE_BITS: usize = 1 << 14;

pub const SIGNATURE_WORDS: usize = SIGNATURE_BITS / 64;

pub type Signature = [u64; SIGNATURE_WORDS];

/// One bit of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Probe(pub u16);

impl Probe {
    /// Set just if there is a character outside ASCII. A gram that falls on it sets nothing.
    pub const NON_ASCII: Probe = Probe(0);

    #[inline(always)]
    fn hashed(gram: u32, multiplier: u64) -> Probe {
        Probe((u64::from(gram).wrapping_mul(multiplier) >> (64 - SIGNATURE_BITS.ilog2())) as u16)
    }

    /// `folded` and `exact` hold the last four bytes, the latest the lowest.
    #[inline(always)]
    fn all(folded: u32, exact: u32) -> [Probe; 3] {
        [
            Probe::hashed(folded & 0xFF_FFFF, 0x9E37_79B9_7F4A_7C15),
            Probe::hashed(folded, 0xC2B2_AE3D_27D4_EB4F),
            Probe::hashed(exact, 0xC4CE_B9FE_1A85_EC53),
        ]
    }
}

fn is_lead_byte(byte: u8) -> bool {
    byte >= 0xC0
}

/// A signature in the making.
pub struct Signing {
    /// A byte for each bit, since a store is cheaper than an update.
    bits: Box<[u8; SIGNATURE_BITS]>,
    has_non_ascii: bool,
    folded: u32,
    exact: u32,
}

impl Signing {
    pub fn new() -> Signing {
        Signing { bits: Box::new([0; SIGNATURE_BITS]), has_non_ascii: false, folded: 0, exact: 0 }
    }

    /// `text` follows on what was added before.
    pub fn add(&mut self, text: &[u8]) {
        let (mut folded, mut exact, bits) = (self.folded, self.exact, &mut *self.bits);
        for &byte in text {
            if is_lead_byte(byte) {
                self.has_non_ascii = true;
                continue;
            }
            let kept = if byte == b'\n' { 0 } else { u32::MAX };
            folded = (folded << 8 | u32::from(byte.to_ascii_lowercase())) & kept;
            exact = (exact << 8 | u32::from(byte)) & kept;
            let [first, second, third] = Probe::all(folded, exact);
            bits[usize::from(first.0)] = 1;
            bits[usize::from(second.0)] = 1;
            bits[usize::from(third.0)] = 1;
        }
        (self.folded, self.exact) = (folded, exact);
    }

    pub fn bits_set(&self) -> usize {
        // Eight sums at a time, none of which can pass 255.
        let sum = |words: &[[u8; 8]]| words.iter().map(|&word| u64::from_le_bytes(word)).sum::<u64>();
        self.bits.as_chunks().0.chunks(128).flat_map(|words| sum(words).to_le_bytes()).map(usize::from).sum()
    }

    /// Starts on the next signature.
    pub fn take(&mut self) -> Signature {
        /// Moves the lowest bit of each of eight bytes into the highest byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;

        self.bits[usize::from(Probe::NON_ASCII.0)] = std::mem::take(&mut self.has_non_ascii).into();
        let eights = self.bits.as_chunks().0;
        let byte = |at: usize| (u64::from_le_bytes(eights[at]).wrapping_mul(GATHER) >> 56) as u8;
        let signature =
            std::array::from_fn(|word| u64::from_le_bytes(std::array::from_fn(|at| byte(8 * word + at))));
        self.bits.fill(0);
        signature
    }
}

/// What a pattern tells of the last three bytes before some place in a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct GramWindow {
    folded: u32,
    exact: u32,
    /// How many bytes are known, and of how many of those the case is.
    length: u8,
    exact_length: u8,
}

impl GramWindow {
    /// The window after `byte`, and the bits that the text must then have set.
    pub fn push(self, byte: u8, is_case_known: bool) -> (GramWindow, impl Iterator<Item = Probe>) {
        let next = match byte {
            b'\n' => GramWindow::default(),
            _ if is_lead_byte(byte) => self,
            _ => GramWindow {
                folded: self.folded << 8 | u32::from(byte.to_ascii_lowercase()),
                exact: self.exact << 8 | u32::from(byte),
                length: self.length + 1,
                exact_length: if is_case_known { self.exact_length + 1 } else { 0 },
            },
        };
        let is_whole = [next.length >= 3, next.length == 4, next.exact_length == 4];
        let grams = Probe::all(next.folded, next.exact).into_iter().zip(is_whole);
        let probes = grams.filter_map(move |(probe, is_whole)| match is_lead_byte(byte) {
            true => None,
            false => (is_whole && probe != Probe::NON_ASCII).then_some(probe),
        });
        (next.shortened(3), probes.chain(is_lead_byte(byte).then_some(Probe::NON_ASCII)))
    }

    /// How many bytes are known.
    pub fn known(self) -> u8 {
        self.length
    }

    /// Forgets all but the last `most` bytes.
    pub fn shortened(self, most: u8) -> GramWindow {
        let (length, exact_length) = (self.length.min(most), self.exact_length.min(most));
        let last = |bytes: u32, count: u8| bytes & ((1 << (8 * count)) - 1);
        GramWindow {
            folded: last(self.folded, length),
            exact: last(self.exact, exact_length),
            length,
            exact_length,
        }
    }
}
