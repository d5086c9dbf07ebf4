//! A pixel's whole history as a few points, for the fits that can be made only once the video has ended.
//!
//! Each sample is added as a new point. When there is no room for it, the two neighbours that are most alike are
//! merged into one. So the memory is fixed, and the points still follow every colour play.

use rayon::prelude::*;
use tlc_core::calibration::Direction;

use super::Placement;
use crate::sensor::{Sample, Samples, Sensor, TILE};
use crate::video::Block;

/// Another colour play begins where the temperature steps back by this share of the band. In a mixture it also
/// begins where a pixel shows no colour for this long in ln t, and then shows a colour that is no further on.
const STEP_BACK: f32 = 0.45;
const PAUSE: f32 = 0.13;
/// Two neighbours are merged only if their temperatures differ by less than this share of the band.
const FURTHEST: f32 = 0.4;
/// Nor may their times differ by more than this in ln t.
const LONGEST: f32 = 0.6;
/// Dropping a point costs as much as merging it with one half a band away.
const DROP_COST: f32 = 0.06;
/// Infrared has no band, so this many kelvin stand for one.
const WIDEST_BAND: f64 = 30.0;
/// The variance of ln t is stored in this many parts.
const VARIANCE_PARTS: f32 = 131_072.0;

/// The weighted mean of some successive samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// One over the variance of the temperature, in units of the signal's noise. It is 0 in an empty slot.
    pub weight: f32,
    /// As in [`Sample`].
    pub temperature: f32,
    pub ln_t: f32,
    /// The variance of ln t, in all but the lowest bit. That bit says whether a colour play begins here.
    packed: u16,
    pub frames: u16,
}

impl Point {
    /// The standard deviation of the samples' ln t.
    pub fn ln_t_deviation(&self) -> f32 {
        (f32::from(self.packed >> 1) / VARIANCE_PARTS).sqrt()
    }

    /// Whether it belongs to another colour play than the point before it.
    pub fn begins_play(&self) -> bool {
        self.packed & 1 == 1
    }

    fn merged(self, later: Self) -> Self {
        let weight = self.weight + later.weight;
        let (share, apart) = (later.weight / weight, later.ln_t - self.ln_t);
        let within = (1.0 - share) * f32::from(self.packed >> 1) + share * f32::from(later.packed >> 1);
        let variance = (within + share * (1.0 - share) * apart * apart * VARIANCE_PARTS + 0.5).min(32_767.0) as u16;
        Self {
            weight,
            temperature: self.temperature + share * (later.temperature - self.temperature),
            ln_t: self.ln_t + share * apart,
            packed: variance << 1 | self.packed & 1,
            frames: self.frames.saturating_add(later.frames),
        }
    }
}

/// How samples become points.
#[derive(Clone, Copy, Debug)]
pub struct Condenser {
    /// The points kept for each pixel.
    pub slots: usize,
    /// The share of a band for each kelvin, with the sign of the direction in which the wall moves.
    progress_per_kelvin: f32,
    /// The number of bands, or 0 for infrared, which has no colour plays.
    bands: usize,
}

impl Condenser {
    pub fn new(sensor: &Sensor, direction: Direction) -> Self {
        let bands = sensor.bands();
        let width = bands.iter().map(|[cold, hot]| (hot - cold).min(WIDEST_BAND)).sum::<f64>() / bands.len() as f64;
        let sign = if direction == Direction::Cooling { -1.0 } else { 1.0 };
        let bands = sensor.hue_scale().map_or(0, |_| bands.len());
        Self {
            slots: if bands == 0 { 16 } else { (4 * bands + 2).max(8) },
            progress_per_kelvin: (sign / width) as f32,
            bands,
        }
    }

    /// 1 where the wall is heated, and -1 where it is cooled.
    pub fn direction(&self) -> f32 {
        self.progress_per_kelvin.signum()
    }

