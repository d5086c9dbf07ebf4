//! A map from the joint fit of every pixel, with its uncertainties.

use rayon::prelude::*;

use super::diagnosis::{Diagnosis, diagnose};
use super::joint::{Fitter, Observation};
use super::model::{Model, Parameters, Unknowns};
use super::recording::Recording;
use super::running::PRIOR_DOF;
use super::sideways::{self, Readings};
use super::trace::Trace;
use super::{Budget, ErrorSource, InputUncertainty, Reason, Settings, Solution, Solved, Uncertain, coverage};
use crate::Warning;
use crate::sensor::infrared::SIGNAL_PER_KELVIN;

/// A pixel is ill-conditioned where the effectiveness is less sure than this, or scatter leaves h less sure than this.
const MOST_EFFECTIVENESS_U95: f64 = 0.2;
const MOST_RANDOM_U95: f64 = 0.2;
/// In film cooling it is also where fitting both unknowns multiplies the variance of h by more than this.
const MOST_INFLATION: f64 = 100.0;

/// The answer for a pixel that `fitter` has just fitted.
fn answer(
    fitter: &Fitter,
    models: &[Model],
    pixel: usize,
    found: Parameters,
    uncertainty: &InputUncertainty,
    diagnosis: &Diagnosis,
) -> Result<(Solved, Uncertain), Reason> {
    if fitter.band_gap().is_some_and(|gap| gap.abs() > diagnosis.largest_band_gap) {
        return Err(Reason::BandInDoubt);
    }
    // The tests share their instruments, so those errors add up over all of them. Each has its own error in time.
    let mut effects = [(ErrorSource::Scatter, [0.0f64; 2]); 7];
    // An initial temperature from infrared frames has their noise. This is its effect, as a multiple of the noise.
    let mut from_initial = [0.0; 2];
    for (test, model) in models.iter().enumerate() {
        let mut own = [(ErrorSource::Scatter, [0.0; 2]); 7];
        for used in fitter.used.iter().filter(|used| used.seen.test == test) {
            let errors = model.errors(uncertainty, pixel, used.seen.point.ln_t, found, &used.surface);
            for (own, (source, kelvin)) in own.iter_mut().zip(errors) {
                *own = (source, [0, 1].map(|which| own.1[which] + used.gains[which] * kelvin));
            }
        }
        for (all, (source, own)) in effects.iter_mut().zip(own).filter(|(_, own)| own.0 != ErrorSource::Scatter) {
            let add = |which: usize| {
                if source == ErrorSource::Time { all.1[which].hypot(own[which]) } else { all.1[which] + own[which] }
            };
            *all = (source, [add(0), add(1)]);
        }
        if model.test.initial_frames > 0 {
            let weight = model.test.initial_frames as f64 * f64::from(SIGNAL_PER_KELVIN).powi(2);
            let effect = fitter
                .effect(|used| if used.seen.test == test { f64::from(1.0 - used.surface.dt_dfluid) } else { 0.0 });
            from_initial = [0, 1].map(|which| from_initial[which] + effect[which].powi(2) / weight);
        }
    }
    let [of_h, of_effectiveness] =
        [0, 1].map(|which| Budget::of(effects.map(|(source, effect)| (source, effect[which]))));

    let freedom = fitter.used.len() - fitter.unknowns.count() + PRIOR_DOF;
    let noise = (fitter.misfit() + PRIOR_DOF as f64 * diagnosis.noise) / freedom as f64;
    let [a, b, c] = fitter.inverse;
    let [random_h, random_effectiveness] =
        [a + from_initial[0], c + from_initial[1]].map(|variance| coverage(freedom) * (variance * noise).sqrt());
    let (value, u95) = (f64::from(found.effectiveness), of_effectiveness.total().hypot(random_effectiveness));
    let (separable, plausible) = match fitter.unknowns {
        Unknowns::H => (true, true),
        Unknowns::HAndFluid => (random_h <= MOST_RANDOM_U95, (0.0..=3.0).contains(&value)),
        Unknowns::HAndCoolant => {
            ((0.0..=MOST_INFLATION).contains(&(a * c / (a * c - b * b))), (-0.05 - u95..=1.05 + u95).contains(&value))
        }
    };
    if !(separable && u95 <= MOST_EFFECTIVENESS_U95) {
        return Err(Reason::IllConditioned);
    } else if !plausible {
        return Err(Reason::Impossible);
    }
    let residual = (fitter.misfit() / fitter.used.iter().map(|used| used.weight).sum::<f64>()).sqrt() as f32;
    let frames = fitter.used.iter().map(|used| u32::from(used.seen.point.frames)).sum();
    let budget = of_h.with(ErrorSource::Effusivity, uncertainty.effusivity);
    let effectiveness = Uncertain { value: value as f32, u95: u95 as f32, random: random_effectiveness as f32 };
    Ok((Solved::new(f64::from(found.ln_h).exp(), budget, random_h, frames, residual), effectiveness))
}

/// Fits every pixel of one test, or of several tests of the same pixels.
pub fn solve(
    recordings: Vec<Recording>,
    unknowns: Unknowns,
    settings: &Settings,
    traces: &mut [Trace],
    warnings: &mut Vec<Warning>,
) -> Solution {
    let models = Recording::models(&recordings, unknowns);
    let mut fitter = Fitter::new(&recordings, &models);
    let diagnosis = diagnose(&fitter, &recordings[0], warnings);
    let sensor = &recordings[0].sensor;
    let uncertainty =
        InputUncertainty { wall: sensor.wall_uncertainty(settings.uncertainty.wall), ..settings.uncertainty };

    let (pixels, tests) = (recordings[0].test.pixels.len(), recordings.len());
    let mut solution = Solution::unsolved(sensor.frame());
    let mut effectiveness = vec![None; pixels];
    let mut readings = settings.sideways.blank_readings(pixels * tests);
    let answers =
        solution.outcomes.par_iter_mut().zip(&mut effectiveness).zip(sideways::each_pixel(&mut readings, pixels));
    answers.enumerate().with_min_len(256).for_each_with(
        fitter.clone(),
        |fitter, (pixel, ((outcome, effectiveness), readings))| {
            let found =
                fitter.fit(pixel).and_then(|found| answer(fitter, &models, pixel, found, &uncertainty, &diagnosis));
            (*outcome, *effectiveness) = (found.map(|found| found.0), found.ok().map(|found| found.1));
            for (test, readings) in readings.iter_mut().enumerate().filter(|_| found.is_ok()) {
                let used = fitter.used.iter().filter(|used| used.seen.test == test);
                *readings = Readings::of(used.map(|used: &Observation| (used.seen.point.ln_t.exp(), used.gains)));
            }
        },
    );
    solution.effectiveness = (unknowns != Unknowns::H).then_some(effectiveness);
    solution.checks = diagnosis.checks;

    for trace in traces {
        let fitted = solution.outcomes[trace.pixel].and_then(|_| fitter.fit(trace.pixel)).ok();
        let slots: Vec<usize> = fitter.used.iter().map(|used| used.seen.slot).collect();
        trace.finish(&recordings[0], fitted, &slots);
    }
    let solved = || solution.outcomes.iter().enumerate().filter(|(_, outcome)| outcome.is_ok());
    let share =
        solved().filter(|(pixel, _)| sensor.was_clipped(*pixel)).count() as f64 / solved().count().max(1) as f64;
    warnings.extend(Warning::overexposed(share));

    drop(models);
    let tests: Vec<_> = recordings.into_iter().map(|recording| recording.test).collect();
    sideways::transient(&mut solution, settings.sideways, &tests, unknowns, &readings, warnings);
    solution
}
