//! The layers of a stream of colour frames: hue, chroma and value of the HSV hexcone.
//!
//! Hue is that of MATLAB's `rgb2hsv`, in degrees: red 0, green 120, blue 240. It runs from -60 to 300, so that its one
//! jump is at magenta, which liquid crystals do not show. Chroma is the largest of R, G and B less the smallest, and
//! value is the largest; both run to 255.

use anyhow::{Result, bail, ensure};

use crate::stream::{Dtype, Header, Held, Layer, Plane, Record};

/// The hue, in degrees, of stored code 0.
pub const HUE_OFFSET: f64 = -60.0;
/// Degrees of hue for each stored code.
pub const HUE_SCALE: f64 = 360.0 / 65536.0;

/// The layers of colour frames, in their order.
pub fn layers() -> Vec<Layer> {
    let hue = Layer { scale: Some(HUE_SCALE), offset: Some(HUE_OFFSET), ..Layer::new("hue", "deg", Dtype::U16) };
    vec![hue, Layer::new("chroma", "", Dtype::U8), Layer::new("value", "", Dtype::U8)]
}

/// Refuses a stream that does not hold colour frames.
pub fn require(header: &Header) -> Result<()> {
    ensure!(
        header.layers.starts_with(&layers()),
        "the stream does not hold the hue, chroma and value that tlc-hue writes"
    );
    Ok(())
}

/// A stored hue in degrees.
pub fn degrees(code: u16) -> f64 {
    HUE_OFFSET + HUE_SCALE * f64::from(code)
}

/// Any angle as a hue from -60 to 300 degrees.
pub fn wrap(degrees: f64) -> f64 {
    (degrees - HUE_OFFSET).rem_euclid(360.0) + HUE_OFFSET
}

/// The planes of one colour frame.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    pub hue: &'a [u16],
    pub chroma: &'a [u8],
    pub value: &'a [u8],
}

impl<'a> Frame<'a> {
    /// The planes of a record from a stream that passed [`require`].
    pub fn of(record: &'a Record) -> Result<Self> {
        match record.planes.as_slice() {
            [Plane::U16(hue), Plane::U8(chroma), Plane::U8(value), ..] => Ok(Self { hue, chroma, value }),
            _ => bail!("the record is not a colour frame"),
        }
    }

    /// As [`Frame::of`], for a record that is held.
    #[inline]
    pub fn of_held(record: &'a Held) -> Result<Self> {
        match (record.plane(0), record.plane(1), record.plane(2)) {
            (Some(hue), Some(chroma), Some(value)) => Ok(Self { hue, chroma, value }),
            _ => bail!("the record is not a colour frame"),
        }
    }

    /// Red, green and blue of one pixel, from 0 to 255.
    #[inline]
    pub fn rgb(&self, pixel: usize) -> [f32; 3] {
        rgb(self.hue[pixel], self.chroma[pixel], self.value[pixel])
    }
}

/// Red, green and blue, from 0 to 255, of a stored colour.
///
/// ```
/// // Code 32768 is 120 degrees: green.
/// assert_eq!(tlc_core::colour::rgb(32768, 150, 200), [50.0, 200.0, 50.0]);
/// ```
#[inline(always)]
pub fn rgb(hue: u16, chroma: u8, value: u8) -> [f32; 3] {
    let sixths = f32::from(hue) * (6.0 / 65536.0);
    [1.0, 3.0, 5.0].map(|primary: f32| {
        let away = (sixths - primary).abs();
        (f32::from(value) - f32::from(chroma) * (away.min(6.0 - away) - 1.0).clamp(0.0, 1.0)).max(0.0)
    })
}

/// The light that a level from 0 to 255 stands for, from 0 to 1, by the sRGB curve (IEC 61966-2-1).
/// Light from two sources adds in this scale, and not in levels.
///
/// ```
/// use tlc_core::colour::{level, light};
/// // The standard's middle grey: level 128 is 21.6% of white.
/// assert!((light(128.0) - 0.21586).abs() < 1e-5 && (level(0.21586) - 128.0).abs() < 1e-2);
/// ```
pub fn light(level: f32) -> f32 {
    let share = level / 255.0;
    if share <= 0.04045 { share / 12.92 } else { ((share + 0.055) / 1.055).powf(2.4) }
}

/// The level that stands for some light: the inverse of [`light`].
pub fn level(light: f32) -> f32 {
    255.0 * if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}
