//! tlc-hue.

mod foreign;
mod forms;
mod infrared;
mod parts;
mod picture;
mod stills;
mod tags;
mod tiff;
mod time;
mod video;

use tlc_core::colour::{self, Frame};
use tlc_tests::Scratch;

use crate::film::Film;

impl Film {
    fn times(&self) -> Vec<f64> {
        self.records.iter().map(|record| record.label.t_s.unwrap()).collect()
    }

    /// Hue in degrees, chroma and value of a pixel, by the source's numbering.
    fn pixel(&self, frame: usize, x: usize, y: usize) -> (f64, u8, u8) {
        let Frame { hue, chroma, value } = self.frame(frame);
        let at = (y - self.header.origin[1]) * self.header.width + x - self.header.origin[0];
        (colour::degrees(hue[at]), chroma[at], value[at])
    }

    /// Asserts that a pixel of the first frame is the colour `rgb`.
    #[track_caller]
    fn shows(&self, x: usize, y: usize, rgb: [f64; 3]) {
        let ((hue, chroma, value), (true_hue, true_chroma, true_value)) = (self.pixel(0, x, y), hsv(rgb));
        let near = |got: u8, expected: f64| (f64::from(got) - expected.min(255.0)).abs() < 0.51;
        assert!(
            (hue - true_hue).abs() < 0.01 && near(chroma, true_chroma) && near(value, true_value),
            "pixel {x},{y} is {:?}, not {:?}",
            (hue, chroma, value),
            hsv(rgb)
        );
    }

    /// Asserts that every frame holds just what those of `whole` hold at the same pixel numbers.
    #[track_caller]
    fn is_part_of(&self, whole: &Film) {
        assert_eq!(self.records.len(), whole.records.len());
        for (frame, (own, other)) in self.records.iter().zip(&whole.records).enumerate() {
            assert_eq!(own.label.t_s, other.label.t_s);
            for point in (0..self.header.pixels()).map(|index| self.header.bounds().point(index)) {
                let (x, y) = (point.x as usize, point.y as usize);
                assert_eq!(self.pixel(frame, x, y), whole.pixel(frame, x, y), "frame {frame}, pixel {x},{y}");
            }
        }
    }
}

/// Hue, chroma and value by the textbook definition of the hexcone.
fn hsv([r, g, b]: [f64; 3]) -> (f64, f64, f64) {
    let value = r.max(g).max(b);
    let chroma = value - r.min(g).min(b);
    let sixths = match value {
        _ if chroma == 0.0 => 0.0,
        _ if value == r => (g - b) / chroma,
        _ if value == g => 2.0 + (b - r) / chroma,
        _ => 4.0 + (r - g) / chroma,
    };
    (60.0 * sixths, chroma, value)
}

/// A colour that is linear in x and y, so that any mean or interpolation of it is known exactly.
fn ramp(x: f64, y: f64) -> [f64; 3] {
    [200.0 - 3.0 * x, 60.0 + 4.0 * y, 10.0 + x + y]
}

/// Saves the ramp as a 48x32 still.
fn save_ramp(scratch: &Scratch, name: &str) {
    let image = image::RgbImage::from_fn(48, 32, |x, y| ramp(x.into(), y.into()).map(|level| level as u8).into());
    std::fs::create_dir_all(scratch.path(name).parent().unwrap()).unwrap();
    image.save(scratch.path(name)).unwrap();
}
