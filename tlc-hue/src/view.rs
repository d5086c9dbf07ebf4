//! From the pixels of a stored frame to those of the stream.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use tlc_core::fast::larger;
use tlc_core::geometry::Rect;

use crate::light::Gain;
use crate::motion::Motion;
use crate::orientation::Orientation;
use crate::picture::{Layout, Picture};
use crate::planes::{Band, Planes};
use crate::rgb::{Rgb, Rows};
use crate::steady::Resampler;
use crate::warp::{self, Warp};
use crate::ycbcr;

/// The stored rows that one core resamples together.
const BAND_HEIGHT: usize = 128;
/// A frame with fewer stored pixels than this is done sooner by one core than by several.
const LEAST_SHARED: usize = 100_000;

/// What must be undone in one frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Correction {
    /// How the scene has moved since before time 0.
    pub motion: Option<Motion>,
    /// What brings the light back to that before time 0.
    pub gain: Option<Gain>,
}

/// How the result's pixels are made.
enum Method {
    /// Means of `bin` by `bin` stored pixels.
    Blocks {
        area: Rect,
        bin: usize,
    },
    Warp(Warp),
}

/// What turns a result that was made as the frame is stored.
struct Turn {
    orientation: Orientation,
    /// The width once turned.
    width: usize,
    stored: Vec<u32>,
}

/// Makes the stream's frames of pictures.
pub struct View {
    method: Method,
    turn: Option<Turn>,
}

impl View {
    /// A view of `crop`, which lies in the picture `turned` after binning.
    pub fn blocks(turned: Rect, orientation: Orientation, bin: usize, crop: Rect) -> Self {
        let unbinned = Rect { x: crop.x * bin, y: crop.y * bin, width: crop.width * bin, height: crop.height * bin };
        let method = Method::Blocks { area: orientation.stored(unbinned, turned), bin };
        let turn = Turn { orientation, width: crop.width, stored: Vec::new() };
        Self { method, turn: (orientation != Orientation::default()).then_some(turn) }
    }

    pub fn warped(warp: Warp) -> Self {
        Self { method: Method::Warp(warp), turn: None }
    }

    /// The stored pixels that it draws on while the scene does not move.
    pub fn area(&self) -> Rect {
        match self.method {
            Method::Blocks { area, .. } | Method::Warp(Warp { area, .. }) => area,
        }
    }

    /// Converts one picture with the instructions of `arch`. All give the same result.
    ///
    /// To undo a motion, the picture must hold the whole frame.
    pub fn render(&mut self, arch: Arch, picture: &Picture, correction: Correction, out: &mut Planes) {
        let Some(Turn { orientation, width, stored }) = &mut self.turn else {
            return self.method.render(arch, picture, correction, out);
        };
        stored.resize(out.pixels(), 0);
        let mut stored = Planes::of(stored, picture.is_infrared());
        self.method.render(arch, picture, correction, &mut stored);
        stored.turn(*orientation, *width, out);
    }
}

impl Method {
    /// Makes the result in bands of rows. Where it is resampled, the bands are shared among the cores.
    fn render(&self, arch: Arch, picture: &Picture, Correction { motion, gain }: Correction, out: &mut Planes) {
        let (area, width, height, shared) = match *self {
            Self::Blocks { area, bin } if motion.is_none() => (area, area.width / bin, area.height / bin, false),
            Self::Blocks { area, bin } => (area, area.width / bin, BAND_HEIGHT.div_ceil(bin), true),
            Self::Warp(Warp { area, width, .. }) => (area, width, warp::TILE_HEIGHT, true),
        };
        let bands = out.bands(width, height, gain);
        let work = |out| arch.dispatch(Kernel { arch, method: self, picture, motion, out });
        if shared && area.width * area.height >= LEAST_SHARED {
            bands.into_par_iter().for_each(work);
        } else {
            bands.into_iter().for_each(work);
        }
    }
}

