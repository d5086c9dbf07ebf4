//! Linear light, which is proportional to the light that reaches the camera.
//!
//! A camera stores levels on a curve that is taken to be that of sRGB (IEC 61966-2-1). With the level v and the light L
//! both from 0 to 1, L = v / 12.92 up to v = 0.04045, and L = ((v + 0.055) / 1.055)^2.4 above it.

use tlc_core::fast::{larger, smaller};

use crate::rgb::Rgb;

const EXPONENT: f64 = 2.4;
const OFFSET: f64 = 0.055;

/// The linear light, 1 for white, of a level from 0 to 255.
pub fn linear(level: f64) -> f64 {
    tlc_core::colour::light(level as f32).into()
}

/// A factor on the linear light of each of red, green and blue.
///
/// On each part of the sRGB curve, such a factor is a straight line from the old level to the new. So no power need be
/// taken for each pixel. Only where the two lines cross, near level 10, is the result not exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gain {
    /// The slope on the straight part of the curve, which is the factor itself.
    dark: [f32; 3],
    /// The slope on the power part of the curve.
    bright: [f32; 3],
}

impl Gain {
    pub fn new(factors: [f64; 3]) -> Self {
        Self { dark: factors.map(|gain| gain as f32), bright: factors.map(|gain| gain.powf(1.0 / EXPONENT) as f32) }
    }

    /// Puts the levels of a row, after the gain, into `out`.
    #[inline(always)]
    pub fn apply(&self, rgb: Rgb, out: &mut [Vec<f32>; 3]) {
        for (channel, (row, out)) in rgb.into_iter().zip(out).enumerate() {
            let (dark, bright) = (self.dark[channel], self.bright[channel]);
            let intercept = (bright - 1.0) * (255.0 * OFFSET) as f32;
            out.resize(row.len(), 0.0);
            for (out, &level) in out.iter_mut().zip(row) {
                let (straight, power) = (dark * level, bright * level + intercept);
                *out = if dark > 1.0 { smaller(straight, power) } else { larger(straight, power) };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_multiplies_linear_light() {
        let level = |light: f64| f64::from(tlc_core::colour::level(light as f32));
        let (factors, levels) = ([0.5, 1.0, 2.0], (0..=255u8).map(f32::from).collect::<Vec<_>>());
        let mut out = Default::default();
        Gain::new(factors).apply([&levels; 3], &mut out);
        for (factor, row) in factors.into_iter().zip(out) {
            for (&old, new) in levels.iter().zip(row) {
                let error = f64::from(new) - level(factor * linear(old.into()));
                assert!(error.abs() < if old > 20.0 { 1e-3 } else { 0.5 }, "{old} times {factor} is off by {error}");
            }
        }
    }
}
