//! The mean colour of each pixel over a block, with the pixel's backdrop taken out.
//!
//! For every pixel of every frame, the change in red, green and blue from the backdrop is summed in integer vectors.
//! The means are then turned into the crystals' own hue by [`tlc_core::backdrop`], also on vectors.

use std::ops::Range;

use rayon::prelude::*;
use tlc_core::backdrop::{crystal_light, hue};
use tlc_core::fast::{larger, prefetch};

use super::colour::{CLIPPED, Colour, ColourLanes, luma, planes, with_vectors};
use super::rgb::{PARTS, levels};
use super::{LANES, TILE};
use crate::video::{Block, MOST_FRAMES};

/// This many neighbouring pixels are handled at once, and passed over where all of them are dark.
const RUN: usize = LANES;
/// A block's colours may differ by their mean chroma, or by this many levels, before any is an outlier.
const LEAST_TOLERANCE: i16 = 32 * PARTS;

/// Each pixel's colour while its crystals are dark, in runs of [`RUN`] pixels.
pub struct Backdrop(Vec<BackdropRun>);

#[derive(Clone, Copy)]
#[repr(align(64))]
struct BackdropRun {
    /// Red, green and blue, in [`PARTS`].
    rgb: [[i16; RUN]; 3],
}

/// One frame's change from the backdrop at one pixel.
#[derive(Clone, Copy, Default)]
struct Change {
    rgb: [i16; 3],
    /// Whether the crystals are lit.
    lit: bool,
}

impl Change {
    #[inline(always)]
    fn new((hue, chroma, value): (u16, u8, u8), backdrop: [i16; 3], faintest: u8) -> Self {
        let seen = levels(hue, chroma, value);
        let change = |channel: usize| seen[channel].wrapping_sub(backdrop[channel]);
        let [red, green, blue] = [change(0), change(1), change(2)];
        let (top, bottom) = (red.max(green).max(blue), red.min(green).min(blue));
        // Pure white is glare, or a pixel that has left the camera's view.
        let white = (value == u8::MAX) & (chroma == 0);
        let bright = top.wrapping_sub(bottom.max(0)) >= i16::from(faintest) << 3;
        Self { rgb: [red, green, blue], lit: (bright & !white) | (faintest == 0) }
    }

    /// Red less green, and green less blue. They tell the colour apart from the brightness.
    #[inline(always)]
    fn differences(&self) -> [i16; 2] {
        [self.rgb[0].wrapping_sub(self.rgb[1]), self.rgb[1].wrapping_sub(self.rgb[2])]
    }
}

/// The sums over a block for one run of pixels.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Sums {
    count: [i16; RUN],
    ticks: [u16; RUN],
    rgb: [[i16; RUN]; 3],
    /// The range of each of the two differences.
    lowest: [[i16; RUN]; 2],
    highest: [[i16; RUN]; 2],
}

impl Sums {
    const NONE: Self = Self {
        count: [0; RUN],
        ticks: [0; RUN],
        rgb: [[0; RUN]; 3],
        lowest: [[i16::MAX; RUN]; 2],
        highest: [[i16::MIN; RUN]; 2],
    };

    #[inline(always)]
    fn add(&mut self, at: usize, change: Change, tick: u16) {
        let keep = i16::from(change.lit).wrapping_neg();
        self.count[at] = self.count[at].wrapping_sub(keep);
        self.ticks[at] = self.ticks[at].wrapping_add(tick & keep as u16);
        for (sums, part) in self.rgb.iter_mut().zip(change.rgb) {
            sums[at] = sums[at].saturating_add(part & keep);
        }
        for (which, difference) in change.differences().into_iter().enumerate() {
            self.lowest[which][at] = self.lowest[which][at].min(if change.lit { difference } else { i16::MAX });
            self.highest[which][at] = self.highest[which][at].max(if change.lit { difference } else { i16::MIN });
        }
    }

