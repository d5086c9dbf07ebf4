//! Turns pixels into samples of time, temperature and weight, or into the reason that there is no sample.
//!
//! A [`Sensor`] reads liquid crystal colours or infrared temperatures. [`green_peak`] times one colour event instead.

mod backdrop;
mod choice;
mod colour;
pub mod green_peak;
mod hue_scale;
mod hue_table;
pub mod infrared;
mod optics;
mod raw_colour;
mod rgb;
mod samples;
mod summit;

use std::ops::Range;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use tlc_core::calibration::{self, Calibration, Direction};
use tlc_core::fast::prefetch;
use tlc_core::geometry::Rect;

use backdrop::Backdrop;
use colour::{Colour, ColourLanes, on_copy, with_vectors};
pub use hue_scale::HueScale;
pub use hue_table::ColourLimits;
use optics::{ColourQuality, OpticsLanes};
pub(crate) use samples::{LANES, SampleLanes, Samples, any};

use crate::Warning;
use crate::estimate::Reason;
use crate::video::{Block, TimedFrame};

/// The pixels that are handled together. Their sums stay in the processor's fastest cache.
pub const TILE: usize = 1024;

/// One pixel's mean over one block of frames.
///
/// The signal is what the camera measures, and its noise is about the same at every temperature. For crystals it is
/// hue in degrees. For an infrared camera it is the temperature, scaled to have a like noise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    /// °C. With several bands it is the mean over them, and [`Sensor::reading`] gives each band's own.
    pub temperature: f32,
    /// The mean time of its frames, in seconds after the block's middle.
    pub delay: f32,
    pub signal: f32,
    pub signal_per_kelvin: f32,
    /// One over the signal's variance, on a scale where one frame at chroma 100 has weight 1.
    pub weight: f32,
    pub frames: u16,
    /// Whether it is overexposed.
    pub clipped: bool,
    /// How bright and how colourful it is, of 255.
    luma: u8,
    chroma: u8,
}

/// What a sample's temperature stands for in one band.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// °C.
    pub temperature: f32,
    pub signal_per_kelvin: f32,
}

enum Instrument {
    /// With a backdrop, hue is that of the crystals' own light. Without one it is as the camera records it.
    Crystals {
        scale: HueScale,
        backdrop: Option<Backdrop>,
    },
    Infrared,
}

/// One frame of one pixel, for display.
#[derive(Clone, Copy, Debug, Default)]
pub struct Glance {
    /// Hue in degrees, and chroma of 255. An infrared frame has neither.
    pub colour: Option<(f32, f32)>,
    /// As in [`Sample`].
    pub temperature: Option<f32>,
}

/// Reads the temperature of each pixel of a picture.
pub struct Sensor {
    instrument: Instrument,
    frame: Rect,
    optics: Vec<OpticsLanes>,
    /// Where the backdrop was taken after time 0: its time, and the temperatures at which the crystals are lit.
    late_backdrop: Option<(f32, calibration::Backdrop)>,
}

impl Sensor {
    /// `quality` is what every pixel has shown so far.
    fn new(instrument: Instrument, frame: Rect, quality: ColourQuality) -> Self {
        let optics = vec![OpticsLanes::new(quality); (frame.width * frame.height).div_ceil(LANES)];
        Self { instrument, frame, optics, late_backdrop: None }
    }

    fn pixels(&self) -> usize {
        self.frame.width * self.frame.height
    }

    /// The index of a pixel's viewing angle in the hue scale, or why it is not to be solved.
    #[inline]
    fn angle(&self, pixel: usize) -> Result<u8, Reason> {
        let optics = &self.optics[pixel / LANES];
        optics.excluded[pixel % LANES].map_or(Ok(optics.angle[pixel % LANES]), Err)
    }

    fn quality(&self, pixel: usize) -> ColourQuality {
        self.optics[pixel / LANES].quality(pixel % LANES)
    }

    /// The calibration as it is read. An infrared sensor has none.
    #[inline]
    pub fn hue_scale(&self) -> Option<&HueScale> {
        match &self.instrument {
            Instrument::Crystals { scale, .. } => Some(scale),
            Instrument::Infrared => None,
        }
    }

    /// The pixels that it covers.
    pub fn frame(&self) -> Rect {
        self.frame
    }

    /// The coldest and the hottest temperature of each band, coldest band first. Infrared is one band without ends.
    pub fn bands(&self) -> Vec<[f64; 2]> {
        self.hue_scale().map_or_else(|| vec![[f64::NEG_INFINITY, f64::INFINITY]], HueScale::bands)
    }

