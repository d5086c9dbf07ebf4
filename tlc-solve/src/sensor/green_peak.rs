//! The times of colour events at each pixel \[NASA 2008\]: the peaks of green, or its rises past a level.
//!
//! Green is averaged over short spans of time, each stamped with its mean time. A peak is that of a curve fitted
//! through the spans on both sides of the highest, so the smoothing adds no lag. In a monochrome video, green is the
//! grey level.

use anyhow::Result;
use rayon::prelude::*;

use super::TILE;
use super::colour::{planes, with_vectors};
use super::rgb::{self, levels};
pub use super::summit::Timing;
use super::summit::{Level, crossing, summit};
use crate::estimate::Reason;
use crate::video::{Block, Video};

/// A span lasts this share of the time since the start, since a later colour play is slower in proportion.
const SPAN_SHARE: f64 = 0.012;
/// The spans that are kept to each side of the one being examined.
const REACH: usize = 10;
const WINDOW: usize = 2 * REACH + 1;
/// Levels are stored in this many parts, so that a sum of three fits in 16 bits.
const PARTS: u16 = 64;
/// A peak must rise by this much over the darkest level before it.
const PROMINENCE: u16 = 25 * PARTS;
/// Green must fall by this share of its rise for the peak to be past, and by the second share for another to follow.
const PAST: f32 = 0.06;
const APART: f32 = 0.4;
/// A peak that rises by less than this share of the pixel's highest is noise.
const MINOR: f32 = 0.4;
/// A video in which no chroma is above this is monochrome.
const MOST_GREY: u8 = 2;

/// What marks the known temperature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Peak,
    /// Green rises this far, of 255, over its level at the start.
    Threshold(u8),
}

/// One event at one pixel.
#[derive(Clone, Copy, Default)]
struct Found {
    timing: Timing,
    /// How far green rose, in [`PARTS`]; 0 for an empty slot.
    rise: u16,
}

/// The state of [`TILE`] pixels. Levels are in [`PARTS`], and 0 is no colour.
#[derive(Clone)]
#[repr(align(64))]
struct Tile {
    /// The levels of the latest spans. Span `n` is at `n % WINDOW`.
    levels: [[u16; TILE]; WINDOW],
    /// The level at the start, with no regard to colour.
    start: [u16; TILE],
    /// The latest event's level, its [`rank`], and the lowest level since.
    top: [u16; TILE],
    rank: [u16; TILE],
    lowest: [u16; TILE],
    coloured: [bool; TILE],
    /// For a span of several blocks: the sum of green so far, and the number of frames in it.
    open: Vec<(u32, u32)>,
    /// Each pixel's events. The latest comes first, and may still be replaced by a higher level of the same peak.
    found: Vec<Found>,
}

/// A level counted with its neighbours, so that one bright frame does not pass for the peak.
#[inline(always)]
fn rank(earlier: u16, level: u16, later: u16) -> u16 {
    earlier.min(level).wrapping_add(level).wrapping_add(later.min(level))
}

/// The span that is examined, and those around it.
struct Window<'a> {
    /// The mean time and the number of frames of every span so far.
    spans: &'a [(f32, u32)],
    middle: usize,
}

impl Tile {
    /// Each pixel's sum of green over the frames with chroma of at least `faintest`, and their number.
    #[inline(always)]
    fn sum(block: &Block, start: usize, faintest: u8) -> ([u16; TILE], [u16; TILE]) {
        let (mut sums, mut counts) = ([0u16; TILE], [0u16; TILE]);
        for (frame, _) in planes(block) {
            let row = frame.hue[start..].iter().zip(&frame.chroma[start..]).zip(&frame.value[start..]);
            for (at, ((&hue, &chroma), &value)) in (0..TILE).zip(row) {
                let keep = u16::from(chroma >= faintest).wrapping_neg();
                sums[at] = sums[at].wrapping_add(levels(hue, chroma, value)[1].max(0) as u16 & keep);
                counts[at] = counts[at].wrapping_sub(keep);
            }
        }
        (sums, counts)
    }

    /// The mean level, or 0 unless the pixel had colour in most of the span's `frames`.
    #[inline(always)]
    fn level(sum: f32, count: f32, frames: f32) -> u16 {
        let level = sum / count * f32::from(PARTS / rgb::PARTS as u16);
        // Adding 2²³ leaves the rounded number in the low bits. Unlike a cast, that runs on vectors.
        if 2.0 * count > frames { (level + 8_388_608.0).to_bits() as u16 } else { 0 }
    }

