//! Lamont's own procedure \[Lamont 2012, 4.4.2\], for reproducing older results.
//!
//! Each frame whose hue is in the window, and steady among its neighbours, gives an h from the solution for a step
//! (eq. 4.6) at the fluid's momentary temperature. Those are averaged, and averaged again without any that lie over
//! three standard deviations from the first mean.

use std::collections::VecDeque;
use std::io::{BufReader, BufWriter, Read, Seek, Write};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use tlc_core::colour::{self, Frame};
use tlc_core::conduction::semi_infinite;

use super::{ErrorSource, Outcome, Reason, Solution, Solved, Uncertain};
use crate::Warning;
use crate::sensor::Sensor;
use crate::video::{TimedFrame, Video};
use crate::wall::{PixelConditions, Test};

/// The frames over which the variance of hue is taken: the sample's and two to each side.
const WINDOW: usize = 5;
/// His calibration region: hue 0.05 to 0.3 of a turn.
pub const HUES: [f64; 2] = [18.0, 108.0];

/// θ at even steps of ln β, from β = 1e-4 to about 1e3.
const STEPS: usize = 1 << 13;
const LN_FIRST: f64 = -9.2;
const LN_STEP: f64 = 16.0 / STEPS as f64;

/// One frame's h at one pixel, as its index and the bits of the `f32`.
type Estimate = [u32; 2];

/// What is the same for every frame.
struct Procedure<'a> {
    thetas: Vec<f64>,
    sensor: &'a Sensor,
    effusivity: f64,
    /// The largest standard deviation of hue over the window, in degrees.
    steadiness: f64,
}

impl<'a> Procedure<'a> {
    fn new(sensor: &'a Sensor, effusivity: f64, steadiness: f64) -> Self {
        let thetas = (0..STEPS).map(|step| semi_infinite((LN_FIRST + LN_STEP * step as f64).exp())).collect();
        Self { thetas, sensor, effusivity, steadiness }
    }

    /// β by bisection in the table.
    fn beta(&self, theta: f64) -> Option<f64> {
        let above = self.thetas.partition_point(|&known| known < theta);
        let (low, high) = (self.thetas[above.checked_sub(1)?], self.thetas.get(above)?);
        Some((LN_FIRST + LN_STEP * ((above - 1) as f64 + (theta - low) / (high - low))).exp())
    }

    /// The estimates from the middle one of `frames`, at time `t`, when the channels read `fluids`.
    fn estimates(&self, frames: &[Frame; WINDOW], t: f64, fluids: &[f64], pixels: &[PixelConditions]) -> Vec<Estimate> {
        let (frame, faintest) = (frames[WINDOW / 2], self.sensor.hue_scale().map_or(0, |scale| scale.faintest));
        let estimate = |pixel: usize| {
            (frame.chroma[pixel] >= faintest).then_some(())?;
            let hue = colour::degrees(frame.hue[pixel]) as f32;
            let wall = f64::from(self.sensor.temperature(pixel, hue)?);
            let hues = frames.map(|frame| colour::degrees(frame.hue[pixel]));
            let mean = hues.iter().sum::<f64>() / WINDOW as f64;
            let variance = hues.iter().map(|hue| (hue - mean).powi(2)).sum::<f64>() / (WINDOW - 1) as f64;
            (variance <= self.steadiness * self.steadiness).then_some(())?;
            let initial = f64::from(pixels[pixel].initial);
            let beta = self.beta((wall - initial) / (pixels[pixel].mix.of(fluids) - initial))?;
            Some([pixel as u32, ((beta * self.effusivity / t.sqrt()) as f32).to_bits()])
        };
        (0..pixels.len()).into_par_iter().with_min_len(4096).filter_map(estimate).collect()
    }
}

/// Each pixel's count, sum and sum of squares.
struct Averages(Vec<[f64; 3]>);

impl Averages {
    fn new(pixels: usize) -> Self {
        Self(vec![[0.0; 3]; pixels])
    }

    /// Adds estimates. With `first`, only those within three standard deviations of its mean.
    fn add(&mut self, estimates: &[Estimate], first: Option<&Self>) {
        for &[pixel, bits] in estimates {
            let (pixel, h) = (pixel as usize, f64::from(f32::from_bits(bits)));
            let near = |(mean, deviation): (f64, f64)| (h - mean).abs() <= 3.0 * deviation + 1e-6 * mean;
            if first.is_none_or(|first| near(first.mean_and_deviation(pixel))) {
                let [count, sum, squares] = self.0[pixel];
                self.0[pixel] = [count + 1.0, sum + h, squares + h * h];
            }
        }
    }

