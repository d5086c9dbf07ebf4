//! Rows of a picture as red, green and blue, from 0 to 255 but neither rounded nor clamped.
//!
//! An infrared picture gives its temperature in the place of red, and a weight in the place of green: 1 for a reading,
//! and 0 for a pixel without one, whose temperature is then 0 too. Averaging or interpolating both alike, and then
//! dividing one by the other, leaves those pixels out.
//!
//! The loops are plain, and inlined so that the compiler vectorises them for each kind of processor.

use pulp::{Arch, Simd, WithSimd};
use tlc_core::geometry::Rect;

use crate::picture::{Layout, Picture};
use crate::ycbcr::{self, Sample};

/// Red, green and blue along a row.
pub type Rgb<'a> = [&'a [f32]; 3];

type Span = std::ops::Range<usize>;

/// Converts rows in memory that it reuses, and that fits the processor's first cache.
#[derive(Default)]
pub struct Rows {
    arch: Arch,
    rgb: [Vec<f32>; 3],
    ycbcr: ycbcr::Row,
}

/// The conversion of one row, which is compiled once for each set of vector instructions.
struct Kernel<'a> {
    rows: &'a mut Rows,
    picture: &'a Picture,
    columns: Span,
    y: usize,
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { rows, picture, columns, y } = self;
        if picture.format.depth > 8 {
            rows.convert::<u16>(picture, &picture.words, columns, y);
        } else {
            rows.convert::<u8>(picture, bytemuck::cast_slice(&picture.words), columns, y);
        }
    }
}

impl Rows {
    /// Converts with the instructions of `arch`. The default is the best that the processor has.
    pub fn new(arch: Arch) -> Self {
        Self { arch, ..Self::default() }
    }

    /// Row `y` of `area`, which must lie in the picture's window.
    pub fn get(&mut self, picture: &Picture, area: Rect, y: usize) -> Rgb<'_> {
        let (x, y) = (area.x - picture.window.x, area.y + y - picture.window.y);
        let columns = x..x + area.width;
        for row in &mut self.rgb {
            row.resize(columns.len(), 0.0);
        }
        self.arch.dispatch(Kernel { rows: self, picture, columns, y });
        self.rgb.each_ref().map(Vec::as_slice)
    }

    #[inline(always)]
    fn convert<T: Sample>(&mut self, picture: &Picture, samples: &[T], columns: Span, y: usize) {
        let Rect { width, height, .. } = picture.window;
        let (first, count) = (y * width + columns.start, columns.len());
        let scale = 255.0 / ((1u64 << picture.format.depth) - 1) as f32;
        let [red, green, blue] = &mut self.rgb;
        match picture.format.layout {
            Layout::YCbCr(coding) => {
                let row = self.ycbcr.load(picture, coding, samples, columns, y);
                for (((red, green), blue), colour) in red.iter_mut().zip(green).zip(blue).zip(row) {
                    [*red, *green, *blue] = colour;
                }
            }
            Layout::Gbr | Layout::Mono => {
                let plane_size = if picture.format.layout == Layout::Gbr { width * height } else { 0 };
                for (plane, row) in [green, blue, red].into_iter().enumerate() {
                    for (out, &sample) in row.iter_mut().zip(&samples[plane * plane_size + first..][..count]) {
                        *out = scale * sample.into();
                    }
                }
            }
            Layout::Rgb | Layout::Bgr => {
                let pixels = samples[3 * first..][..3 * count].as_chunks::<3>().0;
                let (first, last) = if picture.format.layout == Layout::Rgb { (red, blue) } else { (blue, red) };
                for (((first, green), last), pixel) in first.iter_mut().zip(green).zip(last).zip(pixels) {
                    (*first, *green, *last) =
                        (scale * pixel[0].into(), scale * pixel[1].into(), scale * pixel[2].into());
                }
            }
            Layout::Celsius => {
                let pixels = bytemuck::cast_slice(&picture.words[2 * first..][..2 * count]).as_chunks::<4>().0;
                for ((temperature, weight), &bytes) in red.iter_mut().zip(green).zip(pixels) {
                    let reading = f32::from_le_bytes(bytes);
                    (*temperature, *weight) = if reading.is_finite() { (reading, 1.0) } else { (0.0, 0.0) };
                }
            }
        }
    }
}
