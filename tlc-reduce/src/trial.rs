//! Stops the calibration's pass through the film once the patch has lost its colour, and proves that nothing was missed.
//!
//! The frames up to there give a trial calibration, and the solver starts with it. The solver's pass shows the patch
//! again, now to the end of the film, and a second tlc-calib reads that. The map stands only if both calibrations are
//! the same, byte for byte. If they differ, as when a second band of crystals plays later, both results are made
//! again in the plain way. So the guess about the patch decides the time taken, but never a result.

use std::fs;
use std::ops::ControlFlow;

use anyhow::Result;
use tlc_core::geometry::Rect;
use tlc_core::stream::{Header, Label, Writer};

use crate::make::Maker;
use crate::process::{Messages, show};
use crate::recipe::{Product, Recipes};
use crate::relay::{Passed, Relay};
use crate::run::{Source, Step};

/// The results that are whole, and wait to be given their names.
pub enum Outcome {
    Nothing,
    Calibration,
    CalibrationAndH,
}

/// Makes the calibration, and h too if the calibration's pass could be stopped early.
pub fn calibrate(maker: &mut Maker, wants_report: bool) -> Result<Outcome> {
    let Some(patch) = patch_in_the_solvers_frames(maker.recipes)? else { return Ok(Outcome::Nothing) };
    let pipeline = maker.pipeline(maker.recipes, Product::Calibration)?;
    let [Source::Film(film)] = &pipeline.sources[..] else { return Ok(Outcome::Nothing) };
    let (hue, frames) = maker.starter.start_film(film)?;
    let (calib, into) = maker.starter.start_reader(&pipeline.filter, Messages::Held)?;

    let mut play = ColourPlay::default();
    let mut watcher = |label: &Label, planes: &[&[u8]]| {
        play.see(label.t_s, brightness(planes));
        Ok(if play.is_over(label.t_s) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    };
    let passed = Relay::open(frames)
        .and_then(|relay| Ok((relay.header().clone(), relay.forward(&into, None, Some((patch, &mut watcher)))?)));
    drop(into);
    let Ok((header, Passed::Part)) = passed else {
        let hue_outcome = hue.wait();
        show(&calib.wait()?);
        return hue_outcome.map(|_| Outcome::Calibration);
    };
    // tlc-hue ends by itself, since its pipe is closed. A fault later in the film will show in the next pass.
    drop(hue.wait_quietly());
    let (outcome, calib_messages) = calib.wait_quietly();
    if outcome.is_err() {
        return Ok(Outcome::Nothing);
    }
    let Some(solve_messages) = solve_and_prove(maker, wants_report, patch, &header, play)? else {
        return Ok(Outcome::Nothing);
    };
    show(&(calib_messages + &solve_messages));
    Ok(Outcome::CalibrationAndH)
}

/// The patch, if the calibration is a fit to the same film that the solver reads, and the solver's crop holds it.
fn patch_in_the_solvers_frames(recipes: &Recipes) -> Result<Option<Rect>> {
    let run = recipes.run;
    let (hue, calib, solve) = (run.words(Step::Hue)?, run.words(Step::Calib)?, run.words(Step::Solve)?);
    let same_film = !run.has(Step::Plate) && !solve.has_subcommand("film") && recipes.given_calibration.is_none();
    let fits_a_patch = calib.has_subcommand("fit") && !calib.has("--each-pixel") && !hue.has("--infrared");
    // Fitting the fluid takes several bands, so a trial would only waste time. Raw frames may come from a pipe.
    let may_pay = !solve.has("--fit-fluid") && !hue.has("--raw");
    let rect = |text: &str| text.parse::<Rect>().ok();
    let is_in_crop =
        |patch: &Rect| hue.value("--crop").and_then(rect).is_none_or(|crop| patch.require_inside(crop, "").is_ok());
    Ok(calib.value("--patch").and_then(rect).filter(|patch| same_film && fits_a_patch && may_pay && is_in_crop(patch)))
}

/// Solves with the trial calibration. Gives the solver's messages if the whole film bears that calibration out.
fn solve_and_prove(
    maker: &mut Maker,
    wants_report: bool,
    patch: Rect,
    patch_header: &Header,
    play: ColourPlay,
) -> Result<Option<String>> {
    let (trial, proof) = (maker.unfinished(Product::Calibration.file_name()), maker.unfinished("proof.json"));
    let pipeline =
        maker.pipeline(&Recipes { given_calibration: Some(trial.clone()), ..maker.recipes.clone() }, Product::H)?;
    let [Source::Film(film)] = &pipeline.sources[..] else { return Ok(None) };
    let second_fit = maker.recipes.pipeline(Product::Calibration)?.filter.with_output(&proof);
    let (hue, frames) = maker.starter.start_film(film)?;
    let (solver, into_solver) = maker.starter.start_reader(&pipeline.filter, Messages::Held)?;
    let (calib, into_calib) = maker.starter.start_reader(&second_fit, Messages::Held)?;
    let report = wants_report.then(|| maker.start_report()).transpose()?;

    let Ok(mut patches) = Writer::new(&into_calib, patch_header) else { return Ok(None) };
    let mut watcher = |label: &Label, planes: &[&[u8]]| {
        patches.write(label, planes)?;
        let has_colour_again = play.is_over(label.t_s) && play.is_coloured(brightness(planes));
        Ok(if has_colour_again { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    };
    let feed = report.as_ref().map(|report| &report.feed);
    let passed = Relay::open(frames).and_then(|relay| relay.forward(&into_solver, feed, Some((patch, &mut watcher))));
    if !matches!(passed, Ok(Passed::Whole(ending)) if patches.finish_with(&ending).is_ok()) {
        // The plain way follows, and reports any fault that there is.
        return Ok(None);
    }
    drop((into_solver, into_calib));
    let is_proved = calib.wait_quietly().0.is_ok() && fs::read(trial)? == fs::read(proof)?;
    if !is_proved || hue.wait_quietly().0.is_err() {
        return Ok(None);
    }
    let (outcome, messages) = solver.wait_quietly();
    maker.report = report;
    Ok(outcome.ok().map(|()| messages))
}

/// The mean of a patch's third plane, which holds the largest of red, green and blue, from 0 to 255.
fn brightness(planes: &[&[u8]]) -> f64 {
    planes.get(2).map_or(0.0, |levels| levels.iter().map(|&level| f64::from(level)).sum::<f64>() / levels.len() as f64)
}

/// Follows the brightness of the patch. Crystals are clear outside their band, and the patch then shows the backdrop.
#[derive(Clone, Copy, Debug, Default)]
struct ColourPlay {
    backdrop: Option<f64>,
    /// The most that the patch has been brighter than the backdrop.
    peak: f64,
    /// The time of the latest frame with colour.
    last_coloured: f64,
    /// Whether the colour has gone at any time, and whether it has then come back.
    has_faded: bool,
    has_returned: bool,
}

impl ColourPlay {
    /// A rise of fewer levels than this is not taken for the crystals' colour.
    const LEAST_RISE: f64 = 25.0;

    fn is_coloured(&self, brightness: f64) -> bool {
        self.peak >= Self::LEAST_RISE && self.backdrop.is_some_and(|backdrop| brightness - backdrop > 0.07 * self.peak)
    }

    fn see(&mut self, time: Option<f64>, brightness: f64) {
        self.peak = self.peak.max(brightness - *self.backdrop.get_or_insert(brightness));
        let time = time.unwrap_or(0.0);
        if self.is_coloured(brightness) {
            self.has_returned |= self.has_faded;
            self.last_coloured = time;
        } else if self.peak >= Self::LEAST_RISE && time > self.last_coloured + 0.5 {
            self.has_faded = true;
        }
    }

    /// Whether the colour has been gone for long enough. A coating with two bands may well have a third.
    fn is_over(&self, time: Option<f64>) -> bool {
        let wait = (0.5 * self.last_coloured).max(1.0);
        self.has_faded && !self.has_returned && time.is_some_and(|time| time > self.last_coloured + wait)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first tenth of a second, in 40 s, at which a patch that is bright in these spans is given up.
    fn stop(spans: &[(f64, f64)]) -> Option<f64> {
        let mut play = ColourPlay::default();
        (-15..400).map(|tenth| f64::from(tenth) / 10.0).find(|time| {
            let is_bright = spans.iter().any(|(from, to)| (from..=to).contains(&time));
            play.see(Some(*time), if is_bright { 150.0 } else { 40.0 });
            play.is_over(Some(*time))
        })
    }

    #[test]
    fn the_pass_stops_only_after_one_band_has_come_and_gone() {
        assert_eq!(stop(&[(6.0, 10.0)]), Some(15.1));
        assert_eq!([stop(&[]), stop(&[(6.0, 40.0)]), stop(&[(3.0, 5.0), (7.0, 10.0)])], [None; 3]);
    }
}