    /// The 95% uncertainty of a wall temperature: `given`, and the calibration's residual.
    pub fn wall_uncertainty(&self, given: f64) -> f64 {
        given.hypot(2.0 * self.hue_scale().map_or(0.0, |scale| scale.residual))
    }

    /// Gives no value, for `reason`, to the pixels that are `excluded` and have no reason yet.
    pub fn exclude(&mut self, reason: Reason, excluded: impl Fn(usize) -> bool) {
        for pixel in (0..self.pixels()).filter(|pixel| excluded(*pixel)) {
            self.optics[pixel / LANES].excluded[pixel % LANES].get_or_insert(reason);
        }
    }

    /// Sets each pixel's viewing angle in degrees, for a calibration that records angles.
    pub fn set_angles(&mut self, angles: &[f32]) -> Result<()> {
        let Instrument::Crystals { scale, .. } = &self.instrument else { return Ok(()) };
        ensure!(angles.len() == self.pixels(), "there must be one viewing angle for each pixel");
        for (optics, angles) in self.optics.iter_mut().zip(angles.chunks(LANES)) {
            for (lane, &angle) in angles.iter().enumerate() {
                match scale.angle_index(angle.into()) {
                    Some(index) => optics.angle[lane] = index,
                    None => drop(optics.excluded[lane].get_or_insert(Reason::NoAngle)),
                }
            }
        }
        Ok(())
    }

    /// Notes the colours of a still, or of frames before the flow, inside the calibration or not. They show which colours
    /// are the pixel's own. With `is_baseline`, they are also what later colours must differ from.
    pub(crate) fn observe(&mut self, block: &Block, is_baseline: bool) {
        let pixels = self.pixels();
        self.optics.par_chunks_mut(TILE / LANES).enumerate().for_each(|(tile, optics)| {
            raw_colour::means(block, tile * TILE..pixels.min((tile + 1) * TILE), 0, |first, colours| {
                let optics = &mut optics[first / LANES];
                for lane in (0..LANES).filter(|lane| colours.lit[*lane]) {
                    optics.update(lane, true, |quality| quality.see_colour(colours.get(lane)));
                    if is_baseline {
                        optics.set_baseline(lane, colours.get(lane).into());
                    }
                }
            });
        });
    }

    /// The one loop over tiles, on all cores. `tiles` holds an estimator's state for each [`TILE`] pixels in turn.
    ///
    /// `estimate` gets that state and the tile's samples, and may refuse some of them.
    pub(crate) fn for_each_tile<T: Send>(
        &mut self,
        block: &Block,
        tiles: impl IndexedParallelIterator<Item = T>,
        estimate: impl Fn(T, &mut Samples) + Sync,
    ) {
        let (instrument, pixels) = (&self.instrument, self.pixels());
        let tiles = self.optics.par_chunks_mut(TILE / LANES).zip(tiles).enumerate().with_min_len(16);
        tiles.for_each_init(Samples::new, |samples, (tile, (optics, state))| {
            instrument.read(block, tile * TILE..pixels.min((tile + 1) * TILE), optics, samples);
            if samples.lanes.iter().all(SampleLanes::is_empty) {
                return;
            }
            estimate(state, samples);
            for &(at, reason) in &samples.refused {
                optics[at / LANES].update(at % LANES, true, |quality| quality.refuse(reason));
            }
            with_vectors(
                #[inline(always)]
                || {
                    for (optics, lanes) in optics.iter_mut().zip(&*samples.lanes).filter(|(_, lanes)| !lanes.is_empty())
                    {
                        optics.see(lanes);
                    }
                },
            );
        });
    }

    /// The sample that [`Self::for_each_tile`] gives for one pixel, and which of the block's frames are in it.
    pub(crate) fn sample(&self, block: &Block, pixel: usize) -> Option<(Sample, Vec<bool>)> {
        let (mut samples, lane) = (Samples::new(), pixel % LANES);
        self.instrument.read(block, pixel - lane..pixel + 1, &mut [self.optics[pixel / LANES]], &mut samples);
        let counted = match &self.instrument {
            Instrument::Crystals { scale, backdrop: None } => raw_colour::counted(block, pixel, scale.faintest),
            Instrument::Crystals { scale, backdrop: Some(backdrop) } => backdrop.counted(block, pixel, scale.faintest),
            Instrument::Infrared => infrared::counted(block, pixel),
        };
        Some((samples.get(lane)?, counted.into()))
    }