    /// Adds a block to span number `span`. If that ends the span, `frames` is the number in the whole of it.
    #[inline(always)]
    fn add(&mut self, block: &Block, start: usize, faintest: u8, span: usize, frames: Option<u32>) {
        let (sums, counts) = Self::sum(block, start, faintest);
        let (levels, block) = (&mut self.levels[span % WINDOW], sums.iter().zip(&counts));
        match frames {
            Some(frames) if self.open.is_empty() => {
                for (level, (&sum, &count)) in levels.iter_mut().zip(block) {
                    *level = Self::level(sum.into(), count.into(), frames as f32);
                }
            }
            _ => {
                self.open.resize(TILE, (0, 0));
                for (open, (&sum, &count)) in self.open.iter_mut().zip(block) {
                    *open = (open.0.saturating_add(sum.into()), open.1 + u32::from(count));
                }
                if let Some(frames) = frames {
                    for (level, (sum, count)) in levels.iter_mut().zip(self.open.drain(..)) {
                        *level = Self::level(sum as f32, count as f32, frames as f32);
                    }
                }
            }
        }
    }

    /// Looks for events in the window's middle span. A quick test on vectors finds the few pixels that may have one.
    #[inline(always)]
    fn examine(&mut self, window: &Window, event: Event) {
        let [earlier, level, later] = [WINDOW - 1, 0, 1].map(|ahead| &self.levels[(window.middle + ahead) % WINDOW]);
        let mut possible = [false; TILE];
        for at in 0..TILE {
            let (start, lowest) = (self.start[at], self.lowest[at]);
            possible[at] = match event {
                Event::Peak => {
                    let (rank, next) = (rank(earlier[at], level[at], later[at]), later[at]);
                    let higher = (rank > self.rank[at]) | (level[at] >= lowest.saturating_add(PROMINENCE));
                    (level[at] >= next.max(earlier[at]).max(start.wrapping_add(PROMINENCE))) & higher
                }
                Event::Threshold(rise) => {
                    let rise = u16::from(rise) * PARTS;
                    let first = (self.top[at] == 0) | (lowest < start.wrapping_add(rise / 2));
                    (level[at].min(later[at]) >= start.wrapping_add(rise)) & first
                }
            };
            // One dark span alone is a dropped frame.
            self.lowest[at] = lowest.min(level[at].max(later[at]));
            self.coloured[at] |= level[at] > 0;
        }
        for (run, flags) in possible.chunks(32).enumerate() {
            if flags.iter().fold(false, |any, flag| any | flag) {
                (0..32).filter(|at| flags[*at]).for_each(|at| self.examine_pixel(32 * run + at, window, event));
            }
        }
    }

    fn examine_pixel(&mut self, at: usize, &Window { spans, middle }: &Window, event: Event) {
        let stored = |span: usize| self.levels[span % WINDOW][at];
        let level = |span: usize| Level {
            t: spans[span].0,
            frames: spans[span].1,
            green: f32::from(stored(span)) / f32::from(PARTS),
        };
        let (first, end) = (middle.saturating_sub(REACH), spans.len().min(middle + REACH + 1));
        let (top, start, lowest) = (stored(middle), self.start[at], self.lowest[at]);
        let slots = self.found.len() / TILE;
        let found = &mut self.found[at * slots..][..slots];
        let (follows, timing, rise) = match event {
            Event::Threshold(rise) => {
                if found.iter().all(|found| found.rise > 0) {
                    return;
                }
                let threshold = f32::from(start) / f32::from(PARTS) + f32::from(rise);
                (true, middle.checked_sub(1).and_then(|below| crossing(level(below), level(middle), threshold)), 1)
            }
            Event::Peak => {
                let rank_of = |span: usize| rank(stored(span + WINDOW - 1), stored(span), stored(span + 1));
                let (earlier_top, earlier_rise) = (self.top[at], found[0].rise);
                let follows = f32::from(earlier_top.saturating_sub(lowest)) >= APART * f32::from(earlier_rise);
                let dark = if follows { lowest } else { earlier_top - earlier_rise };
                let rise = top.saturating_sub(dark.max(start));
                let same_peak = |span: &usize| f32::from(top.saturating_sub(stored(*span))) < APART * f32::from(rise);
                let is_top = |span: &usize| stored(*span) >= stored(span - 1).max(stored(span + 1));
                let higher_soon = (middle + 1..end - 1)
                    .take_while(same_peak)
                    .filter(is_top)
                    .any(|span| rank_of(span) > rank_of(middle));
                if rise < PROMINENCE || higher_soon || !(follows || rank_of(middle) > self.rank[at]) {
                    return;
                }
                self.rank[at] = rank_of(middle);
                let mut levels = [Level::default(); WINDOW];
                levels.iter_mut().zip(first..end).for_each(|(slot, span)| *slot = level(span));
                (follows, summit(&levels[..end - first], middle - first, f32::from(rise) / f32::from(PARTS)), rise)
            }
        };
        if follows
            && let Some(weakest) = (1..slots).min_by_key(|slot| found[*slot].rise)
            && found[weakest].rise < found[0].rise
        {
            found[weakest] = found[0];
        }
        let untimed = Timing { t: spans[middle].0, u95: f32::INFINITY, frames: 0 };
        found[0] = Found { timing: timing.unwrap_or(untimed), rise };
        (self.top[at], self.lowest[at]) = (top, top);
    }
}

