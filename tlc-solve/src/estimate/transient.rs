//! The transient method: for each pixel, the h that best fits its whole history.

use anyhow::Result;
use rayon::prelude::*;
use tlc_core::numeric::thinned;

use super::diagnosis::diagnose;
use super::joint::Fitter;
use super::model::{Model, Parameters, Unknowns};
use super::pixel_fits::{CARRIED, PixelFits};
use super::recording::Recording;
use super::running::{Group, Health};
use super::sideways::{self, Readings};
use super::trace::Trace;
use super::{Budget, ErrorSource, InputUncertainty, Settings, Solution, Solved, joint_map};
use crate::Warning;
use crate::sensor::Sensor;
use crate::video::Video;
use crate::wall::Test;

/// Beside the running fit, at least about this many pixels keep their points for the diagnosis.
const DIAGNOSED: usize = 4000;

/// Finds h for each pixel. With `fit_fluid` it also finds the effectiveness η, where the wall is driven by
/// T_initial + η·(T_fluid − T_initial). Each of `traces` is filled with one pixel's history.
pub fn solve(
    video: Video,
    sensor: Sensor,
    test: Test,
    fit_fluid: bool,
    settings: &Settings,
    traces: &mut [Trace],
    warnings: &mut Vec<Warning>,
) -> Result<Solution> {
    anyhow::ensure!(
        traces.iter().all(|trace| trace.pixel < test.pixels.len()),
        "a traced pixel is outside the picture"
    );
    if !fit_fluid && sensor.hue_scale().is_some() && sensor.bands().len() == 1 {
        return solve_running(video, Recording::new(sensor, test, DIAGNOSED)?, settings, traces, warnings);
    }
    let recording = Recording::whole(video, sensor, test, traces, warnings)?;
    let unknowns = if fit_fluid { Unknowns::HAndFluid } else { Unknowns::H };
    Ok(joint_map::solve(vec![recording], unknowns, settings, traces, warnings))
}

/// A pixel's answer. An error in an input is the same in all frames, so its effect on h is the weighted mean of its
/// effect on each, however many there are. `random` is the 95% share of h that scatter leaves.
fn answer(group: &Group<CARRIED>, model: &Model, pixel: usize, of: &InputUncertainty, random: f64) -> Solved {
    let [wall, fluid, time, t, _] = group.carried();
    let found = Parameters { ln_h: group.ln_h(), effectiveness: 1.0 };
    let budget = Budget::of([
        (ErrorSource::Initial, of.initial * (-wall - fluid)),
        (ErrorSource::Fluid, of.fluid * fluid),
        (ErrorSource::Wall, of.wall * wall),
        (ErrorSource::Time, of.time * time),
        (ErrorSource::Effusivity, of.effusivity),
        (ErrorSource::Lag, of.lag * model.lag(pixel, 1.0) * time),
        (ErrorSource::Paint, of.paint * model.dt_dlnpaint(pixel, (t as f32).ln(), found) * wall),
    ]);
    Solved::new(f64::from(found.ln_h).exp(), budget, random, group.frames, (group.scatter() / wall.abs()) as f32)
}

/// Two times that stand for a group's samples: their mean, less and plus their standard deviation.
fn readings(group: &Group<CARRIED>) -> Readings {
    let [wall, _, _, t, squared] = group.carried();
    let deviation = (squared - t * t).max(0.0).sqrt().min(0.9 * t);
    Readings::of([t - deviation, t + deviation].into_iter().map(|t| (t as f32, [0.5 * wall, 0.0])))
}

fn solve_running(
    video: Video,
    mut recording: Recording,
    settings: &Settings,
    traces: &mut [Trace],
    warnings: &mut Vec<Warning>,
) -> Result<Solution> {
    let pixels = recording.test.pixels.len();
    let mut fits = PixelFits::new(pixels);
    recording.read(video, warnings, |sensor, histories, test, block, table| {
        for trace in traces.iter_mut() {
            let pixel = trace.pixel;
            trace.follow(sensor, block, |sample| fits.placement(table, &test.pixels, pixel, sample));
        }
        sensor.for_each_tile(block, fits.tiles().zip(histories.tiles()), |(mut fits, mut histories), samples| {
            fits.add(table, &test.pixels, samples);
            histories.add(block, samples);
        });
    })?;
    fits.end();

    let (recordings, models) = (std::slice::from_ref(&recording), [recording.model(Unknowns::H)]);
    let diagnosis = diagnose(&Fitter::new(recordings, &models), &recording, warnings);
    let some: Vec<_> = thinned(pixels, 100_000).filter_map(|pixel| fits.get(pixel).of_video()?.ok()).collect();
    let health = Health::of(&some);
    warnings.extend(Warning::of_health(health.scatter, health.clipped, false));
    // Compressed video repeats its errors from frame to frame. Then the means of several samples scatter more than
    // the samples themselves would suggest, and so does h (the method of batch means).
    let repeats = if traces.is_empty() { (diagnosis.noise / health.noise).max(1.0).sqrt() } else { 1.0 };

    let sensor = &recording.sensor;
    let uncertainty =
        InputUncertainty { wall: sensor.wall_uncertainty(settings.uncertainty.wall), ..settings.uncertainty };
    let group = |pixel: usize| {
        let group = sensor.verdict(pixel, fits.get(pixel).of_video())?;
        models[0].check_backdrop(sensor, pixel, Parameters { ln_h: group.ln_h(), effectiveness: 1.0 }).map(|()| group)
    };
    let mut solution = Solution::unsolved(sensor.frame());
    solution.outcomes.par_iter_mut().enumerate().for_each(|(pixel, outcome)| {
        *outcome = group(pixel)
            .map(|group| answer(&group, &models[0], pixel, &uncertainty, repeats * group.random_u95(health.noise)));
    });
    solution.checks = diagnosis.checks;
    warnings.extend(Warning::of_second_plays(&solution.outcomes));
    for trace in traces {
        let fitted = group(trace.pixel).map(|group| Parameters { ln_h: group.ln_h(), effectiveness: 1.0 });
        trace.finish(&recording, fitted.ok(), &[0]);
    }

    let mut all = settings.sideways.blank_readings(pixels);
    all.par_iter_mut()
        .enumerate()
        .for_each(|(pixel, own)| *own = group(pixel).as_ref().map(readings).unwrap_or_default());
    drop(fits);
    sideways::transient(
        &mut solution,
        settings.sideways,
        std::slice::from_ref(&recording.test),
        Unknowns::H,
        &all,
        warnings,
    );
    Ok(solution)
}
