//! The running fit of h at every pixel of a transient test.
//!
//! Nearly every sample is one step of Newton's method from its pixel's answer so far, and agrees with that answer.
//! Those are added on vectors. The others are added one at a time, by the same arithmetic.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use tlc_core::fast::prefetch;

use super::running::{Estimate, FitLanes, Group, RunningFit};
use super::{Placement, Reason};
use crate::sensor::{LANES, Sample, SampleLanes, Samples, TILE, any};
use crate::wall::{NewtonStep, PixelConditions, ResponseTable, SurfaceTemperature, USUAL_LN_H, invert};

/// The running fit carries the changes in ln h for errors in the wall's temperature, in the fluid's and in time.
/// Then come the sample's time and its square.
pub const CARRIED: usize = 5;

pub struct PixelFits {
    fits: Vec<FitLanes<CARRIED>>,
    /// Each pixel's second group. A tile's list stays empty until one of its pixels needs it.
    others: Vec<Vec<Group<CARRIED>>>,
}

/// The fits of one tile.
pub struct FitTile<'a> {
    fits: &'a mut [FitLanes<CARRIED>],
    others: &'a mut Vec<Group<CARRIED>>,
}

/// What a sample from the block at time `t` tells of h, where `surface` is the wall's temperature near that h.
#[inline(always)]
fn estimate(t: f32, sample: &Sample, ln_h: f32, surface: &SurfaceTemperature) -> Estimate<CARRIED> {
    let (per_kelvin, t) = (surface.dt_dlnh.recip(), t + sample.delay);
    let carried = [per_kelvin, -surface.dt_dfluid * per_kelvin, -surface.dt_dtime * per_kelvin, t, t * t];
    Estimate { ln_h, dt_dlnh: surface.dt_dlnh, carried }
}

/// Adds any sample. `None` where no h gives it.
fn add_one(
    table: &ResponseTable,
    pixel: &PixelConditions,
    sample: &Sample,
    (fit, other): (&mut RunningFit<CARRIED>, &mut Group<CARRIED>),
) -> Option<Placement> {
    let surface = |ln_h| table.surface(pixel, ln_h).after(sample.delay);
    let (ln_h, surface) = invert(surface, sample.temperature, fit.guess().unwrap_or(USUAL_LN_H))?;
    Some(fit.add(sample, &estimate(table.t as f32, sample, ln_h, &surface), other))
}

/// A call of [`add_usual`], which is compiled once for each set of vector instructions.
struct Usual<'a> {
    table: &'a ResponseTable,
    pixels: &'a [PixelConditions],
    samples: &'a SampleLanes,
    fits: &'a mut FitLanes<CARRIED>,
}

impl WithSimd for Usual<'_> {
    type Output = [bool; LANES];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        add_usual(simd, self.table, self.pixels, self.samples, self.fits)
    }
}

/// Adds the usual samples of some neighbouring pixels, and marks the lanes whose samples are left.
///
/// Its arguments tell the compiler that the fits lie apart from the samples, without which it uses no vectors.
/// `inline(always)` would lose that, and a copy of the fits would be slow.
#[inline]
fn add_usual(
    _: impl Simd,
    table: &ResponseTable,
    pixels: &[PixelConditions],
    samples: &SampleLanes,
    fits: &mut FitLanes<CARRIED>,
) -> [bool; LANES] {
    let (mut guesses, mut left) = ([0.0; LANES], [false; LANES]);
    for (lane, guess) in guesses.iter_mut().enumerate() {
        *guess = fits.get(lane).guess().unwrap_or(USUAL_LN_H);
    }
    let (surfaces, t) = (table.surfaces(pixels, &guesses), table.t as f32);
    for lane in 0..LANES {
        let (sample, is_present) = (samples.get(lane), samples.present[lane]);
        let surface = surfaces(lane).after(sample.delay);
        let step = NewtonStep::from(guesses[lane], &surface, sample.temperature);
        let (is_ready, estimate) =
            (is_present & step.is_last & step.is_answer, estimate(t, &sample, step.ln_h, &surface));
        left[lane] = is_present & !fits.add_agreeing(lane, is_ready, &sample, &estimate);
    }
    left
}