    /// What one frame shows at one pixel, however faint.
    pub(crate) fn glance(&self, frame: &TimedFrame, pixel: usize) -> Glance {
        let block = Block::new(std::slice::from_ref(frame));
        let Instrument::Crystals { scale, backdrop } = &self.instrument else {
            return Glance {
                colour: None,
                temperature: self.sample(&block, pixel).map(|(sample, _)| sample.temperature),
            };
        };
        let (mut seen, lane) = (Colour::default(), pixel % LANES);
        let visit = |_, colours: &ColourLanes| seen = colours.get(lane);
        match backdrop {
            Some(backdrop) => backdrop.means(&block, pixel - lane..pixel + 1, 0, visit),
            None => raw_colour::means(&block, pixel - lane..pixel + 1, 0, visit),
        }
        let angle = self.angle(pixel).ok().filter(|_| seen.chroma >= scale.faintest.into());
        let temperature = angle.and_then(|angle| scale.temperature(angle, pixel, seen.hue));
        Glance { colour: Some((seen.hue, seen.chroma)), temperature }
    }

    /// The temperature of a hue at a pixel, with no regard to its chroma.
    #[inline]
    pub(crate) fn temperature(&self, pixel: usize, hue: f32) -> Option<f32> {
        self.hue_scale()?.temperature(self.angle(pixel).ok()?, pixel, hue)
    }

    /// The signal, and its change for each kelvin, that gave a sample this temperature.
    pub(crate) fn signal(&self, pixel: usize, temperature: f32) -> (f32, f32) {
        match &self.instrument {
            Instrument::Crystals { scale, .. } => scale.hue(self.angle(pixel).unwrap_or(0), temperature),
            Instrument::Infrared => (infrared::SIGNAL_PER_KELVIN * temperature, infrared::SIGNAL_PER_KELVIN),
        }
    }

    /// What `signal` stands for if it comes from `band`. `None` outside that band's calibration.
    pub fn reading(&self, pixel: usize, band: usize, signal: f32) -> Option<Reading> {
        self.hue_scale()?.reading((pixel < self.pixels()).then(|| self.angle(pixel))?.ok()?, pixel, band, signal)
    }

    /// Whether any of a pixel's samples was overexposed.
    pub(crate) fn was_clipped(&self, pixel: usize) -> bool {
        self.quality(pixel).clipped
    }

    /// Why a pixel is not to be solved, if it is not.
    pub(crate) fn admits(&self, pixel: usize) -> Result<(), Reason> {
        self.angle(pixel).map(drop)
    }

    /// A pixel's answer, unless its colours were not its own. `answer` is `None` where it had no samples.
    pub(crate) fn verdict<T>(&self, pixel: usize, answer: Option<Result<T, Reason>>) -> Result<T, Reason> {
        self.admits(pixel)?;
        self.quality(pixel).verdict(answer)
    }
}

/// Warns where a test runs the other way from its calibration.
pub fn check_direction(calibration: &Calibration, test: Direction) -> Option<Warning> {
    let made = calibration.direction;
    (made != test && made != Direction::Unknown).then_some(Warning::Hysteresis { made, test })
}

impl Instrument {
    /// Fills `samples` with those of `pixels`, which begin with the first lane of `optics` and lie within one [`TILE`].
    fn read(&self, block: &Block, pixels: Range<usize>, optics: &mut [OpticsLanes], samples: &mut Samples) {
        let start = pixels.start;
        samples.begin(start);
        let Self::Crystals { scale, backdrop } = self else {
            return infrared::means(block, pixels, |at, sample| {
                samples.lanes[at / LANES].set(at % LANES, sample, optics[at / LANES].excluded[at % LANES].is_none());
            });
        };
        let mut read = |first: usize, colours: &ColourLanes| {
            prefetch(optics.get(first / LANES + 1..first / LANES + 2).unwrap_or_default());
            let (optics, samples) = (&mut optics[first / LANES], &mut samples.lanes[first / LANES]);
            with_vectors(
                #[inline(always)]
                || scale.read(start + first, colours, optics, samples),
            );
        };
        with_vectors(
            #[inline(always)]
            || match backdrop {
                Some(backdrop) => backdrop.means(block, pixels, scale.faintest, &mut read),
                None => raw_colour::means(block, pixels, scale.faintest, &mut read),
            },
        );
    }
}
