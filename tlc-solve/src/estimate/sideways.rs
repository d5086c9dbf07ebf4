//! Applies [`crate::lateral`] to a one-dimensional solution: either estimates the sideways error or takes it out.

use rayon::prelude::*;
use tlc_core::stream::{Check, Fault, Verdict};

use super::model::Unknowns;
use super::{Solution, Uncertain};
use crate::Warning;
use crate::lateral::{self, Corrected, Drive, Estimate, Foil, Layer, Map, Reading};
use crate::wall::Test;

/// The 95% uncertainty of a correction to the effectiveness, as a share of that correction.
const CORRECTION_U95: f32 = 0.2;

/// What to do about sideways conduction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sideways {
    /// The side of a pixel on the wall, m. Without it nothing can be done.
    pub pixel_size: Option<f64>,
    /// Whether to take the error out. Otherwise it is only estimated.
    pub correct: bool,
}

impl Sideways {
    /// Room for `count` readings, or for none where they would not be used.
    pub(super) fn blank_readings(&self, count: usize) -> Vec<Readings> {
        vec![Readings::default(); self.pixel_size.map_or(0, |_| count)]
    }
}

/// Each pixel's share of `readings`, which may be none.
pub fn each_pixel(readings: &mut [Readings], pixels: usize) -> impl IndexedParallelIterator<Item = &mut [Readings]> {
    let none = (0..pixels).into_par_iter().map(|_| Default::default());
    readings.par_chunks_mut((readings.len() / pixels.max(1)).max(1)).chain(none).take(pixels)
}

/// Three readings that stand for all of one pixel's measurements in one test.
#[derive(Clone, Copy, Debug, Default)]
pub struct Readings([Reading; 3]);

impl Readings {
    /// From each measurement's time, and its gains for ln h and for the effectiveness.
    ///
    /// The sideways error is smooth in √t, so a parabola through the first, middle and last time stands for it.
    /// Each gain is shared among those three by the weights of Lagrange interpolation.
    pub fn of(measurements: impl Iterator<Item = (f32, [f64; 2])> + Clone) -> Self {
        let roots = || measurements.clone().map(|(t, _)| t.sqrt());
        let (first, last) = (roots().fold(f32::MAX, f32::min), roots().fold(0.0, f32::max));
        let (middle, half) = (0.5 * (first + last), (0.5 * (last - first)).max(1e-6));
        let mut readings = [first, middle, last].map(|root| Reading { time: root * root, ..Reading::default() });
        for (t, [ln_h, effectiveness]) in measurements {
            let u = ((t.sqrt() - middle) / half).clamp(-1.0, 1.0);
            for (reading, share) in readings.iter_mut().zip([0.5 * u * (u - 1.0), 1.0 - u * u, 0.5 * u * (u + 1.0)]) {
                reading.ln_h_gain += share * ln_h as f32;
                reading.effectiveness_gain += share * effectiveness as f32;
            }
        }
        Self(readings)
    }
}

/// One test, in the terms of [`lateral`].
struct Driven<'a> {
    test: &'a Test,
    unknowns: Unknowns,
    /// This test's readings of the first pixel, and then every `stride`-th entry.
    readings: &'a [Readings],
    stride: usize,
}

impl lateral::Test for Driven<'_> {
    fn drive(&self, from: f64, to: f64) -> Drive<'_> {
        let means: Vec<f64> = self.test.forcing.channels.iter().map(|channel| channel.mean(from, to)).collect();
        Box::new(move |pixel| {
            let conditions = &self.test.pixels[pixel];
            let fluid = conditions.mix.of(&means) as f32;
            match (self.unknowns, self.test.coolant()) {
                (Unknowns::HAndCoolant, Some(coolant)) => [fluid - conditions.initial, means[coolant] as f32 - fluid],
                _ => [0.0, fluid - conditions.initial],
            }
        })
    }

    fn readings(&self, pixel: usize, readings: &mut Vec<Reading>) {
        readings.extend(self.readings[pixel * self.stride].0);
    }
}

/// For the transient methods. `readings` holds, for each pixel in turn, those of each test.
pub fn transient(
    solution: &mut Solution,
    sideways: Sideways,
    tests: &[Test],
    unknowns: Unknowns,
    readings: &[Readings],
    warnings: &mut Vec<Warning>,
) {
    apply(solution, sideways, warnings, |map| {
        let driven = |(at, test)| Driven { test, unknowns, readings: &readings[at..], stride: tests.len() };
        let driven: Vec<Driven> = tests.iter().enumerate().map(driven).collect();
        let driven: Vec<&dyn lateral::Test> = driven.iter().map(|test| test as _).collect();
        let (wall, paint) = (&tests[0].forcing.wall, tests[0].forcing.paint);
        match sideways.correct {
            true => Found::Corrected(lateral::correct(map, wall, paint, &driven)),
            false => Found::Estimate(lateral::estimate(map, wall, paint, &driven)),
        }
    });
}

