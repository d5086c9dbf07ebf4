//! Red, green and blue from a stored colour, in 16-bit integer arithmetic that runs on vectors.

/// The levels from here are in this many parts of a camera level, so that 16 of them fit a signed 16-bit sum.
pub const PARTS: i16 = 8;

/// Red, green and blue in [`PARTS`]. One is negative where a codec has made the colour more vivid than any real one.
#[inline(always)]
pub fn levels(hue: u16, chroma: u8, value: u8) -> [i16; 3] {
    // Hue from magenta, with 256 steps in each sixth of a turn. No product here needs more than 16 bits.
    const SIXTH: u16 = 256;
    let hue = (hue >> 2).wrapping_mul(3).wrapping_add(17) >> 5;
    // A channel stays at the value within a sixth of a turn of its own hue, and falls by the chroma over the next.
    let level = |beyond: u16| {
        let fall = beyond.min(SIXTH).wrapping_mul(chroma.into()).wrapping_add(16) >> 5;
        (i16::from(value) * PARTS).wrapping_sub(fall as i16)
    };
    let (past_yellow, before_cyan) = (hue.saturating_sub(2 * SIXTH), (4 * SIXTH).saturating_sub(hue));
    [
        level(past_yellow.min((6 * SIXTH).wrapping_sub(hue))),
        level((2 * SIXTH).saturating_sub(hue) | hue.saturating_sub(4 * SIXTH)),
        level(before_cyan.min(hue)),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_floating_point() {
        for hue in 0..=u16::MAX {
            for (level, exact) in levels(hue, 200, 255).into_iter().zip(tlc_core::colour::rgb(hue, 200, 255)) {
                assert!((f32::from(level) / f32::from(PARTS) - exact).abs() < 0.5, "{hue}");
            }
        }
    }
}
