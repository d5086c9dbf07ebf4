//! Hue, chroma and value of the HSV hexcone, in the codes of [`tlc_core::colour`].

use tlc_core::fast::{larger, smaller};

/// The least value that is stored as 255, which marks a pixel as clipped.
pub const CLIPPED: f32 = 254.5;

/// Converts a row of colours.
#[inline(always)]
pub fn convert(colours: impl Iterator<Item = [f32; 3]>, hue: &mut [u16], chroma: &mut [u8], value: &mut [u8]) {
    for (((hue, chroma), value), [r, g, b]) in hue.iter_mut().zip(chroma).zip(value).zip(colours) {
        let (top, bottom) = (larger(r, larger(g, b)), smaller(r, smaller(g, b)));
        // Sixths of a turn from magenta to the strongest primary, and the lean away from it.
        let (primary, lean) = if g == top { (3.0, b - r) } else { (5.0, r - g) };
        let (primary, lean) = if r == top { (1.0, g - b) } else { (primary, lean) };
        *hue = round((primary + lean / larger(top - bottom, 1e-6)) * (65536.0 / 6.0)) as u16;
        *chroma = round(smaller(top - bottom, 255.0)) as u8;
        *value = round(smaller(larger(top, 0.0), 255.0)) as u8;
    }
}

/// The nearest whole number, in the low 22 bits. Adding 1.5 × 2²³ leaves it there; unlike a cast, that vectorises.
#[inline(always)]
fn round(number: f32) -> u32 {
    (number + 12_582_912.0).to_bits()
}
