//! A row of a video's luma and chroma as red, green and blue. Chroma is interpolated in whole numbers, which is exact.

use std::ops::{Add, Mul, Shl, Sub};

use crate::picture::{Picture, Range, Sampling, YCbCr};

type Span = std::ops::Range<usize>;

/// Every pixel lies a whole number of these parts of the way from one chroma sample to the next.
const PARTS: u8 = 8;

/// A stored sample.
pub trait Sample: Copy + Into<f32> {
    /// Holds a sample times [`PARTS`] squared.
    type Sum: bytemuck::Pod
        + From<Self>
        + From<i8>
        + Add<Output = Self::Sum>
        + Sub<Output = Self::Sum>
        + Shl<u32, Output = Self::Sum>
        + Mul<Output = Self::Sum>
        + Into<i32>;
}

impl Sample for u8 {
    type Sum = i16;
}

impl Sample for u16 {
    type Sum = i32;
}

/// Room for the work on one row.
#[derive(Default)]
pub struct Row {
    /// Cb and Cr at each pixel, and one row of chroma samples with one more at each end.
    memory: Vec<u32>,
}

impl Row {
    /// The colours of `columns` in row `y` of the picture's window, from 0 to 255 but neither rounded nor clamped.
    #[inline(always)]
    pub fn load<'a, T: Sample>(
        &'a mut self,
        picture: &Picture,
        coding: YCbCr,
        samples: &'a [T],
        columns: Span,
        y: usize,
    ) -> impl Iterator<Item = [f32; 3]> + use<'a, T> {
        let (window, step) = (picture.window, coding.across.step);
        let (stride, rows) = picture.format.chroma_size(window);
        let (above, below, share) = neighbours(y, rows, coding.down, picture.interlaced);
        let wanted = columns.start / step..columns.end.div_ceil(step);
        let length = (wanted.len() * step + 2).next_multiple_of(64);
        self.memory.resize(3 * length * size_of::<T::Sum>() / 4 + 16, 0);
        let memory = bytemuck::cast_slice_mut::<_, T::Sum>(&mut self.memory);
        // The rows begin at a line of the cache, since a vector that straddles two is slower to store.
        let skip = memory.as_ptr().align_offset(64).min(64 / size_of::<T::Sum>());
        let (blue, rest) = memory[skip..].split_at_mut(length);
        let (red, blended) = rest.split_at_mut(length);
        let grey = T::Sum::from(PARTS as i8) << (picture.format.depth - 1);
        for (plane, row) in [&mut *blue, &mut *red].into_iter().enumerate() {
            let plane = &samples[window.width * window.height + plane * stride * rows..];
            let blended = &mut blended[..wanted.len() + 2];
            blend(
                &plane[above * stride..][..stride],
                &plane[below * stride..][..stride],
                share,
                wanted.clone(),
                grey,
                blended,
            );
            match step {
                1 => widen::<1, _>(blended, coding.across.first, row),
                2 => widen::<2, _>(blended, coding.across.first, row),
                _ => widen::<4, _>(blended, coding.across.first, row),
            }
        }
        let (luma, before) = (&samples[y * window.width..][columns.clone()], columns.start % step);
        let decode = decoder(coding, picture.format.depth);
        let pixels = luma.iter().zip(&blue[before..]).zip(&red[before..]);
        pixels.map(
            #[inline(always)]
            move |((&luma, &blue), &red)| decode(luma.into(), blue.into(), red.into()),
        )
    }
}

/// The chroma rows on either side of row `y`, and the share of the second. A field draws on its own rows alone.
#[inline(always)]
fn neighbours(y: usize, rows: usize, down: Sampling, interlaced: bool) -> (usize, usize, f32) {
    let (fields, field) = if interlaced && rows > 1 { (2, y % 2) } else { (1, 0) };
    let last = (rows - 1 - field) / fields;
    let place = (((y as f32 - down.first) / down.step as f32 - field as f32) / fields as f32).clamp(0.0, last as f32);
    let above = place as usize;
    (field + fields * above, field + fields * last.min(above + 1), place - above as f32)
}

