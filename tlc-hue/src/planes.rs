//! The planes of one frame of the stream: hue, chroma and value, or temperature.

use tlc_core::fast::larger;

use crate::hsv::{self, CLIPPED};
use crate::light::Gain;
use crate::orientation::Orientation;
use crate::rgb::Rgb;

/// The peak level that marks a pixel as having left the camera's view.
pub const OUT_OF_VIEW: f32 = f32::INFINITY;

/// One frame. Either the three planes of colour or the plane of temperature is empty.
#[derive(Debug, Default)]
pub struct Planes<'a> {
    pub hue: &'a mut [u16],
    pub chroma: &'a mut [u8],
    pub value: &'a mut [u8],
    /// In °C.
    pub temperature: &'a mut [f32],
}

impl<'a> Planes<'a> {
    /// The planes in a record of the stream, which has one word for each pixel.
    pub fn of(record: &'a mut [u32], infrared: bool) -> Self {
        if infrared {
            return Self { temperature: bytemuck::cast_slice_mut(record), ..Self::default() };
        }
        let pixels = record.len();
        let (hue, levels) = bytemuck::cast_slice_mut::<_, u16>(record).split_at_mut(pixels);
        let (chroma, value) = bytemuck::cast_slice_mut(levels).split_at_mut(pixels);
        Self { hue, chroma, value, temperature: &mut [] }
    }

    pub fn pixels(&self) -> usize {
        self.hue.len().max(self.temperature.len())
    }

    /// Turns these planes into `out`, whose rows are `width` long.
    pub fn turn(&self, orientation: Orientation, width: usize, out: &mut Planes) {
        if self.temperature.is_empty() {
            orientation.apply(self.hue, out.hue, width);
            orientation.apply(self.chroma, out.chroma, width);
            orientation.apply(self.value, out.value, width);
        } else {
            orientation.apply(self.temperature, out.temperature, width);
        }
    }

    /// Splits the frame, whose rows are `width` long, into bands of `height` rows. They apply `gain` to what they store.
    pub fn bands(&mut self, width: usize, height: usize, gain: Option<Gain>) -> Vec<Band<'_>> {
        let (size, rows) = (width * height, self.pixels() / width);
        let (mut hue, mut chroma) = (self.hue.chunks_mut(size), self.chroma.chunks_mut(size));
        let (mut value, mut temperature) = (self.value.chunks_mut(size), self.temperature.chunks_mut(size));
        let band = |top: usize| Band {
            top,
            width,
            height: height.min(rows - top),
            hue: hue.next().unwrap_or_default(),
            chroma: chroma.next().unwrap_or_default(),
            value: value.next().unwrap_or_default(),
            temperature: temperature.next().unwrap_or_default(),
            gain,
            gained: Default::default(),
        };
        (0..rows).step_by(height).map(band).collect()
    }
}

/// Some whole rows of a frame, for one core to fill.
pub struct Band<'a> {
    /// The frame's number for the first row.
    pub top: usize,
    pub width: usize,
    pub height: usize,
    hue: &'a mut [u16],
    chroma: &'a mut [u8],
    value: &'a mut [u8],
    temperature: &'a mut [f32],
    gain: Option<Gain>,
    /// A row of red, green and blue after the gain.
    gained: [Vec<f32>; 3],
}

impl Band<'_> {
    /// Whether [`Band::store_row`] serves.
    pub fn is_plain(&self) -> bool {
        self.gain.is_none() && self.temperature.is_empty()
    }

    /// Stores a whole row of colours as they are.
    #[inline(always)]
    pub fn store_row(&mut self, y: usize, colours: impl Iterator<Item = [f32; 3]>) {
        let span = y * self.width..(y + 1) * self.width;
        hsv::convert(colours, &mut self.hue[span.clone()], &mut self.chroma[span.clone()], &mut self.value[span]);
    }

    /// Stores part of row `y`, from column `x` on.
    ///
    /// Where pixels were made from others, `peaks` holds the highest level among those; otherwise it is empty. A pixel
    /// made from a clipped one is itself stored as clipped, since its hue is false. So is one that is out of view.
    #[inline(always)]
    pub fn store(&mut self, x: usize, y: usize, rgb: Rgb, peaks: &[f32]) {
        let span = y * self.width + x..y * self.width + x + rgb[0].len();
        if !self.temperature.is_empty() {
            return store_temperatures(rgb, peaks, &mut self.temperature[span]);
        }
        let (chroma, value) = (&mut self.chroma[span.clone()], &mut self.value[span.clone()]);
        let mut colours = rgb;
        if let Some(gain) = self.gain {
            gain.apply(rgb, &mut self.gained);
            colours = self.gained.each_ref().map(Vec::as_slice);
        }
        let [red, green, blue] = colours;
        hsv::convert(
            red.iter().zip(green).zip(blue).map(|((&r, &g), &b)| [r, g, b]),
            &mut self.hue[span],
            chroma,
            value,
        );
        if self.gain.is_some() && peaks.is_empty() {
            for (value, ((&r, &g), &b)) in value.iter_mut().zip(rgb[0].iter().zip(rgb[1]).zip(rgb[2])) {
                *value = if larger(r, larger(g, b)) >= CLIPPED { u8::MAX } else { *value };
            }
        }
        for ((value, chroma), &peak) in value.iter_mut().zip(chroma).zip(peaks) {
            *value = if peak >= CLIPPED { u8::MAX } else { *value };
            *chroma = if peak == OUT_OF_VIEW { 0 } else { *chroma };
        }
    }
}

/// Divides temperatures by their weights. A pixel has a reading if at least half of what it was made from has one.
#[inline(always)]
fn store_temperatures([sums, weights, _]: Rgb, peaks: &[f32], out: &mut [f32]) {
    for ((out, &sum), &weight) in out.iter_mut().zip(sums).zip(weights) {
        *out = if weight > 0.499 { sum / weight } else { f32::NAN };
    }
    for (out, &peak) in out.iter_mut().zip(peaks) {
        *out = if peak == OUT_OF_VIEW { f32::NAN } else { *out };
    }
}