    /// Adds a sample from the block whose middle is at `t` to one pixel's `points`.
    pub(super) fn add(&self, points: &mut [Point], t: f32, sample: &Sample) -> Placement {
        let mut new = Point {
            weight: (sample.weight * sample.signal_per_kelvin * sample.signal_per_kelvin).max(1e-12),
            temperature: sample.temperature,
            ln_t: (t + sample.delay).max(1e-9).ln(),
            packed: 0,
            frames: sample.frames,
        };
        // The last point is never merged, so it is still the sample before this one.
        let count = points.iter().rposition(|point| point.weight > 0.0).map_or(0, |last| last + 1);
        if let Some(last) = points[..count].last().filter(|_| self.bands > 0) {
            let back = (last.temperature - new.temperature) * self.progress_per_kelvin;
            let paused = self.bands > 1 && new.ln_t - last.ln_t > PAUSE && back >= 0.0;
            new.packed = (paused || back > STEP_BACK).into();
        }
        if let Some(free) = points.get_mut(count) {
            *free = new;
            return Placement::Point { merged: None, dropped: None };
        }
        // The cost is the square of that in Ward's clustering, with weights counted by their square root. The root
        // keeps some points for a quick colour play, whose few frames give it little weight.
        let (mut least, mut merged, mut dropped) = (f32::INFINITY, None, None);
        for (at, a) in points.iter().enumerate() {
            if DROP_COST * a.weight < least {
                (least, merged, dropped) = (DROP_COST * a.weight, None, Some(at));
            }
            let Some(b) = points.get(at + 1).filter(|b| !b.begins_play()) else { continue };
            let (progress, apart) = ((b.temperature - a.temperature) * self.progress_per_kelvin, b.ln_t - a.ln_t);
            let cost = a.weight.min(b.weight) * (progress * progress + 0.3 * apart * apart).powi(2);
            if cost < least && progress.abs() < FURTHEST && apart < LONGEST {
                (least, merged, dropped) = (cost, Some(at), None);
            }
        }
        let gone = merged.map_or(dropped.unwrap_or(0), |at| at + 1);
        match merged {
            Some(at) => points[at] = points[at].merged(points[gone]),
            // The next point begins the play in place of the one that is dropped.
            None if gone + 1 < count => points[gone + 1].packed |= points[gone].packed & 1,
            None => new.packed |= points[gone].packed & 1,
        }
        points.copy_within(gone + 1.., gone);
        points[count - 1] = new;
        Placement::Point { merged, dropped }
    }
}

/// The points of every pixel, or of an even sample of the pixels.
pub struct Histories {
    pub condenser: Condenser,
    /// One pixel in this many has points. It is a power of two.
    stride: usize,
    pixels: usize,
    points: Vec<Point>,
}

/// The points of one tile of pixels.
pub struct HistoryTile<'a> {
    condenser: Condenser,
    stride: usize,
    points: &'a mut [Point],
}

/// The places in tile number `tile` of the pixels that have points. They shift from tile to tile, so as not to form
/// columns.
fn chosen(tile: usize, stride: usize) -> impl Iterator<Item = usize> {
    ((37 * tile).wrapping_neg() % stride..TILE).step_by(stride)
}

impl HistoryTile<'_> {
    pub fn add(&mut self, block: &Block, samples: &Samples) {
        for (at, points) in chosen(samples.first / TILE, self.stride).zip(self.points.chunks_mut(self.condenser.slots))
        {
            if let Some(sample) = samples.get(at) {
                self.condenser.add(points, block.middle as f32, &sample);
            }
        }
    }
}

impl Histories {
    /// For at least about `fewest` of `pixels` pixels.
    pub fn new(condenser: Condenser, pixels: usize, fewest: usize) -> Self {
        let stride = 1 << (pixels / fewest.max(1)).clamp(1, TILE).ilog2();
        Self { condenser, stride, pixels, points: vec![Point::default(); pixels.div_ceil(stride) * condenser.slots] }
    }

    pub fn tiles(&mut self) -> impl IndexedParallelIterator<Item = HistoryTile<'_>> {
        let Self { condenser, stride, .. } = *self;
        self.points.par_chunks_mut(TILE / stride * condenser.slots).map(move |points| HistoryTile {
            condenser,
            stride,
            points,
        })
    }

    /// The pixels that have points.
    pub fn pixels(&self) -> impl Iterator<Item = usize> {
        let in_tile = |tile: usize| chosen(tile, self.stride).map(move |at| tile * TILE + at);
        (0..self.pixels.div_ceil(TILE))
            .flat_map(in_tile)
            .filter(|pixel| *pixel < self.pixels && self.slots(*pixel)[0].weight > 0.0)
    }

    /// All the slots of one of the chosen pixels.
    pub fn slots(&self, pixel: usize) -> &[Point] {
        &self.points[pixel / self.stride * self.condenser.slots..][..self.condenser.slots]
    }

    /// Its points, in order of time.
    pub fn of(&self, pixel: usize) -> impl Iterator<Item = &Point> {
        self.slots(pixel).iter().take_while(|point| point.weight > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_keep_two_plays_apart_and_lose_no_frame() {
        let (condenser, mut points) =
            (Condenser { slots: 7, progress_per_kelvin: 1.0, bands: 2 }, [Point::default(); 7]);
        // The band of 1 K plays from 2 to 2.4 s, and again from 3 to 4 s.
        for (start, frames) in [(2.0, 12), (3.0, 30)] {
            for frame in 0..frames {
                let mut sample = Sample::default();
                sample.temperature = frame as f32 / frames as f32;
                (sample.signal_per_kelvin, sample.weight, sample.frames) = (200.0, 1.0, 1);
                condenser.add(&mut points, start + frame as f32 / 30.0, &sample);
            }
        }
        let frames =
            |first: bool| points.iter().filter(move |point| (point.ln_t < 1.0) == first).map(|point| point.frames);
        assert_eq!((frames(true).sum::<u16>(), frames(false).sum::<u16>()), (12, 30), "{points:?}");
        assert!(frames(true).count() >= 3 && points.iter().filter(|point| point.begins_play()).count() == 1);
    }
}