impl FitTile<'_> {
    /// Adds a block's samples, and refuses those that no h gives. `pixels` are those of the whole picture.
    pub fn add(&mut self, table: &ResponseTable, pixels: &[PixelConditions], samples: &mut Samples) {
        let all = &pixels[samples.first..];
        for (number, pixels) in all.chunks(LANES).take(self.fits.len()).enumerate() {
            let lanes = &samples.lanes[number];
            if lanes.is_empty() {
                continue;
            }
            prefetch(self.fits.get(number + 1..number + 2).unwrap_or_default());
            prefetch(all.get((number + 1) * LANES..(number + 2) * LANES).unwrap_or_default());
            let fits = &mut self.fits[number];
            let left = Arch::new().dispatch(Usual { table, pixels, samples: lanes, fits });
            if !any(&left) {
                continue;
            }
            self.others.resize(TILE, Group::default());
            for lane in (0..LANES).filter(|lane| left[*lane]) {
                let (at, mut fit, sample) = (number * LANES + lane, fits.get(lane), samples.lanes[number].get(lane));
                match add_one(table, &pixels[lane], &sample, (&mut fit, &mut self.others[at])) {
                    Some(_) => fits.set(lane, &fit),
                    None => samples.refuse(at, Reason::Impossible),
                }
            }
        }
    }
}

impl PixelFits {
    pub fn new(pixels: usize) -> Self {
        let fits = rayon::iter::repeat_n(FitLanes::EMPTY, pixels.div_ceil(LANES)).collect();
        Self { fits, others: vec![Vec::new(); pixels.div_ceil(TILE)] }
    }

    pub fn get(&self, pixel: usize) -> RunningFit<CARRIED> {
        self.fits[pixel / LANES].get(pixel % LANES)
    }

    pub fn tiles(&mut self) -> impl IndexedParallelIterator<Item = FitTile<'_>> {
        self.fits.par_chunks_mut(TILE / LANES).zip(&mut self.others).map(|(fits, others)| FitTile { fits, others })
    }

    /// Where a sample would go if it were added.
    pub fn placement(
        &self,
        table: &ResponseTable,
        pixels: &[PixelConditions],
        pixel: usize,
        sample: &Sample,
    ) -> Option<Placement> {
        let mut other = self.others[pixel / TILE].get(pixel % TILE).copied().unwrap_or_default();
        add_one(table, &pixels[pixel], sample, (&mut self.get(pixel), &mut other))
    }

    /// Frees what is needed only for adding samples.
    pub fn end(&mut self) {
        self.others.fill(Vec::new());
    }
}

#[cfg(test)]
mod tests {
    use tlc_core::log::Series;
    use tlc_core::wall::Wall;

    use super::*;
    use crate::wall::layout::Mix;
    use crate::wall::{Channel, Forcing, ResponseTables};

    /// The samples are the table's own temperatures at each pixel's h, with some gaps, outliers and impossible values.
    #[test]
    fn vectors_give_the_fit_of_one_sample_at_a_time() {
        let fluid = Channel { readings: Series { name: String::new(), t: vec![0.0], value: vec![60.0] }, lag: 0.0 };
        let wall = Wall::semi_infinite(0.19, 1190.0, 1470.0);
        let forcing = Forcing { wall, paint: None, channels: vec![fluid], reference: 20.0 };
        let pixels = vec![PixelConditions { mix: Mix::only(0), initial: 21.0 }; 2 * LANES + 5];
        let (mut tables, mut fits) = (ResponseTables::new(&forcing), PixelFits::new(pixels.len()));
        let mut plain = vec![(RunningFit::default(), Group::default()); pixels.len()];
        let ln_h = |pixel: usize| 3.0 + 0.04 * pixel as f32;
        for second in 1..30 {
            let (table, mut samples) = (tables.at(second as f64, second as f64), Samples::new());
            for (at, (fit, other)) in plain.iter_mut().enumerate().filter(|(at, _)| (at + second) % 7 > 0) {
                let mut sample = Sample::default();
                let error = [8.0, 70.0].get((3 * at + second) % 19).unwrap_or(&0.0);
                sample.temperature = table.surface(&pixels[at], ln_h(at)).temperature + error;
                (sample.signal, sample.signal_per_kelvin) = (40.0 * sample.temperature, 40.0);
                (sample.weight, sample.frames) = (4.0, 4);
                samples.lanes[at / LANES].set(at % LANES, sample, true);
                add_one(&table, &pixels[at], &sample, (fit, other));
            }
            FitTile { fits: &mut fits.fits, others: &mut fits.others[0] }.add(&table, &pixels, &mut samples);
        }
        for (pixel, (fit, _)) in plain.iter().enumerate() {
            assert_eq!(format!("{:?}", fits.get(pixel)), format!("{fit:?}"), "pixel {pixel}");
        }
        assert!(plain.iter().enumerate().all(|(pixel, (fit, _))| (fit.guess().unwrap() - ln_h(pixel)).abs() < 0.02));
    }
}