/// A weight in [`PARTS`].
#[inline(always)]
fn parts<S: From<i8>>(weight: f32) -> S {
    ((weight * f32::from(PARTS)) as i8).into()
}

/// Interpolates the `wanted` samples between two rows into `out`, less `grey`, with one more sample at each end.
#[inline(always)]
fn blend<T: Sample>(above: &[T], below: &[T], share: f32, wanted: Span, grey: T::Sum, out: &mut [T::Sum]) {
    let (upper, lower): (T::Sum, T::Sum) = (parts(1.0 - share), parts(share));
    let mix = |above: T, below: T| upper * T::Sum::from(above) + lower * T::Sum::from(below) - grey;
    for ((out, &above), &below) in out[1..].iter_mut().zip(&above[wanted.clone()]).zip(&below[wanted.clone()]) {
        *out = mix(above, below);
    }
    let (before, after) = (wanted.start.saturating_sub(1), wanted.end.min(above.len() - 1));
    (out[0], out[wanted.len() + 1]) = (mix(above[before], below[before]), mix(above[after], below[after]));
}

/// Interpolates a row from [`blend`] to `STEP` pixels for each sample.
#[inline(always)]
fn widen<const STEP: usize, S>(samples: &[S], first: f32, out: &mut [S])
where
    S: Copy + From<i8> + Add<Output = S> + Mul<Output = S>,
{
    let away: [f32; STEP] = std::array::from_fn(|pixel| (pixel as f32 - first) / STEP as f32);
    let weights = away.map(|away| [(-away).max(0.0), 1.0 - away.abs(), away.max(0.0)].map(parts::<S>));
    let triples = samples.iter().zip(&samples[1..]).zip(&samples[2..]);
    for (pixels, ((&left, &own), &right)) in out.as_chunks_mut::<STEP>().0.iter_mut().zip(triples) {
        for (pixel, weights) in pixels.iter_mut().zip(&weights) {
            *pixel = weights[0] * left + weights[1] * own + weights[2] * right;
        }
    }
}

/// Turns luma, and Cb and Cr from [`widen`], into a colour.
///
/// With Y from 0 to 1 and Cb, Cr from -0.5 to 0.5: R = Y + 2 (1 - Kr) Cr, B = Y + 2 (1 - Kb) Cb, and G follows from
/// Y = Kr R + (1 - Kr - Kb) G + Kb B.
#[inline(always)]
fn decoder(coding: YCbCr, depth: u32) -> impl Fn(f32, i32, i32) -> [f32; 3] {
    let (unit, parts) = (f64::from(1u32 << (depth - 8)), f64::from(PARTS * PARTS));
    let (black, luma_span, chroma_span) = match coding.range {
        Range::Limited => (16.0 * unit, 219.0 * unit, 224.0 * unit * parts),
        Range::Full => (0.0, 256.0 * unit - 1.0, (256.0 * unit - 1.0) * parts),
    };
    let (kr, kb) = coding.matrix.weights();
    let (to_red, to_blue) = (510.0 * (1.0 - kr) / chroma_span, 510.0 * (1.0 - kb) / chroma_span);
    let (red_to_green, blue_to_green) = (to_red * kr / (1.0 - kr - kb), to_blue * kb / (1.0 - kr - kb));
    let [black, gain, to_red, to_blue, red_to_green, blue_to_green] =
        [black, 255.0 / luma_span, to_red, to_blue, red_to_green, blue_to_green].map(|n| n as f32);
    #[inline(always)]
    move |luma, blue, red| {
        let (y, cb, cr) = (gain * (luma - black), blue as f32, red as f32);
        [y + to_red * cr, y - red_to_green * cr - blue_to_green * cb, y + to_blue * cb]
    }
}