/// The events of every pixel in a video.
pub struct Events {
    tiles: Vec<Tile>,
    event: Event,
}

impl Events {
    /// Follows green through a video of `pixels` pixels, whose crystals have `bands` bands.
    /// A frame with chroma under `faintest` has no colour, unless the whole video is monochrome.
    pub fn watch(video: &mut Video, pixels: usize, event: Event, bands: usize, faintest: u8) -> Result<Self> {
        let mut before = video.before_flow()?;
        if before.is_empty() {
            before.extend(video.next_frame()?);
        }
        // One more peak than there are bands shows a mixture that the user did not tell of.
        let slots = bands.max(1) + usize::from(event == Event::Peak);
        let scene = Block::new(&before);
        let tile = |tile: usize| {
            let (sums, counts) = Tile::sum(&scene, tile * TILE, 0);
            let start = std::array::from_fn(|at| Tile::level(sums[at].into(), counts[at].into(), 0.0));
            let (zero, found) = ([0; TILE], vec![Found::default(); slots * TILE]);
            let (levels, lowest, coloured) = ([zero; WINDOW], [u16::MAX; TILE], [false; TILE]);
            Tile { levels, start, top: zero, rank: zero, lowest, coloured, open: Vec::new(), found }
        };
        let mut events = Self { tiles: (0..pixels.div_ceil(TILE)).into_par_iter().map(tile).collect(), event };
        let is_grey = |block: &Block| planes(block).all(|(frame, _)| frame.chroma.iter().all(|c| *c <= MOST_GREY));
        let mut monochrome = is_grey(&scene);
        drop(before);

        let (mut spans, mut times, mut span_end) = (Vec::new(), Vec::new(), 0.0);
        while let Some(frames) = video.next_block(|first| {
            span_end = if times.is_empty() { first / (1.0 - SPAN_SHARE) } else { span_end };
            span_end
        })? {
            let block = Block::new(&frames);
            monochrome = monochrome && is_grey(&block);
            times.extend(frames.iter().map(|frame| frame.t));
            let span = spans.len();
            let count = video.next_time()?.is_none_or(|next| next > span_end).then_some(times.len() as u32);
            spans.extend(count.map(|count| ((times.drain(..).sum::<f64>() / f64::from(count)) as f32, count)));
            events.advance(&block, if monochrome { 0 } else { faintest }, span, count, &spans);
        }
        // Empty spans bring the last ones to the middle of the window.
        (0..REACH).for_each(|empty| events.advance(&Block::new(&[]), 0, spans.len() + empty, Some(0), &spans));
        Ok(events)
    }

    fn advance(&mut self, block: &Block, faintest: u8, span: usize, frames: Option<u32>, spans: &[(f32, u32)]) {
        let (window, event) = (frames.and(span.checked_sub(REACH)).map(|middle| Window { spans, middle }), self.event);
        self.tiles.par_iter_mut().enumerate().with_min_len(8).for_each(|(index, tile)| {
            with_vectors(
                #[inline(always)]
                || {
                    tile.add(block, index * TILE, faintest, span, frames);
                    if let Some(window) = &window {
                        tile.examine(window, event);
                    }
                },
            );
        });
    }

