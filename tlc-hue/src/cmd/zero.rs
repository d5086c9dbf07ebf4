//! Reading a film up to time 0, and keeping the frames just before it.

use std::collections::VecDeque;

use anyhow::{Result, bail, ensure};
use tlc_core::cli;
use tlc_core::geometry::Rect;

use super::framing::Place;
use crate::brightness::LEVELS_PER_KELVIN;
use crate::cue::{self, Change, Colour, Detector};
use crate::lamp::{Doubt, Finder, Switch};
use crate::picture::union;
use crate::rgb::Rows;
use crate::source::{Facts, Frame, Frames, Reread, Source};

/// How long before time 0 the stream begins.
const BASELINE_S: f64 = 1.5;
/// The most memory that frames may take while they wait for the cue.
const MOST_HELD_BYTES: usize = 192 << 20;
/// The most frames, and the most memory, from which the scene at rest is learnt.
const MOST_RESTING_FRAMES: usize = 12;
const MOST_RESTING_BYTES: usize = 40 << 20;
/// Times closer than this are the same.
pub const INSTANT_S: f64 = 1e-6;

/// What marks time 0.
#[derive(Clone, Copy, Debug)]
pub enum Mark {
    /// Seconds after the first frame.
    Start(f64),
    /// The switching of a lamp.
    Cue(Place),
}

/// Frames that hold `area`, from the baseline on, and time 0 in seconds after the film's first frame.
pub fn begin(source: &mut dyn Source, area: Rect, mark: Mark) -> Result<(Frames, f64)> {
    let (name, reread) = (source.facts().name.clone(), source.facts().reread);
    let mut begun = None;
    let zero = match mark {
        Mark::Start(start) => start,
        Mark::Cue(Place { given, stored }) => {
            let (both, pixels) = (union(area, stored), |rect: Rect| rect.width * rect.height);
            // A lamp far from a small crop is watched in a short pass of its own, to spare piping all that lies between.
            let apart = reread == Reread::Cheaply && pixels(both) > 2 * pixels(area) + 50_000;
            let mut frames = Frames::start(source, if apart { stored } else { both })?;
            // The crop's own pass begins at once, beside the lamp's.
            begun = apart.then(|| Frames::start(source, area)).transpose()?;
            let (zero, held) = watch(&mut frames, given, stored, &name)?;
            let lead = held.frames.front().map_or(0.0, |frame| zero - time(frame));
            if !apart && (!held.overflowed || lead > 0.5 * BASELINE_S || (lead > 0.0 && reread == Reread::Never)) {
                frames.put_back(held.frames);
                return Ok((frames, zero));
            }
            ensure!(
                reread != Reread::Never,
                "the frames of {name} are too many to hold until the cue is sure; give --start {zero} instead"
            );
            zero
        }
    };
    let mut frames = begun.map_or_else(|| Frames::start(source, area), Ok)?;
    skip_to(&mut frames, zero, &name)?;
    Ok((frames, zero))
}

/// Looks through the film for the cue lamp. `place` gives the user's numbers for a stored rectangle.
pub fn find_lamp(source: &mut dyn Source, place: impl Fn(&Facts, Rect) -> Place) -> Result<(Place, f64)> {
    let (name, whole) = (source.facts().name.clone(), source.facts().frame);
    if source.facts().reread == Reread::Never {
        return Err(cli::usage(format_args!(
            "--cue auto reads the film twice, and {name} can be read only once; give the lamp as --cue X,Y,W,H"
        )));
    }
    let (mut frames, mut finder) = (Frames::start(source, whole)?, Finder::new(whole));
    let bar = cli::progress(None, "frames searched for the cue lamp");
    while let Some(frame) = frames.next()? {
        if finder.see(time(&frame), &frame.picture) {
            break;
        }
        frames.recycle(frame);
        bar.inc(1);
    }
    let place = |switch: Switch| place(source.facts(), switch.rect);
    match finder.finish() {
        Ok(lamp) => Ok((place(lamp), lamp.time)),
        Err(Doubt::NothingSwitches) => bail!(
            "--cue auto finds no lamp in {name}: no small part of the picture changes once, suddenly and clearly; give \
             the lamp as --cue X,Y,W,H, or give --start"
        ),
        Err(Doubt::Rivals(rivals)) => bail!(
            "--cue auto is not sure of the lamp in {name}: {} changes at about {:.1} s, and {} at about {:.1} s; give the \
             lamp as --cue X,Y,W,H, or give --start",
            place(rivals[0]).given,
            rivals[0].time,
            place(rivals[1]).given,
            rivals[1].time
        ),
    }
}

/// The first frames of the stream, which show the scene at rest: some of those before time 0, or else the very first.
/// The frame that follows them may have been read too, and is then given after them.
pub fn at_rest(frames: &mut Frames, zero: f64) -> Result<(Vec<Frame>, Option<Frame>)> {
    let mut resting: Vec<Frame> = Vec::new();
    while let Some(frame) = frames.next()? {
        let is_before = is_before(&frame, zero);
        if !is_before && !resting.is_empty() {
            return Ok((resting, Some(frame)));
        }
        let most = MOST_RESTING_FRAMES.min(MOST_RESTING_BYTES / (2 * frame.picture.words.len()));
        resting.push(frame);
        if !is_before || resting.len() >= most {
            break;
        }
    }
    Ok((resting, None))
}