    fn mean_and_deviation(&self, pixel: usize) -> (f64, f64) {
        let [count, sum, squares] = self.0[pixel];
        (sum / count, ((squares - sum * sum / count).max(0.0) / (count - 1.0).max(1.0)).sqrt())
    }

    /// A pixel's mean. The procedure gives no uncertainty or residual.
    fn outcome(&self, pixel: usize) -> Outcome {
        let samples = self.0[pixel][0] as u32;
        let h = Uncertain { value: self.mean_and_deviation(pixel).0 as f32, u95: f32::NAN, random: f32::NAN };
        let solved = Solved { h, samples, residual: f32::NAN, dominant: ErrorSource::Scatter };
        if samples == 0 { Err(Reason::TooFew) } else { Ok(solved) }
    }
}

/// Finds h for each pixel. `sensor` must come from [`Sensor::raw_colour`]. `steadiness` is the largest standard
/// deviation of hue over five frames, in degrees.
///
/// The second average needs every estimate again. They wait in `scratch`, such as a temporary file, at 8 bytes each.
pub fn solve(
    mut video: Video,
    mut sensor: Sensor,
    test: &Test,
    steadiness: f64,
    scratch: impl Read + Write + Seek,
    warnings: &mut Vec<Warning>,
) -> Result<Solution> {
    const NO_ROOM: &str = "cannot keep the estimates in a temporary file; set TMPDIR to a folder with room";
    let (pixels, wall) = (test.pixels.len(), test.forcing.wall);
    ensure!(sensor.bands().len() == 1, "--method lamont takes a calibration of one band");
    ensure!(pixels == sensor.frame().width * sensor.frame().height, "the test and the sensor differ in size");
    sensor.exclude(Reason::NoInitial, |pixel| !test.pixels[pixel].initial.is_finite());
    let procedure = Procedure::new(&sensor, wall.effusivity(), steadiness);
    let (mut first, mut second) = (Averages::new(pixels), Averages::new(pixels));
    let (mut scratch, mut count) = (BufWriter::new(scratch), 0);
    let mut window: VecDeque<TimedFrame> = VecDeque::new();
    video.stop_at(test.log_end());
    while let Some(frame) = video.next_frame()? {
        window.drain(..(window.len() + 1).saturating_sub(WINDOW));
        window.push_back(frame);
        let frames = window.iter().map(|frame| Frame::of_held(&frame.record)).collect::<Result<Vec<_>>>()?;
        let t = window.get(WINDOW / 2).map_or(0.0, |middle| middle.t);
        if let Some(frames) = frames.as_array().filter(|_| t > 0.0) {
            let estimates = procedure.estimates(frames, t, &test.forcing.readings(t), &test.pixels);
            first.add(&estimates, None);
            scratch.write_all(bytemuck::cast_slice(&estimates)).context(NO_ROOM)?;
            count += estimates.len();
        }
    }
    let end = video.finish(warnings)?.last;
    test.check(end, warnings)?;
    let mut scratch = BufReader::new(scratch.into_inner().map_err(|error| error.into_error()).context(NO_ROOM)?);
    scratch.rewind()?;
    let mut estimates: Vec<Estimate> = vec![[0; 2]; 1 << 16];
    for start in (0..count).step_by(estimates.len()) {
        estimates.truncate(count - start);
        scratch.read_exact(bytemuck::cast_slice_mut(&mut estimates))?;
        second.add(&estimates, Some(&first));
    }

    warnings.push(Warning::LamontIgnoresHistory);
    warnings.extend((end > wall.semi_infinite_time() || wall.curvature != 0.0).then_some(Warning::LamontIgnoresWall));
    let outcomes = (0..pixels).map(|pixel| sensor.admits(pixel).and_then(|()| second.outcome(pixel))).collect();
    Ok(Solution { outcomes, ..Solution::unsolved(sensor.frame()) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_second_average_drops_an_outlier() {
        let estimates: Vec<Estimate> = (0..21).map(|at| [0, if at == 7 { 900f32 } else { 100.0 }.to_bits()]).collect();
        let (mut first, mut second) = (Averages::new(1), Averages::new(1));
        first.add(&estimates, None);
        second.add(&estimates, Some(&first));
        assert_eq!(second.mean_and_deviation(0), (100.0, 0.0));
    }
}