/// The work that is compiled once for each set of vector instructions.
struct Kernel<'a> {
    arch: Arch,
    method: &'a Method,
    picture: &'a Picture,
    motion: Option<Motion>,
    out: Band<'a>,
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { arch, method, picture, motion, mut out } = self;
        let (area, bin) = match *method {
            Method::Blocks { area, bin } => (area, bin),
            Method::Warp(ref warp) => return warp.render(picture, motion, &mut out),
        };
        // The usual video, with nothing to correct, is quicker without a stop at red, green and blue.
        if let (Layout::YCbCr(coding), 8, 1, None, true) =
            (picture.format.layout, picture.format.depth, bin, motion, out.is_plain())
        {
            let (x, top) = (area.x - picture.window.x, area.y - picture.window.y + out.top);
            let (mut row, samples) = (ycbcr::Row::default(), bytemuck::cast_slice::<_, u8>(&picture.words));
            for y in 0..out.height {
                out.store_row(y, row.load(picture, coding, samples, x..x + out.width, top + y));
            }
            return;
        }
        let (mut rows, mut resampler, mut binner) = (Rows::new(arch), Resampler::default(), Binner::default());
        let step = motion.map_or(out.width, |motion| Resampler::widest_tile(motion).div_ceil(bin));
        for left in (0..out.width).step_by(step) {
            let (x, y) = (area.x + left * bin, area.y + out.top * bin);
            let tile = Rect { x, y, width: step.min(out.width - left) * bin, height: out.height * bin };
            if let Some(motion) = motion {
                resampler.begin(tile, motion);
            }
            for y in 0..tile.height {
                let mut row = match motion {
                    Some(motion) => resampler.row(simd, picture, tile, y, motion),
                    None => (rows.get(picture, tile, y), &[][..]),
                };
                if bin > 1 {
                    binner.add(row.0, row.1, y % bin == 0);
                    if (y + 1) % bin != 0 {
                        continue;
                    }
                    row = binner.means(bin);
                }
                out.store(left, y / bin, row.0, row.1);
            }
        }
    }
}

/// Averages blocks of pixels, and keeps the highest level in each.
#[derive(Default)]
struct Binner {
    sums: [Vec<f32>; 3],
    peaks: Vec<f32>,
}

impl Binner {
    /// Adds a row, with the peaks of the pixels that it was made from, if it has any.
    #[inline(always)]
    fn add(&mut self, rgb: Rgb, peaks: &[f32], is_first: bool) {
        if is_first {
            for row in self.sums.iter_mut().chain([&mut self.peaks]) {
                row.clear();
                row.resize(rgb[0].len(), 0.0);
            }
        }
        for (sums, row) in self.sums.iter_mut().zip(rgb) {
            for ((sum, peak), &level) in sums.iter_mut().zip(&mut self.peaks).zip(row) {
                (*sum, *peak) = (*sum + level, larger(*peak, level));
            }
        }
        for (peak, &level) in self.peaks.iter_mut().zip(peaks) {
            *peak = larger(*peak, level);
        }
    }

    /// The means and the peaks of the blocks, once `bin` rows have been added.
    #[inline(always)]
    fn means(&mut self, bin: usize) -> (Rgb<'_>, &[f32]) {
        let (width, share) = (self.peaks.len() / bin, 1.0 / (bin * bin) as f32);
        for sums in &mut self.sums {
            shrink(sums, bin, |sum, level| sum + share * level);
        }
        shrink(&mut self.peaks, bin, larger);
        (self.sums.each_ref().map(|sums| &sums[..width]), &self.peaks[..width])
    }
}

/// Folds each `bin` numbers of a row into one, at the row's start.
#[inline(always)]
fn shrink(row: &mut [f32], bin: usize, fold: impl Fn(f32, f32) -> f32) {
    for x in 0..row.len() / bin {
        row[x] = row[x * bin..][..bin].iter().copied().fold(0.0, &fold);
    }
}

#[cfg(test)]
mod tests {
    use tlc_core::geometry::Point;

