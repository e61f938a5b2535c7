//! How common each byte is, to choose the rarest parts of a pattern.

use std::sync::LazyLock;

use crate::byte_set::ByteSet;

/// Each byte's share of a text.
#[derive(Clone, Debug)]
pub struct Frequencies {
    bytes: [f32; 256],
    /// Low, then high.
    nibbles: [[f32; 16]; 2],
}

static TYPICAL: LazyLock<Frequencies> = LazyLock::new(|| {
    let mut shares = [0.0002; 256];
    shares[0x20..0x7F].fill(0.001);
    // Past ASCII, a few first bytes open most characters of a script.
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
    Frequencies::new(shares)
});

impl Frequencies {
    /// A guess for a mix of prose and source code.
    pub fn typical() -> &'static Frequencies {
        &TYPICAL
    }

    /// The guess breaks ties between bytes that the sample lacks.
    pub fn of(sample: &[u8]) -> Frequencies {
        const GUESS_WEIGHT: f32 = 64.0;
        let mut counts = [0_u32; 256];
        sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let total = sample.len() as f32 + GUESS_WEIGHT;
        Frequencies::new(std::array::from_fn(|byte| {
            (counts[byte] as f32 + TYPICAL.bytes[byte] * GUESS_WEIGHT) / total
        }))
    }

    /// The share of each value of a byte's four bits from bit `shift` up.
    pub(super) fn of_nibbles(&self, shift: u8) -> [f32; 16] {
        self.nibbles[usize::from(shift / 4)]
    }

    fn new(bytes: [f32; 256]) -> Frequencies {
        let mut nibbles = [[0.0; 16]; 2];
        for (byte, share) in bytes.iter().enumerate() {
            nibbles[0][byte & 15] += share;
            nibbles[1][byte >> 4] += share;
        }
        Frequencies { bytes, nibbles }
    }

    pub fn share(&self, set: &ByteSet) -> f32 {
        set.iter().map(|byte| self.bytes[usize::from(byte)]).sum::<f32>().min(1.0)
    }
}
