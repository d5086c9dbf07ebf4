//! The crystals' own colour, apart from the backdrop behind and before them.
//!
//! The backdrop is what a pixel shows while its crystals are dark: paint, dirt and reflections. Its light and the
//! crystals' light add. So both colours are turned from camera levels into light, and the backdrop's is subtracted.
//! tlc-calib and tlc-solve must do this in the same way, and a stored calibration depends on every constant here.

use crate::fast::larger;

/// The most frames before time 0 that are averaged to give the backdrop.
pub const FRAMES: usize = 16;

/// The light of a level from 0 to 255: a polynomial that follows [`crate::colour::light`] within 1.3 levels.
/// Unlike that function it has no branch, so it runs on vectors.
#[inline(always)]
fn light(level: f32) -> f32 {
    let share = level * (1.0 / 255.0);
    let x = larger(share, 0.0);
    0.051_062 * share + x * x * (0.442_746 + x * (0.732_306 - 0.229_600 * x))
}

/// The light that the crystals add to red, green and blue. Both colours are in levels from 0 to 255; white is 1.
#[inline(always)]
pub fn crystal_light(colour: [f32; 3], backdrop: [f32; 3]) -> [f32; 3] {
    let added = |channel: usize| light(colour[channel]) - light(backdrop[channel]);
    [added(0), added(1), added(2)]
}

/// The hue of the crystals' light, from -60 to 300 degrees. It does not change with the brightness of the lamps.
///
/// It is the HSV hue that a camera would record over a faint grey backdrop. Hue is taken from such levels, and not
/// from the light itself, because video compression makes colours paler without changing the hue of their levels.
///
/// ```
/// use tlc_core::backdrop::{crystal_light, hue};
/// // Red crystals over a green backdrop look yellow, but their own hue is that of red.
/// assert!(hue(crystal_light([120.0, 120.0, 30.0], [30.0, 120.0, 30.0])).abs() < 0.01);
/// ```
#[inline(always)]
pub fn hue(light: [f32; 3]) -> f32 {
    // The grey backdrop, as a share of the brightest channel.
    const GREY: f32 = 0.05;
    let grey = GREY * larger(larger(light[0], light[1]), larger(light[2], 1e-6));
    // A level is the square root of the light, continued as a straight line where noise makes the light small or
    // negative. It is given as a numerator and a denominator.
    let level = |light: f32| {
        let bounded = larger(light + grey, grey);
        (light + grey + bounded, bounded.sqrt())
    };
    // Hue does not change if all three levels are multiplied by all three denominators, and that spares slow divisions.
    let ((red, r), (green, g), (blue, b)) = (level(light[0]), level(light[1]), level(light[2]));
    let (red, green, blue) = (red * (g * b), green * (r * b), blue * (r * g));
    let (top, bottom) = (larger(red, larger(green, blue)), -larger(-red, larger(-green, -blue)));
    let (primary, lean) = if green == top { (120.0, blue - red) } else { (240.0, red - green) };
    let (primary, lean) = if red == top { (0.0, green - blue) } else { (primary, lean) };
    primary + 60.0 * lean / larger(top - bottom, 1e-30)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::colour;

    /// The scenes are made with the exact sRGB curve.
    #[test]
    fn hue_ignores_the_backdrop_and_the_brightness() {
        for crystals in [[0.2, 0.06, 0.0], [0.05, 0.2, 0.02], [0.0, 0.08, 0.2]] {
            for (brightness, backdrop) in [(1.0, [0.02; 3]), (0.5, [0.01, 0.06, 0.02]), (2.0, [0.2, 0.1, 0.15])] {
                let seen = std::array::from_fn(|at| colour::level(backdrop[at] + brightness * crystals[at]));
                let got = hue(crystal_light(seen, backdrop.map(colour::level)));
                assert!((got - hue(crystals)).abs() < 1.5, "{crystals:?} over {backdrop:?}: {got}");
            }
        }
    }
}
