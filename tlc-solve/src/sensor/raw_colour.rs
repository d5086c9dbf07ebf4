//! The mean colour of each pixel over a block, as the camera records it.
//!
//! The sums are the only work done for every pixel of every frame. They are integer arithmetic on vectors.

use std::ops::Range;

use tlc_core::colour::HUE_OFFSET;

use super::colour::{CLIPPED, Colour, ColourLanes, planes, with_vectors};
use super::{LANES, TILE};
use crate::video::{Block, MOST_FRAMES};

/// Degrees for each step of a 12-bit hue.
const DEGREES: f32 = 360.0 / 4096.0;
/// Where a block's hues span over twice this, those further than this from their median are outliers: 25°.
const OUTLIER: u16 = (25.0 / DEGREES) as u16;

#[derive(Clone, PartialEq, Debug)]
#[repr(align(64))]
struct Sums {
    count: [u16; TILE],
    hue: [u16; TILE],
    chroma: [u16; TILE],
    value: [u16; TILE],
    ticks: [u16; TILE],
    lowest: [u16; TILE],
    highest: [u16; TILE],
}

impl Sums {
    fn new() -> Self {
        let zero = [0; TILE];
        Self { count: zero, hue: zero, chroma: zero, value: zero, ticks: zero, lowest: [u16::MAX; TILE], highest: zero }
    }

    #[inline(always)]
    fn add(&mut self, at: usize, (hue, chroma, value): (u16, u8, u8), tick: u16, counts: bool) {
        let (keep, hue) = (u16::from(counts).wrapping_neg(), hue >> 4);
        let add = |sum: &mut u16, part: u16| *sum = sum.wrapping_add(part & keep);
        add(&mut self.count[at], 1);
        add(&mut self.hue[at], hue);
        add(&mut self.chroma[at], chroma.into());
        add(&mut self.value[at], value.into());
        add(&mut self.ticks[at], tick);
        self.lowest[at] = self.lowest[at].min(hue | !keep);
        self.highest[at] = self.highest[at].max(hue & keep);
    }

    /// Adds up `pixels`, and says whether any has colour.
    #[inline(always)]
    fn add_block(&mut self, block: &Block, pixels: Range<usize>, faintest: u8) -> bool {
        let mut coloured = false;
        for (frame, tick) in planes(block) {
            let chroma = &frame.chroma[pixels.clone()];
            if chroma.iter().fold(0, |most, &chroma| chroma.max(most)) >= faintest {
                let row = frame.hue[pixels.clone()].iter().zip(chroma).zip(&frame.value[pixels.clone()]);
                for (at, ((&hue, &chroma), &value)) in (0..TILE).zip(row) {
                    self.add(at, (hue, chroma, value), tick, chroma >= faintest);
                }
                coloured = true;
            }
        }
        coloured
    }

    /// Sums one pixel again without its outliers.
    #[cold]
    fn add_again(&mut self, block: &Block, at: usize, pixel: usize, faintest: u8) {
        (self.count[at], self.hue[at], self.chroma[at], self.value[at], self.ticks[at]) = (0, 0, 0, 0, 0);
        for ((frame, tick), counts) in planes(block).zip(counted(block, pixel, faintest)) {
            self.add(at, (frame.hue[pixel], frame.chroma[pixel], frame.value[pixel]), tick, counts);
        }
    }
}

/// Which of the block's frames are in a pixel's mean: those that have colour and are not outliers.
pub fn counted(block: &Block, pixel: usize, faintest: u8) -> [bool; MOST_FRAMES] {
    let mut hues = [None; MOST_FRAMES];
    for (hue, (frame, _)) in hues.iter_mut().zip(planes(block)) {
        *hue = (frame.chroma[pixel] >= faintest).then_some(frame.hue[pixel] >> 4);
    }
    let mut sorted = hues.map(|hue| hue.unwrap_or(u16::MAX));
    sorted.sort_unstable();
    let count = hues.iter().flatten().count();
    let (span, median) = (sorted[count.saturating_sub(1)] - sorted[0], sorted[count / 2]);
    hues.map(|hue| hue.is_some_and(|hue| span <= 2 * OUTLIER || hue.abs_diff(median) <= OUTLIER))
}