    /// Adds one frame's hue, chroma and value.
    #[inline(always)]
    fn add_frame(
        &mut self,
        (hue, chroma, value): (&[u16; RUN], &[u8; RUN], &[u8; RUN]),
        backdrop: &BackdropRun,
        faintest: u8,
        tick: u16,
    ) {
        let [red, green, blue] = &backdrop.rgb;
        for at in 0..RUN {
            self.add(at, Change::new((hue[at], chroma[at], value[at]), [red[at], green[at], blue[at]], faintest), tick);
        }
    }

    /// Whether a pixel's colours range over more than their mean chroma and [`LEAST_TOLERANCE`].
    #[inline(always)]
    fn has_outlier(&self, at: usize) -> bool {
        let (red, green, blue) = (i32::from(self.rgb[0][at]), i32::from(self.rgb[1][at]), i32::from(self.rgb[2][at]));
        let range = |which: usize| self.highest[which][at].saturating_sub(self.lowest[which][at]);
        let (range, chroma) = (range(0).max(range(1)), red.max(green).max(blue) - red.min(green).min(blue));
        (range > LEAST_TOLERANCE) & (i32::from(range) * i32::from(self.count[at]) > chroma)
    }
}

/// Run number `run` of a plane. The picture may end inside its last run, which is then filled with zeros.
#[inline(always)]
fn padded<T: Copy + Default>(plane: &[T], run: usize) -> [T; RUN] {
    let (whole, rest) = plane.as_chunks::<RUN>();
    whole.get(run).copied().unwrap_or_else(|| std::array::from_fn(|at| rest.get(at).copied().unwrap_or_default()))
}

/// The mean colours of a run of pixels.
#[inline(always)]
fn colours(sums: &Sums, backdrop: &BackdropRun, block: &Block, faintest: u8) -> ColourLanes {
    let top = |[red, green, blue]: [f32; 3]| larger(red, larger(green, blue));
    let (mut colours, delay, frames) = (ColourLanes::default(), block.delay(), block.frames.len() as i16);
    for at in 0..RUN {
        let count = sums.count[at];
        let (each, level) = (f32::from(count.max(1)).recip(), f32::from(PARTS).recip());
        let mean = |channel: usize| f32::from(sums.rgb[channel][at]) * each * level;
        let behind = |channel: usize| f32::from(backdrop.rgb[channel][at]) * level;
        let change = [mean(0), mean(1), mean(2)];
        let behind = [behind(0), behind(1), behind(2)];
        let seen = [behind[0] + change[0], behind[1] + change[1], behind[2] + change[2]];
        let colour = Colour {
            hue: hue(crystal_light(seen, behind)),
            chroma: top(change) + top([-change[0], -change[1], -change[2]]),
            value: top(change),
            luma: Some(luma(change)),
            frames: count as u16,
            clipped: top(seen) > CLIPPED,
            delay: delay(f32::from(sums.ticks[at]) * each),
        };
        // A faint colour in only a few of the block's frames is noise.
        let is_clear = (count > frames / 2) | (colour.chroma >= 2.5 * f32::from(faintest));
        colours.set(at, colour, (count > 0) & is_clear);
    }
    colours
}

impl Backdrop {
    /// The mean of frames in which the crystals are dark.
    pub fn of(block: &Block, pixels: usize) -> Self {
        let count = block.frames.len().max(1) as f32;
        let run = |run: usize| {
            with_vectors(
                #[inline(always)]
                || {
                    let mut sums = [[0i16; RUN]; 3];
                    for (frame, _) in planes(block) {
                        let (hue, chroma, value) =
                            (padded(frame.hue, run), padded(frame.chroma, run), padded(frame.value, run));
                        for at in 0..RUN {
                            for (sums, level) in sums.iter_mut().zip(levels(hue[at], chroma[at], value[at])) {
                                sums[at] = sums[at].saturating_add(level);
                            }
                        }
                    }
                    sums.as_flattened_mut()
                        .iter_mut()
                        .for_each(|sum| *sum = (f32::from(*sum) / count + 0.5).floor() as i16);
                    BackdropRun { rgb: sums }
                },
            )
        };
        Self((0..pixels.div_ceil(RUN)).into_par_iter().map(run).collect())
    }