/// Whether a frame comes before time 0, which is `zero` seconds into the film.
pub fn is_before(frame: &Frame, zero: f64) -> bool {
    frame.time.is_some_and(|time| time < zero - INSTANT_S)
}

fn time(frame: &Frame) -> f64 {
    frame.time.unwrap_or(0.0)
}

/// The latest frames.
#[derive(Default)]
struct Held {
    frames: VecDeque<Frame>,
    /// Whether the last frame to go went for want of memory.
    overflowed: bool,
}

impl Held {
    /// Adds a frame, and lets go of those too old for the baseline of `zero`, which is never left without one.
    fn push(&mut self, frame: Frame, zero: f64, source: &Frames) {
        let most = (MOST_HELD_BYTES / (2 * frame.picture.words.len())).max(2);
        self.frames.push_back(frame);
        while let (Some(first), Some(second)) = (self.frames.front(), self.frames.get(1)) {
            let old = time(first) < zero - BASELINE_S - INSTANT_S && time(second) < zero - INSTANT_S;
            if !old && self.frames.len() <= most {
                break;
            }
            self.overflowed = !old;
            self.frames.pop_front().into_iter().for_each(|frame| source.recycle(frame));
        }
    }
}

/// Passes over the frames before the baseline.
fn skip_to(frames: &mut Frames, zero: f64, name: &str) -> Result<()> {
    let (mut held, bar) = (Held::default(), cli::progress(None, "frames before time 0"));
    while let Some(frame) = frames.next()? {
        let arrived = time(&frame) > zero - BASELINE_S - INSTANT_S;
        held.push(frame, zero, frames);
        if arrived {
            frames.put_back(held.frames);
            return Ok(());
        }
        bar.inc(1);
    }
    match held.frames.back() {
        Some(last) => bail!("--start {zero} s is after the last frame of {name}, at {:.3} s", time(last)),
        None => bail!("{name} holds no frames"),
    }
}

/// Reads until the cue is sure, and gives its time.
fn watch(frames: &mut Frames, given: Rect, stored: Rect, name: &str) -> Result<(f64, Held)> {
    let (mut detector, mut rows, mut held) = (Detector::default(), Rows::default(), Held::default());
    let (mut infrared, bar) = (false, cli::progress(None, "frames before time 0"));
    while let Some(frame) = frames.next()? {
        let change = detector.watch(time(&frame), cue::mean(&frame.picture, stored, &mut rows));
        infrared = frame.picture.is_infrared();
        let likely = detector.suspected().unwrap_or(time(&frame));
        held.push(frame, likely, frames);
        if let Some(change) = change {
            bar.finish_and_clear();
            report(change, detector.blink, infrared);
            held.overflowed |= held.frames.front().is_none_or(|frame| time(frame) >= change.time);
            return Ok((change.time, held));
        }
        bar.inc(1);
    }
    ensure!(!held.frames.is_empty(), "{name} holds no frames");
    if let Some(blink) = detector.blink.or(detector.suspected()) {
        bail!(
            "--cue {given} changes only briefly in {name}, first at {blink:.3} s; if that is time 0, give --start \
             {blink:.4} instead"
        );
    }
    ensure!(
        !infrared,
        "--cue {given} shows no sudden change in {name}: it changes by {:.1} K at most, and a cue is a sudden {} K or \
         more; fit the rectangle to something that warms or cools at once, or give --start",
        degrees(detector.largest),
        degrees(cue::LEAST_CHANGE)
    );
    bail!(
        "--cue {given} shows no lamp going off or coming on in {name}: it changes by {:.0} of 255 at most, and a cue \
         is a sudden {} or more, well above any flicker; fit the rectangle to the lamp, or give --start",
        detector.largest,
        cue::LEAST_CHANGE
    )
}

/// The temperature that a level of an infrared cue stands for.
fn degrees(level: f64) -> f64 {
    level / f64::from(LEVELS_PER_KELVIN)
}

fn report(Change { time, gap, before, after, settled, gradual }: Change, blink: Option<f64>, infrared: bool) {
    let lamp = if after.iter().sum::<f64>() > before.iter().sum() { "comes on" } else { "goes off" };
    let text = |colour: Colour| colour.map(|level| format!("{:.0}", level.clamp(0.0, 255.0))).join(",");
    let what = if infrared {
        format!("changes from {:.1} °C to {:.1} °C", degrees(before[0]), degrees(after[0]))
    } else {
        format!("{lamp} (RGB {} to {})", text(before), text(after))
    };
    cli::note(format_args!("time 0 is {time:.3} s into the film, where the cue {what}"));
    if !settled {
        cli::warn("the cue changes as the film begins, which may be the camera starting up; check it, or give --start");
    }
    if gradual {
        cli::warn(
            "the cue changes gradually, so time 0 is uncertain; check that --cue is on the lamp, or give --start",
        );
    }
    if gap > 0.11 {
        cli::warn(format_args!("time 0 may be late by up to {gap:.2} s, the time from the frame before the cue"));
    }
    if let Some(blink) = blink {
        cli::warn(format_args!("a brief change of the cue, {blink:.3} s into the film, was not taken as time 0"));
    }
}