/// Calls `visit` with the place among `pixels` of the first of each [`LANES`] pixels, and their colours. A pixel is lit if
/// it has chroma of at least `faintest` in some frame. There are at most [`TILE`] pixels.
#[inline(always)]
pub fn means(block: &Block, pixels: Range<usize>, faintest: u8, mut visit: impl FnMut(usize, &ColourLanes)) {
    let mut sums = Sums::new();
    let coloured = with_vectors(
        #[inline(always)]
        || sums.add_block(block, pixels.clone(), faintest),
    );
    let delay = block.delay();
    for first in (0..TILE).step_by(LANES).take_while(|first| coloured && *first < pixels.len()) {
        if sums.count[first..first + LANES] == [0; LANES] {
            continue;
        }
        for at in first..first + LANES {
            if sums.highest[at].saturating_sub(sums.lowest[at]) > 2 * OUTLIER {
                sums.add_again(block, at, pixels.start + at, faintest);
            }
        }
        let mut colours = ColourLanes::default();
        for (lane, at) in (first..first + LANES).enumerate() {
            let each = f32::from(sums.count[at]).recip();
            let value = f32::from(sums.value[at]) * each;
            let colour = Colour {
                // Dropping four bits lost 7.5 sixteenths of a step on average.
                hue: (f32::from(sums.hue[at]) * each + 7.5 / 16.0) * DEGREES + HUE_OFFSET as f32,
                chroma: f32::from(sums.chroma[at]) * each,
                value,
                luma: None,
                frames: sums.count[at],
                clipped: value > CLIPPED,
                delay: delay(f32::from(sums.ticks[at]) * each),
            };
            colours.set(lane, colour, sums.count[at] > 0);
        }
        visit(first, &colours);
    }
}

#[cfg(test)]
mod tests {
    use tlc_core::stream::{Plane, Record};

    use super::*;
    use crate::sensor::colour::test_frames;
    use crate::video::TimedFrame;

    #[test]
    fn dark_frames_and_outliers_are_left_out() {
        // Code 32768 is 120°, and each 1820 more is 10°.
        let frames =
            test_frames(&[(32768, 100), (0, 3), (34588, 100), (60000, 100), (36408, 100)].map(|(h, c)| (h, c, c)));
        let mut seen = Vec::new();
        means(&Block::new(&frames), 0..1, 10, |_, colours| seen.push(colours.get(0)));
        assert_eq!(seen[0].frames, 3);
        assert!((seen[0].hue - 130.0).abs() < 0.1 && seen[0].delay.abs() < 1e-3, "{seen:?}");
        assert_eq!(counted(&Block::new(&frames), 0, 10)[..5], [true, false, true, false, true]);
    }

    #[test]
    fn vectors_sum_as_plain_code_does() {
        let hue: Vec<u16> = (0..2000u32).map(|at| (at * at * 37) as u16).collect();
        let chroma: Vec<u8> = hue.iter().map(|hue| (hue % 251) as u8).collect();
        let frame = |at: usize| {
            let planes = [
                Plane::U16(hue[at * 50..].into()),
                Plane::U8(chroma[at * 50..].into()),
                Plane::U8(chroma[at..].into()),
            ];
            TimedFrame::new(at as f64, Record { planes: planes.into(), ..Record::default() })
        };
        let frames: Vec<_> = (0..MOST_FRAMES).map(frame).collect();
        let (block, mut vector, mut plain) = (Block::new(&frames), Sums::new(), Sums::new());
        with_vectors(
            #[inline(always)]
            || vector.add_block(&block, 3..512, 40),
        );
        assert!(plain.add_block(&block, 3..512, 40));
        assert_eq!(vector, plain);
    }
}