    /// The numbers of those `runs`, which lie in one tile, in which some pixel is bright enough to be lit in some frame.
    #[inline(always)]
    fn bright_runs(&self, block: &Block, runs: Range<usize>, faintest: u8) -> Vec<usize> {
        let (start, mut highest) = (runs.start * RUN, [0u8; TILE]);
        for (frame, _) in planes(block) {
            highest.iter_mut().zip(&frame.value[start..]).for_each(|(highest, value)| *highest = *value.max(highest));
        }
        let mut bright = Vec::with_capacity(runs.len());
        for (run, highest) in runs.zip(highest.as_chunks::<RUN>().0) {
            // No channel can have risen by more than the value less the backdrop's lowest channel.
            let [red, green, blue] = &self.0[run].rgb;
            let rise = |at: usize| (i16::from(highest[at]) * PARTS).wrapping_sub(red[at].min(green[at]).min(blue[at]));
            if (0..RUN).fold(faintest == 0, |any, at| any | (rise(at) >= i16::from(faintest) * PARTS)) {
                bright.push(run);
            }
        }
        bright
    }

    /// Sums each of `runs` into one of `sums`.
    #[inline(always)]
    fn sum(&self, block: &Block, runs: &[usize], faintest: u8, sums: &mut [Sums]) {
        let mut frames = planes(block).peekable();
        while let Some((frame, tick)) = frames.next() {
            let next = frames.peek().map_or(frame, |(next, _)| *next);
            let (next_hues, next_chromas) = (next.hue.as_chunks::<RUN>().0, next.chroma.as_chunks::<RUN>().0);
            let (hues, chromas, values) =
                (frame.hue.as_chunks().0, frame.chroma.as_chunks().0, frame.value.as_chunks().0);
            for (&run, sums) in runs.iter().zip(&mut *sums) {
                if let (Some(hue), Some(chroma), Some(value)) = (hues.get(run), chromas.get(run), values.get(run)) {
                    next_hues.get(run).into_iter().for_each(|hue| prefetch(hue));
                    next_chromas.get(run).into_iter().for_each(|chroma| prefetch(chroma));
                    values.get(run + TILE / RUN).into_iter().for_each(|value| prefetch(value));
                    sums.add_frame((hue, chroma, value), &self.0[run], faintest, tick);
                } else {
                    let last = (&padded(frame.hue, run), &padded(frame.chroma, run), &padded(frame.value, run));
                    sums.add_frame(last, &self.0[run], faintest, tick);
                }
            }
        }
    }

    /// Each frame's change at one pixel. An outlier, such as a flash or a dropped frame, does not count as lit.
    fn changes(&self, block: &Block, pixel: usize, faintest: u8) -> [Change; MOST_FRAMES] {
        let backdrop = self.0[pixel / RUN].rgb.each_ref().map(|run| run[pixel % RUN]);
        let mut changes = [Change::default(); MOST_FRAMES];
        for (change, (frame, _)) in changes.iter_mut().zip(planes(block)) {
            *change = Change::new((frame.hue[pixel], frame.chroma[pixel], frame.value[pixel]), backdrop, faintest);
        }
        let lit = || changes.iter().filter(|change| change.lit);
        let count = lit().count();
        let [red, green, blue] =
            [0, 1, 2].map(|channel| lit().map(|change| i32::from(change.rgb[channel])).sum::<i32>());
        let chroma = (red.max(green).max(blue) - red.min(green).min(blue)) / count.max(1) as i32;
        let tolerance = chroma.max(LEAST_TOLERANCE.into());
        let sorted = [0, 1].map(|which| {
            let mut sorted = changes.map(|change| if change.lit { change.differences()[which] } else { i16::MAX });
            sorted.sort_unstable();
            sorted.map(i32::from)
        });
        if sorted.iter().any(|sorted| sorted[count.saturating_sub(1)] - sorted[0] > tolerance) {
            for change in &mut changes {
                let near = |(difference, sorted): (i16, &[i32; MOST_FRAMES])| {
                    2 * (i32::from(difference) - sorted[count / 2]).abs() <= tolerance
                };
                change.lit &= change.differences().into_iter().zip(&sorted).all(near);
            }
        }
        changes
    }

