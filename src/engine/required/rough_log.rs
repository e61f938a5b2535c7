//! Logarithms to within a percent. The exact ones are in a system library, and loading that would add
//! a tenth to the time that the command takes to start.

use std::f32::consts::LN_2;

/// A float's bits, read as a number with this many after the point, are its exponent and its fraction.
const ONE: f32 = (1 << (f32::MANTISSA_DIGITS - 1)) as f32;
const BIAS: i32 = f32::MAX_EXP - 1;

/// How far `log2(1 + fraction)` lies above `fraction`.
fn bulge(fraction: f32) -> f32 {
    0.345 * fraction * (1.0 - fraction)
}

/// `number` must be positive.
pub fn ln(number: f32) -> f32 {
    let scaled = number.to_bits() as f32 / ONE;
    (scaled - BIAS as f32 + bulge(scaled - scaled as u32 as f32)) * LN_2
}

/// `power` must not be positive.
pub fn exp(power: f32) -> f32 {
    let scaled = (power / LN_2 + BIAS as f32).max(0.0);
    f32::from_bits(((scaled - bulge(scaled - scaled as u32 as f32)) * ONE) as u32)
}

#[cfg(test)]
mod tests {
    #[test]
    fn they_are_near_the_exact_ones() {
        for power in (0..6000).map(|step| step as f32 / -100.0) {
            assert!((super::ln(power.exp()) - power).abs() < 0.01, "{power}");
            assert!((super::exp(power) / power.exp() - 1.0).abs() < 0.01, "{power}");
        }
        assert_eq!(super::exp(-1e9), 0.0);
    }
}