    use super::*;
    use crate::picture::{Format, Matrix, Range, Sampling, YCbCr, whole};

    #[test]
    fn any_motion_gives_the_colour_that_it_points_to() {
        // Red and green rise by 64 codes for each pixel along x and y, which every interpolation must reproduce.
        let (frame, mut random) = (whole(700, 300), fastrand::Rng::with_seed(2));
        let mut picture = Picture::new(Format { layout: Layout::Rgb, depth: 16 }, frame, Vec::new());
        for (index, pixel) in picture.words.as_chunks_mut::<3>().0.iter_mut().enumerate() {
            *pixel = [64 * (index % 700) as u16, 64 * (index / 700) as u16, 0];
        }
        for _ in 0..12 {
            let mut within = |most: f64| most * (2.0 * random.f64() - 1.0).powi(3);
            let ((sin, cos), scale) = (within(20.0).to_radians().sin_cos(), 1.0 + within(0.15));
            let motion =
                Motion { cos: scale * cos, sin: scale * sin, shift: Point { x: within(400.0), y: within(200.0) } };
            let (mut record, correction) = (vec![0; 700 * 300], Correction { motion: Some(motion), gain: None });
            let mut planes = Planes::of(&mut record, false);
            View::blocks(frame, Orientation::default(), 1, frame).render(
                Arch::new(),
                &picture,
                correction,
                &mut planes,
            );
            for (index, &value) in planes.value.iter().enumerate() {
                let Point { x, y } = motion.at(frame.point(index));
                let in_view = (-0.5..=699.5).contains(&x) && (-0.5..=299.5).contains(&y);
                let expected = if in_view { x.max(y) * 64.0 / 257.0 } else { 255.0 };
                assert!((f64::from(value) - expected).abs() < 0.7, "{motion:?} at {x},{y}");
            }
        }
    }

    #[test]
    fn vector_instructions_give_the_plain_result() {
        let ycbcr = |across: usize, down: usize| {
            let (across, down) = (Sampling { step: across, first: 0.0 }, Sampling { step: down, first: 0.5 });
            Layout::YCbCr(YCbCr { matrix: Matrix::Bt709, range: Range::Limited, across, down })
        };
        let mut arches = vec![Arch::new()];
        #[cfg(target_arch = "x86_64")]
        arches.extend(pulp::x86::V3::try_new().map(Arch::V3));
        let (frame, crop, mut random) = (whole(333, 21), whole(111, 7), fastrand::Rng::with_seed(1));
        let slant = |at: Point| Point { x: 2.9 * at.x + 0.3 * at.y, y: 2.2 * at.y + 0.05 * at.x };
        let motion = Motion { cos: 1.004, sin: 0.02, shift: Point { x: 1.3, y: -2.6 } };
        let corrected = Correction { motion: Some(motion), gain: Some(Gain::new([0.7, 1.0, 1.2])) };
        for layout in [ycbcr(2, 2), ycbcr(1, 1), ycbcr(4, 1), Layout::Gbr, Layout::Rgb] {
            for depth in [8, 16] {
                let mut picture = Picture::new(Format { layout, depth }, frame, Vec::new());
                random.fill(picture.bytes_mut());
                for mut view in [
                    View::blocks(frame, Orientation::default(), 1, crop),
                    View::blocks(frame, Orientation::default(), 3, crop),
                    View::warped(Warp::new(frame, crop, 2, slant)),
                ] {
                    for correction in [Correction::default(), corrected] {
                        let mut render = |arch| {
                            let mut record = vec![0; crop.width * crop.height];
                            view.render(arch, &picture, correction, &mut Planes::of(&mut record, false));
                            record
                        };
                        let plain = render(Arch::Scalar);
                        assert!(plain[..100].iter().any(|&hues| hues != plain[0]));
                        assert!(arches.iter().all(|&arch| render(arch) == plain), "{layout:?} at {depth} bits");
                    }
                }
            }
        }
    }
}
