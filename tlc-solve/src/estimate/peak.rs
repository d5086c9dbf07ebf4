//! The h that brings the wall to a known temperature at the time of a colour event \[NASA 2008\].
//!
//! With mixed crystals there is one such temperature for each band. Each event then gives an h, and they are averaged.

use anyhow::{Result, ensure};
use rayon::prelude::*;
use tlc_core::calibration::MOST_BANDS;
use tlc_core::geometry::Rect;
use tlc_core::numeric::thinned;
use tlc_core::stream::{Check, Fault, Verdict};

use super::bands::{self, Matching, PENALTY};
use super::diagnosis::check_bands;
use super::model::{Model, Parameters, Unknowns};
use super::running::AGREEMENT;
use super::sideways::{self, Readings};
use super::{Budget, ErrorSource, InputUncertainty, Reason, Settings, Solution, Solved};
use crate::Warning;
use crate::sensor::green_peak::{Event, Events, Timing};
use crate::video::Video;
use crate::wall::{SurfaceTemperature, Test, USUAL_LN_H, invert};

/// An event is taken to show while the wall is within this many kelvin of its temperature.
const EVENT_WIDTH: f64 = 0.8;
/// In an average, no event's ln h counts as surer than this.
const LEAST_U95: f64 = 0.005;
/// Matchings are scored as if a change of 1 in ln h moved a signal by this much, so 3% of h is as good as exact.
const SIGNAL_PER_LN_H: f32 = 100.0;

/// The events to look for.
#[derive(Clone, Debug)]
pub struct Wanted {
    pub event: Event,
    /// The wall's temperature at each band's event, °C.
    pub temperatures: Vec<f64>,
    /// A frame with less chroma than this has no colour.
    pub min_chroma: u8,
}

/// The h from one event.
#[derive(Clone, Copy)]
struct Reached {
    timing: Timing,
    ln_h: f32,
    surface: SurfaceTemperature,
    /// The 95% uncertainty that the timing leaves in ln h.
    random: f64,
    /// Its share in the pixel's mean.
    share: f64,
}

/// Solves pixels one after another, and keeps its working memory between them.
#[derive(Clone)]
struct Solver<'a> {
    events: &'a Events,
    model: &'a Model<'a>,
    /// Coldest first.
    temperatures: &'a [f64],
    timings: Vec<Timing>,
    reached: Vec<Reached>,
}

impl Solver<'_> {
    fn surface(&self, pixel: usize, ln_t: f32, ln_h: f32) -> SurfaceTemperature {
        self.model.ends(Unknowns::H, pixel, ln_t, ln_h)[0]
    }

    /// Finds the h of each event under one matching. Gives the mean ln h, and the standard deviation about it.
    fn fit_matching(&mut self, pixel: usize, matching: &Matching) -> Result<(f32, f32), Reason> {
        self.reached.clear();
        for (&timing, &band) in
            self.timings.iter().zip(matching.iter().flatten()).filter(|(timing, _)| timing.u95.is_finite())
        {
            let (ln_t, temperature) = (timing.t.ln(), self.temperatures[self.model.bands.index(band)] as f32);
            let (ln_h, surface) =
                invert(|ln_h| self.surface(pixel, ln_t, ln_h), temperature, USUAL_LN_H).ok_or(Reason::Impossible)?;
            let random = f64::from(surface.dt_dtime / surface.dt_dlnh * timing.u95).abs();
            self.reached.push(Reached { timing, ln_h, surface, random, share: random.hypot(LEAST_U95).powi(-2) });
        }
        let total: f64 = self.reached.iter().map(|reached| reached.share).sum();
        self.reached.iter_mut().for_each(|reached| reached.share /= total);
        let mean: f32 = self.reached.iter().map(|reached| reached.share as f32 * reached.ln_h).sum();
        let squares: f32 = self.reached.iter().map(|reached| (reached.ln_h - mean).powi(2)).sum();
        Ok((mean, (squares / self.reached.len() as f32).sqrt()))
    }

    /// A pixel's ln h. It leaves the events that it rests on in `reached`.
    fn fit(&mut self, pixel: usize) -> Result<f32, Reason> {
        self.events.of(pixel, &mut self.timings)?;
        let bands = &self.model.bands;
        // With more events than temperatures, nothing tells which event is which.
        let matchings = bands.matchings(self.timings.len()).ok().filter(|_| self.timings.len() <= bands.count());
        let matching = match matchings.ok_or(Reason::BandInDoubt)? {
            [only] => only,
            several => {
                let mut score = |matching: &Matching| {
                    let (ln_h, deviation) = self.fit_matching(pixel, matching)?;
                    let seen = |band: u8| matching.contains(&Some(band));
                    let unseen =
                        bands.unseen(seen, |ln_t| self.surface(pixel, ln_t, ln_h).temperature, self.model.filmed);
                    Ok((bands::score(SIGNAL_PER_LN_H * deviation) + PENALTY * unseen as f32, ln_h))
                };
                &several[bands::choose(&several.iter().map(&mut score).collect::<Vec<_>>())?]
            }
        };
        let (ln_h, deviation) = self.fit_matching(pixel, matching)?;
        if deviation > AGREEMENT { Err(Reason::PoorFit) } else { Ok(ln_h) }
    }

    fn answer(&self, pixel: usize, ln_h: f32, uncertainty: &InputUncertainty) -> Solved {
        let mut effects = [(ErrorSource::Scatter, 0.0); 7];
        for Reached { timing, ln_h, surface, share, .. } in &self.reached {
            let at = Parameters { ln_h: *ln_h, effectiveness: 1.0 };
            let errors = self.model.errors(uncertainty, pixel, timing.t.ln(), at, surface);
            for (effect, (source, kelvin)) in effects.iter_mut().zip(errors) {
                *effect = (source, effect.1 + share * kelvin / f64::from(surface.dt_dlnh));
            }
        }
        let random = self.reached.iter().map(|reached| (reached.share * reached.random).powi(2)).sum::<f64>().sqrt();
        let frames = self.reached.iter().map(|reached| u32::from(reached.timing.frames)).sum();
        let budget = Budget::of(effects).with(ErrorSource::Effusivity, uncertainty.effusivity);
        Solved::new(f64::from(ln_h).exp(), budget, random, frames, f32::NAN)
    }
}