    /// Which of the block's frames are in a pixel's mean.
    pub fn counted(&self, block: &Block, pixel: usize, faintest: u8) -> [bool; MOST_FRAMES] {
        self.changes(block, pixel, faintest).map(|change| change.lit)
    }

    /// Sums one pixel again without its outliers.
    #[cold]
    fn sum_again(&self, block: &Block, pixel: usize, faintest: u8, sums: &mut Sums, at: usize) {
        (sums.count[at], sums.ticks[at]) = (0, 0);
        sums.rgb.iter_mut().for_each(|sums| sums[at] = 0);
        for (change, (_, tick)) in self.changes(block, pixel, faintest).into_iter().zip(block.ticked()) {
            sums.add(at, change, tick);
        }
    }

    /// Calls `visit` with the place among `pixels` of each run's first pixel, and the run's colours. A pixel is lit if its
    /// change from the backdrop has a chroma of at least `faintest`. `pixels` begin a run, and lie within one [`TILE`].
    #[inline(always)]
    pub fn means(&self, block: &Block, pixels: Range<usize>, faintest: u8, mut visit: impl FnMut(usize, &ColourLanes)) {
        let mut sums = Vec::new();
        let runs = with_vectors(
            #[inline(always)]
            || {
                let runs = self.bright_runs(block, pixels.start / RUN..pixels.end.div_ceil(RUN), faintest);
                sums.resize(runs.len(), Sums::NONE);
                self.sum(block, &runs, faintest, &mut sums);
                runs
            },
        );
        for (run, sums) in runs.into_iter().zip(&mut sums) {
            sums.count[(pixels.end - run * RUN).min(RUN)..].fill(0);
            if (0..RUN).fold(false, |any, at| any | sums.has_outlier(at)) {
                for at in 0..RUN.min(pixels.end - run * RUN) {
                    if sums.has_outlier(at) {
                        self.sum_again(block, run * RUN + at, faintest, sums, at);
                    }
                }
            }
            prefetch(self.0.get(run + TILE / RUN..=run + TILE / RUN).unwrap_or_default());
            visit(run * RUN - pixels.start, &colours(sums, &self.0[run], block, faintest));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sensor::colour::{GREEN, test_frames};

    /// The stored hue of pure blue.
    const BLUE: u16 = 54_613;

    /// The backdrop is green (20, 80, 20). The crystals add only red, so their hue is 0 although the pixel is yellow.
    #[test]
    fn the_backdrop_dark_frames_and_flashes_are_left_out() {
        let (green, yellow, black, flash) = ((GREEN, 60, 80), (21_845, 60, 80), (0, 0, 0), (BLUE, 200, 250));
        let backdrop = Backdrop::of(&Block::new(&test_frames(&[green; 3])), 1);
        let frames = test_frames(&[green, yellow, black, yellow, flash, yellow, green]);
        let mut seen = Vec::new();
        backdrop.means(&Block::new(&frames), 0..1, 10, |_, colours| seen.push(colours.get(0)));
        let Colour { hue, chroma, frames: count, delay, .. } = seen[0];
        assert!(hue.abs() < 0.5 && (chroma - 60.0).abs() < 0.2 && count == 3 && delay.abs() < 1e-2, "{seen:?}");
        assert_eq!(backdrop.counted(&Block::new(&frames), 0, 10)[..7], [false, true, false, true, false, true, false]);
    }
}