/// For the steady method. Without a `foil` the error is not known.
pub fn steady(solution: &mut Solution, sideways: Sideways, foil: Option<Foil>, warnings: &mut Vec<Warning>) {
    let Some(foil) = foil else {
        let detail = "the foil and its backing were not described";
        return solution.checks.push(Check::new(Fault::Sideways, Verdict::NotCheckable, detail));
    };
    apply(solution, sideways, warnings, |map| match sideways.correct {
        true => Found::Corrected(foil.correct(map)),
        false => Found::Estimate(foil.estimate(map)),
    });
}

enum Found {
    Estimate(Estimate),
    Corrected(Corrected),
}

/// A value after a correction that moved it to `value`. Its uncertainty is multiplied by `scale`, the random part by
/// `noise_factor` too, and the correction's own uncertainty `further` is added.
fn corrected(before: Uncertain, value: f32, scale: f32, noise_factor: f32, further: f32) -> Uncertain {
    let common = scale * (before.u95 * before.u95 - before.random * before.random).max(0.0).sqrt();
    let random = scale * noise_factor * before.random;
    Uncertain { value, u95: common.hypot(random).hypot(further), random }
}

fn apply(solution: &mut Solution, sideways: Sideways, warnings: &mut Vec<Warning>, find: impl FnOnce(&Map) -> Found) {
    let Some(pixel_size) = sideways.pixel_size else {
        let detail = "the size of a pixel is not known; give tlc-hue --pixel-size";
        return solution.checks.push(Check::new(Fault::Sideways, Verdict::NotCheckable, detail));
    };
    // A 95% uncertainty is about two standard deviations.
    let of_h = |h: Uncertain| (h.value.ln(), 0.5 * h.random / h.value);
    let (values, noise): (Vec<f32>, Vec<f32>) =
        solution.outcomes.iter().map(|outcome| outcome.map_or((f32::NAN, f32::NAN), |solved| of_h(solved.h))).unzip();
    let effectiveness: Option<(Vec<f32>, Vec<f32>)> = solution
        .effectiveness
        .as_ref()
        .map(|all| all.iter().map(|one| one.map_or((f32::NAN, f32::NAN), |one| (one.value, 0.5 * one.random))).unzip());
    let found = find(&Map {
        width: solution.frame.width,
        height: solution.frame.height,
        pixel_size,
        ln_h: Layer { values: &values, noise: &noise },
        effectiveness: effectiveness.as_ref().map(|(values, noise)| Layer { values, noise }),
    });
    let (estimate, verdict) = match found {
        Found::Estimate(estimate) => {
            // An error that is left in h belongs in its uncertainty.
            for (outcome, error) in solution.outcomes.iter_mut().zip(&estimate.error) {
                outcome.iter_mut().for_each(|solved| solved.h.u95 = solved.h.u95.hypot(solved.h.value * error));
            }
            (estimate, Verdict::Passed)
        }
        Found::Corrected(found) => {
            let h = |outcome: &super::Outcome| outcome.map_or(f32::NAN, |solved| solved.h.value);
            solution.h_1d = Some(solution.outcomes.iter().map(h).collect());
            for (pixel, outcome) in solution.outcomes.iter_mut().enumerate() {
                let (Ok(solved), h) = (outcome, found.ln_h[pixel].exp()) else { continue };
                solved.h =
                    corrected(solved.h, h, h / solved.h.value, found.noise_factor[pixel], h * found.uncertainty[pixel]);
            }
            let pairs = solution.effectiveness.iter_mut().flatten().zip(found.effectiveness.iter().flatten());
            for ((before, &value), &noise_factor) in pairs.zip(&found.noise_factor) {
                *before = before
                    .map(|before| corrected(before, value, 1.0, noise_factor, CORRECTION_U95 * (value - before.value)));
            }
            warnings.extend(found.warnings.into_iter().map(Warning::Correction));
            (found.removed, Verdict::Corrected)
        }
    };
    let (median, p95) = (estimate.median, estimate.p95);
    // Sideways conduction makes h drift just as a wrong driving temperature does.
    let explained =
        |warning: &mut Warning| matches!(warning, Warning::OtherFluid { change, .. } if *change < 3.0 * p95);
    if warnings.extract_if(.., explained).count() > 0 {
        solution.checks.retain(|check| check.name != Fault::Drift);
        solution.checks.push(Check::new(
            Fault::Drift,
            Verdict::NotCheckable,
            "sideways conduction hides any other drift of h",
        ));
    }
    solution.checks.push(if estimate.matters() && !sideways.correct {
        warnings.push_mut(Warning::Sideways { median, p95, p99: estimate.p99 }).check(Fault::Sideways)
    } else {
        let (median, p95) = (100.0 * median, 100.0 * p95);
        let detail = format!(
            "sideways conduction changes h by under {median:.1}% in half of the pixels, and under {p95:.1}% in 95%"
        );
        Check::new(Fault::Sideways, verdict, detail)
    });
    solution.lateral_error = Some(estimate.error);
}
