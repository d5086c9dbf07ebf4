//! What a sensor knows of each pixel apart from h: how it is seen, whether its colours are its own, and why any could
//! not be used.

use std::hint::select_unpredictable;

use super::colour::{Colour, luma_deficit};
use super::hue_table::Baseline;
use super::{LANES, SampleLanes, on_copy};
use crate::estimate::Reason;

/// Crystals that light up raise luma by over this share of their chroma, at any hue from orange-red to blue.
const LEAST_LUMA_RISE: f32 = 0.3;

/// The ranges of a pixel's luma and chroma, and the reason for the refused sample that came nearest to being used.
#[derive(Clone, Copy, Debug)]
pub struct ColourQuality {
    luma: [u8; 2],
    chroma: [u8; 2],
    refusal: Reason,
    /// Whether any sample that was used was overexposed.
    pub clipped: bool,
}

impl ColourQuality {
    /// `nothing_seen` is the reason for a pixel that never has a sample to refuse.
    pub fn new(nothing_seen: Reason) -> Self {
        Self { luma: [u8::MAX, 0], chroma: [u8::MAX, 0], refusal: nothing_seen, clipped: false }
    }

    #[inline(always)]
    pub fn see(&mut self, luma: u8, chroma: u8) {
        let widened = |[low, high]: [u8; 2], level: u8| [low.min(level), high.max(level)];
        (self.luma, self.chroma) = (widened(self.luma, luma), widened(self.chroma, chroma));
    }

    /// Sees a colour that may be outside the calibration.
    pub fn see_colour(&mut self, colour: Colour) {
        self.see((colour.value - luma_deficit(colour.hue) * colour.chroma) as u8, colour.chroma as u8);
    }

    #[inline(always)]
    pub fn refuse(&mut self, reason: Reason) {
        let is_nearer = (self.refusal == Reason::NoReading) | (reason as u8 > self.refusal as u8);
        self.refusal = select_unpredictable(is_nearer, reason, self.refusal);
    }

    /// The pixel's answer, where `answer` is `None` if it has no samples.
    ///
    /// Video codecs spread chroma, but not luma, over a dark neighbour such as a rib. So a pixel that went from grey
    /// to coloured with no change in luma has no crystals of its own.
    pub fn verdict<T>(&self, answer: Option<Result<T, Reason>>) -> Result<T, Reason> {
        let ([dark, bright], [grey, vivid]) = (self.luma.map(f32::from), self.chroma.map(f32::from));
        let answer = answer.ok_or(self.refusal)??;
        let borrowed = grey < 0.5 * vivid && bright - dark < LEAST_LUMA_RISE * (vivid - grey);
        if borrowed { Err(Reason::Dim) } else { Ok(answer) }
    }
}

/// The optics of [`LANES`] neighbouring pixels, with one array for each quantity so that they are used on vectors.
#[derive(Clone, Copy)]
pub struct OpticsLanes {
    /// The index of the viewing angle in the hue scale.
    pub angle: [u8; LANES],
    /// Why a pixel is not to be solved.
    pub excluded: [Option<Reason>; LANES],
    baseline_hue: [i16; LANES],
    baseline_chroma: [u8; LANES],
    luma: [[u8; LANES]; 2],
    chroma: [[u8; LANES]; 2],
    refusal: [Reason; LANES],
    clipped: [bool; LANES],
}

impl OpticsLanes {
    /// Pixels that all have this quality so far.
    pub fn new(quality: ColourQuality) -> Self {
        Self {
            angle: [0; LANES],
            excluded: [None; LANES],
            baseline_hue: [0; LANES],
            baseline_chroma: [0; LANES],
            luma: quality.luma.map(|level| [level; LANES]),
            chroma: quality.chroma.map(|level| [level; LANES]),
            refusal: [quality.refusal; LANES],
            clipped: [quality.clipped; LANES],
        }
    }

    #[inline(always)]
    pub fn baseline(&self, lane: usize) -> Baseline {
        Baseline { hue: self.baseline_hue[lane], chroma: self.baseline_chroma[lane] }
    }

    pub fn set_baseline(&mut self, lane: usize, baseline: Baseline) {
        (self.baseline_hue[lane], self.baseline_chroma[lane]) = (baseline.hue, baseline.chroma);
    }

    #[inline(always)]
    pub fn quality(&self, lane: usize) -> ColourQuality {
        let (luma, chroma) = ([self.luma[0][lane], self.luma[1][lane]], [self.chroma[0][lane], self.chroma[1][lane]]);
        ColourQuality { luma, chroma, refusal: self.refusal[lane], clipped: self.clipped[lane] }
    }

    /// Changes a pixel's quality if that `is_wanted`, with no branch.
    #[inline(always)]
    pub fn update(&mut self, lane: usize, is_wanted: bool, change: impl FnOnce(&mut ColourQuality)) {
        let (old, mut new) = (self.quality(lane), self.quality(lane));
        change(&mut new);
        for end in 0..2 {
            self.luma[end][lane] = select_unpredictable(is_wanted, new.luma[end], old.luma[end]);
            self.chroma[end][lane] = select_unpredictable(is_wanted, new.chroma[end], old.chroma[end]);
        }
        self.refusal[lane] = select_unpredictable(is_wanted, new.refusal, old.refusal);
        self.clipped[lane] = select_unpredictable(is_wanted, new.clipped, old.clipped);
    }

    /// Notes the samples that were used.
    #[inline(always)]
    pub fn see(&mut self, samples: &SampleLanes) {
        on_copy(
            self,
            #[inline(always)]
            |optics| {
                for lane in 0..LANES {
                    let sample = samples.get(lane);
                    optics.update(lane, samples.present[lane], |quality| {
                        quality.see(sample.luma, sample.chroma);
                        quality.clipped |= sample.clipped;
                    });
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colour_without_light_belongs_to_a_neighbour() {
        let verdict = |seen: &[(u8, u8)]| {
            let mut quality = ColourQuality::new(Reason::NoColour);
            seen.iter().for_each(|&(luma, chroma)| quality.see(luma, chroma));
            quality.verdict(Some(Ok(())))
        };
        assert_eq!(verdict(&[(60, 2), (64, 50), (58, 45)]), Err(Reason::Dim));
        assert_eq!(verdict(&[(60, 2), (110, 50)]), Ok(()));
        // One still gives no grounds for doubt.
        assert_eq!(verdict(&[(64, 50)]), Ok(()));
    }
}