    /// Fills `timings` with a pixel's events in order of time, or says why it has none that can be used.
    /// An event that could not be timed is listed with an infinite uncertainty, since it still counts in the order.
    pub fn of(&self, pixel: usize, timings: &mut Vec<Timing>) -> Result<(), Reason> {
        let (tile, at) = (&self.tiles[pixel / TILE], pixel % TILE);
        let slots = tile.found.len() / TILE;
        let found = &tile.found[at * slots..][..slots];
        let highest = found.iter().map(|found| found.rise).max().unwrap_or(0).max(1);
        let fallen = f32::from(tile.top[at].saturating_sub(tile.lowest[at]));
        let unfinished = self.event == Event::Peak && fallen < PAST * f32::from(found[0].rise);
        let major =
            found[usize::from(unfinished)..].iter().filter(|found| f32::from(found.rise) >= MINOR * f32::from(highest));
        timings.clear();
        timings.extend(major.map(|found| found.timing));
        timings.sort_by(|a, b| a.t.total_cmp(&b.t));
        match timings.iter().any(|timing| timing.u95.is_finite()) {
            true => Ok(()),
            false => Err(if tile.coloured[at] { Reason::NoEvent } else { Reason::NoColour }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sensor::colour::{GREEN, test_frames};

    /// Times the events in a level that follows a closed form, at `rate` frames a second for 30 s.
    fn timed(
        event: Event,
        bands: usize,
        rate: f64,
        grey: bool,
        green: impl Fn(f64) -> f64,
    ) -> Result<Vec<f32>, Reason> {
        let levels = (0..(30.0 * rate) as u32).map(|frame| green(f64::from(frame) / rate).round() as u8);
        let mut frames =
            test_frames(&levels.map(|level| (GREEN, if grey { 0 } else { level }, level)).collect::<Vec<_>>());
        frames.iter_mut().for_each(|frame| frame.t /= rate);
        let events = Events::watch(&mut Video::new(frames.into_iter().map(Ok)), 1, event, bands, 5).unwrap();
        let mut timings = Vec::new();
        events.of(0, &mut timings).map(|()| timings.iter().map(|timing| timing.t).collect())
    }

    fn bell(t: f64, at: f64, width: f64) -> f64 {
        200.0 * (-((t - at) / width).powi(2)).exp()
    }

    #[test]
    fn a_peak_is_timed_to_a_fraction_of_a_frame() {
        for (at, width, rate, grey) in [(3.04, 0.2, 10.0, false), (12.37, 1.0, 10.0, true), (20.02, 2.0, 120.0, false)]
        {
            let got = timed(Event::Peak, 1, rate, grey, |t| bell(t, at, width)).unwrap();
            assert!(got.len() == 1 && (f64::from(got[0]) - at).abs() < 0.02, "{got:?} against {at}");
        }
    }

    #[test]
    fn the_peaks_of_a_mixture_are_kept_apart() {
        let mixture = |t: f64| bell(t, 4.0, 0.4) + 0.8 * bell(t, 9.0, 1.0) + 0.9 * bell(t, 20.0, 2.0);
        let got = timed(Event::Peak, 3, 10.0, false, mixture).unwrap();
        assert!(got.len() == 3 && got.iter().zip([4.0, 9.0, 20.0]).all(|(got, at)| (got - at).abs() < 0.02), "{got:?}");
        assert_eq!(timed(Event::Peak, 1, 10.0, false, mixture).unwrap().len(), 2);
    }

    #[test]
    fn a_threshold_is_timed_and_a_steady_rise_has_no_peak() {
        let ramp = |t: f64| (40.0 * (t - 4.03)).clamp(0.0, 200.0);
        assert!((timed(Event::Threshold(80), 1, 10.0, false, ramp).unwrap()[0] - 6.03).abs() < 0.02);
        assert_eq!(timed(Event::Peak, 1, 10.0, false, |t| 7.0 * t), Err(Reason::NoEvent));
        assert_eq!(timed(Event::Peak, 1, 10.0, false, |_| 150.0), Err(Reason::NoEvent));
    }
}