/// Finds h for each of the pixels `frame` that is not `masked`.
pub fn solve(
    mut video: Video,
    (frame, masked): (Rect, &[bool]),
    test: Test,
    wanted: &Wanted,
    settings: &Settings,
    warnings: &mut Vec<Warning>,
) -> Result<Solution> {
    let mut temperatures = wanted.temperatures.clone();
    temperatures.sort_by(f64::total_cmp);
    ensure!(
        (1..=MOST_BANDS).contains(&temperatures.len()),
        "give --wall from 1 to {MOST_BANDS} times, once for each band"
    );
    ensure!(temperatures.is_sorted_by(|a, b| a < b), "--wall gives one temperature twice");
    let pixels = test.pixels.len();
    ensure!([frame.width * frame.height, masked.len()] == [pixels; 2], "the test and the picture differ in size");
    video.stop_at(test.log_end());
    let events = Events::watch(&mut video, pixels, wanted.event, temperatures.len(), wanted.min_chroma)?;
    let filmed = video.finish(warnings)?;
    test.check(filmed.last, warnings)?;

    let ranges: Vec<[f64; 2]> = temperatures.iter().map(|at| [at - EVENT_WIDTH, at + EVENT_WIDTH]).collect();
    let model = Model::new(&test, Unknowns::H, filmed, &ranges);
    let (timings, reached) = Default::default();
    let mut solver = Solver { events: &events, model: &model, temperatures: &temperatures, timings, reached };
    let fit = |solver: &mut Solver, pixel: usize| match test.pixels[pixel].initial {
        _ if masked[pixel] => Err(Reason::Masked),
        initial if initial.is_nan() => Err(Reason::NoInitial),
        _ => solver.fit(pixel),
    };

    let (mut with_events, mut with_more, mut gaps) = (0, 0, Vec::new());
    for pixel in thinned(pixels, 5000).filter(|pixel| !masked[*pixel]) {
        if let (Ok(_), [first, .., last]) = (fit(&mut solver, pixel), solver.reached.as_slice()) {
            gaps.push(f64::from(last.ln_h - first.ln_h));
        }
        if events.of(pixel, &mut solver.timings).is_ok() {
            with_events += 1;
            with_more += usize::from(solver.timings.len() > temperatures.len());
        }
    }
    ensure!(
        4 * with_more <= with_events,
        "green peaks more often than --wall was given in {}% of the pixels, so no peak can be matched to a temperature. \
         For mixed crystals give --wall once for each band; if the lamps flicker, give tlc-hue --grey",
        100 * with_more / with_events
    );

    let mut solution = Solution::unsolved(frame);
    let (mut times, mut readings) = (vec![f32::NAN; pixels], settings.sideways.blank_readings(pixels));
    let answers = solution.outcomes.par_iter_mut().zip(&mut times).zip(sideways::each_pixel(&mut readings, pixels));
    answers.enumerate().for_each_with(solver, |solver, (pixel, ((outcome, time), readings))| {
        *outcome = fit(solver, pixel).map(|ln_h| solver.answer(pixel, ln_h, &settings.uncertainty));
        *time = outcome.map_or(f32::NAN, |_| solver.reached[0].timing.t);
        let gain = |reached: &Reached| (reached.timing.t, [reached.share / f64::from(reached.surface.dt_dlnh), 0.0]);
        for readings in readings.iter_mut().filter(|_| outcome.is_ok()) {
            *readings = Readings::of(solver.reached.iter().map(gain));
        }
    });
    solution.times = Some(times);
    solution.checks.push(Check::new(
        Fault::Drift,
        Verdict::NotCheckable,
        "a colour event gives no history in which h could drift",
    ));
    solution.checks.extend((temperatures.len() > 1).then(|| check_bands(&gaps, warnings)));
    warnings.extend(Warning::of_second_plays(&solution.outcomes));
    drop(events);
    sideways::transient(
        &mut solution,
        settings.sideways,
        std::slice::from_ref(&test),
        Unknowns::H,
        &readings,
        warnings,
    );
    Ok(solution)
}
