//! A small rig, and films of it.
//!
//! The picture is 160 by 96 pixels. A band of crystals crosses it, parted by a dark rib. Above and below lie three dots,
//! a grey patch, a lamp, and a ruler whose red rises along x and whose green rises along y.

use tlc_core::colour::{level, light};
use tlc_tests::Scratch;

use super::Film;

pub const WIDTH: usize = 160;
pub const HEIGHT: usize = 96;
/// Frames a second, and the frames before time 0.
pub const RATE: f32 = 10.0;
pub const RESTING: usize = 5;
/// The flags that read a film, without and with its time 0.
pub const RAW: &str = "tlc-hue film.raw --raw 160x96 --fps 10";
pub const READ: &str = "tlc-hue film.raw --raw 160x96 --fps 10 --start 0.5";
pub const MARKS: &str = "--track 14,4,13,13 --track 134,4,13,13 --track 34,80,13,13";
pub const GREY: &str = "--grey 60,4,24,12";
/// Parts of the crystals, the rib and the ruler that no edge reaches.
pub const WALL: &str = "12,30,56,40";
pub const RIB: &str = "78,30,4,40";
const RULER: &str = "132,83,6,6";
/// The ruler's levels for each pixel. The sixth makes the rounding of six pixels cancel.
const RULER_SLOPE: f32 = 10.0 + 1.0 / 6.0;

/// How one frame is taken.
#[derive(Clone, Copy)]
pub struct Shot {
    /// Seconds after the start of flow.
    pub time: f32,
    /// The scene's shift in pixels, and its roll in degrees and scale about the middle of the picture.
    pub shift: [f32; 2],
    pub roll: f32,
    pub scale: f32,
    /// The factors on linear red, green and blue.
    pub gain: [f32; 3],
    /// The largest noise, in levels.
    pub noise: f32,
    pub monochrome: bool,
    /// A rectangle X,Y,W,H of the picture, and the level of what covers it.
    pub cover: Option<([usize; 4], f32)>,
}

impl Shot {
    pub fn still(time: f32) -> Self {
        Self {
            time,
            shift: [0.0; 2],
            roll: 0.0,
            scale: 1.0,
            gain: [1.0; 3],
            noise: 0.0,
            monochrome: false,
            cover: None,
        }
    }

    /// A camera that begins to shake with the flow.
    pub fn shaken(time: f32) -> Self {
        let t = time.max(0.0);
        Self { shift: [2.5 * (7.0 * t).sin(), -1.8 * (11.0 * t).sin()], ..Self::still(time) }
    }

    /// One that also rolls and comes nearer.
    pub fn rolled(time: f32) -> Self {
        let t = time.max(0.0);
        Self { roll: 1.2 * (5.0 * t).sin(), scale: 1.0 + 0.004 * t, ..Self::shaken(time) }
    }

    /// The point of the scene that a pixel sees.
    pub fn source(&self, x: usize, y: usize) -> (f32, f32) {
        let (sin, cos) = self.roll.to_radians().sin_cos();
        let (x, y) = ((x as f32 - 80.0 - self.shift[0]) / self.scale, (y as f32 - 48.0 - self.shift[1]) / self.scale);
        (80.0 + cos * x + sin * y, 48.0 - sin * x + cos * y)
    }

    fn pixel(&self, x: usize, y: usize, random: &mut fastrand::Rng) -> [u8; 3] {
        let (source_x, source_y) = self.source(x, y);
        let mut lights = scene(source_x, source_y, self.time);
        if let Some(([left, top, width, height], level)) = self.cover
            && (left..left + width).contains(&x)
            && (top..top + height).contains(&y)
        {
            lights = [light(level); 3];
        }
        let mut noisy = |light: f32| (level(light) + self.noise * (2.0 * random.f32() - 1.0)).round() as u8;
        if self.monochrome {
            [noisy(lights[1] * self.gain[1]); 3]
        } else {
            [0, 1, 2].map(|c| noisy(lights[c] * self.gain[c]))
        }
    }

    /// The frame's red, green and blue, row by row.
    pub fn draw(&self, random: &mut fastrand::Rng) -> Vec<u8> {
        (0..WIDTH * HEIGHT).flat_map(|at| self.pixel(at % WIDTH, at / WIDTH, random)).collect()
    }
}

/// The share of a pixel that a shape covers, where the pixel's centre lies `depth` inside its slightly soft edge.
pub fn covered(depth: f32) -> f32 {
    let t = (0.5 + 0.5 * depth).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The linear light at a point of the scene.
fn scene(x: f32, y: f32, time: f32) -> [f32; 3] {
    let rectangle =
        |left: f32, top: f32, right: f32, bottom: f32| covered((x - left).min(right - x).min(y - top).min(bottom - y));
    if (127.0..143.0).contains(&x) && (78.0..94.0).contains(&y) {
        return [135.0 + RULER_SLOPE * (x - 134.5), 135.0 + RULER_SLOPE * (y - 85.5), 40.0].map(light);
    }
    let dots = [(20.0, 10.0), (140.0, 10.0), (40.0, 86.0)]
        .map(|(at_x, at_y): (f32, f32)| covered(3.0 - ((x - at_x).powi(2) + (y - at_y).powi(2)).sqrt()));
    let lamp = if time < 0.0 { 0.7 * rectangle(99.5, 3.5, 107.5, 11.5) } else { 0.0 };
    let fixed = 0.012 + 0.4 * dots.iter().sum::<f32>() + 0.17 * rectangle(59.5, 3.5, 83.5, 15.5) + lamp;
    // The crystals pass through red, green and blue, sooner on the left.
    let (coated, warmth) =
        (rectangle(-9.0, 23.5, 169.0, 75.5) - rectangle(75.5, 23.5, 83.5, 75.5), time * (2.0 - x / 120.0));
    [1.0, 2.0, 3.0].map(|peak: f32| fixed + 0.35 * coated * covered(2.0 - 2.0 * (warmth - peak).abs() - 1.0))
}

/// The time of each frame of a film that lasts `count` frames after time 0.
pub fn times(count: usize) -> impl Iterator<Item = f32> {
    (0..RESTING + count).map(|frame| (frame as f32 - RESTING as f32) / RATE)
}

/// A folder that holds film.raw.
pub fn film(count: usize, shot: impl Fn(f32) -> Shot) -> Scratch {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(7));
    scratch.write("film.raw", times(count).flat_map(|time| shot(time).draw(&mut random)).collect::<Vec<u8>>());
    scratch
}

/// The farthest, in pixels, that the ruler lies from its true place in any frame.
pub fn worst_misplacement(stream: &Film) -> f32 {
    let means = (0..stream.records.len()).map(|frame| stream.mean(frame, RULER));
    means.map(|[red, green, _]| (red - 135.0).hypot(green - 135.0) / RULER_SLOPE).fold(0.0, f32::max)
}
