//! How common each byte is, to choose the rarest parts of a pattern.

use std::sync::LazyLock;

use crate::byte_set::ByteSet;

/// Each byte's share of a text.
#[derive(Clone, Debug)]
pub struct Frequencies<'a> {
    bytes: [f32; 256],
    sample: &'a [u8],
}

static TYPICAL: LazyLock<Frequencies> = LazyLock::new(|| {
    let mut shares = [0.0002; 256];
    shares[0x20..0x7F].fill(0.001);
    // Past ASCII, a few first bytes open most characters of a script. A pattern that has one is
    // likely to be put to such text, and there the second bytes are the rarer.
    shares[0x80..0xC0].fill(0.0005);
    shares[0xC2..0xF0].fill(0.002);
    let mut share = 0.07;
    for letter in *b"etaionsrlcdhupmfgbywvkxjqz" {
        shares[usize::from(letter)] = share;
        shares[usize::from(letter.to_ascii_uppercase())] = share / 12.0;
        share *= 0.86;
    }
    let others: [(&[u8], f32); 5] =
        [(b" ", 0.15), (b"\n\t_", 0.025), (b",.0()-;", 0.01), (b"12*/=\":>", 0.006), (b"3456789", 0.003)];
    for (bytes, share) in others {
        bytes.iter().for_each(|&byte| shares[usize::from(byte)] = share);
    }
    Frequencies { bytes: shares, sample: &[] }
});

impl<'a> Frequencies<'a> {
    /// A guess for a mix of prose and source code.
    pub fn typical() -> &'static Frequencies<'static> {
        &TYPICAL
    }

    /// The guess breaks ties between bytes that the sample lacks.
    pub fn of(sample: &'a [u8]) -> Frequencies<'a> {
        const GUESS_WEIGHT: f32 = 64.0;
        let mut counts = [0_u32; 256];
        sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let total = sample.len() as f32 + GUESS_WEIGHT;
        let share = |byte: usize| (counts[byte] as f32 + TYPICAL.bytes[byte] * GUESS_WEIGHT) / total;
        Frequencies { bytes: std::array::from_fn(share), sample }
    }

    /// The text that they were counted in; empty for the guess.
    pub fn sample(&self) -> &'a [u8] {
        self.sample
    }

    /// The share of each value of `byte >> shift & mask`, which has six bits at most.
    pub(super) fn of_field(&self, shift: u8, mask: u8) -> [f32; 64] {
        let mut shares = [0.0; 64];
        (0..=255)
            .zip(&self.bytes)
            .for_each(|(byte, share)| shares[usize::from(byte >> shift & mask)] += share);
        shares
    }

    pub fn share(&self, set: &ByteSet) -> f32 {
        // An empty `sum` is a negative zero, whose reciprocal has the wrong sign.
        set.iter().fold(0.0, |sum, byte| sum + self.bytes[usize::from(byte)]).min(1.0)
    }
}
