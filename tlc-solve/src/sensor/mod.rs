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
mod quality;
mod raw_colour;
mod rgb;
mod samples;
mod summit;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use tlc_core::calibration::{self, Calibration, Direction};
use tlc_core::geometry::Rect;

use backdrop::Backdrop;
use colour::Colour;
pub(crate) use colour::with_vectors;
pub use hue_scale::HueScale;
use hue_table::Baseline;
pub use hue_table::ColourLimits;
use quality::ColourQuality;
pub(crate) use samples::{LANES, SampleLanes, Samples};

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

/// What a sensor knows of one pixel.
#[derive(Clone, Copy, Debug)]
struct PixelOptics {
    /// The index of its viewing angle in the hue scale, or why it is not to be solved.
    angle: Result<u8, Reason>,
    baseline: Baseline,
    quality: ColourQuality,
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
    pixels: Vec<PixelOptics>,
    /// Where the backdrop was taken after time 0: its time, and the temperatures at which the crystals are lit.
    late_backdrop: Option<(f32, calibration::Backdrop)>,
}

impl Sensor {
    fn new(instrument: Instrument, frame: Rect) -> Self {
        let nothing_seen =
            if matches!(instrument, Instrument::Infrared) { Reason::NoReading } else { Reason::NoColour };
        let pixel =
            PixelOptics { angle: Ok(0), baseline: Baseline::default(), quality: ColourQuality::new(nothing_seen) };
        Self { instrument, frame, pixels: vec![pixel; frame.width * frame.height], late_backdrop: None }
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
        for (_, pixel) in self.pixels.iter_mut().enumerate().filter(|(index, _)| excluded(*index)) {
            pixel.angle = pixel.angle.and(Err(reason));
        }
    }

    /// Sets each pixel's viewing angle in degrees, for a calibration that records angles.
    pub fn set_angles(&mut self, angles: &[f32]) -> Result<()> {
        let Instrument::Crystals { scale, .. } = &self.instrument else { return Ok(()) };
        ensure!(angles.len() == self.pixels.len(), "there must be one viewing angle for each pixel");
        for (pixel, &angle) in self.pixels.iter_mut().zip(angles) {
            pixel.angle = pixel.angle.and(scale.angle_index(angle.into()).ok_or(Reason::NoAngle));
        }
        Ok(())
    }

    /// Notes the colours of a still, inside the calibration or not. They show which colours are the pixel's own.
    pub(crate) fn observe(&mut self, still: &Block) {
        self.for_each_raw_colour(still, |pixel, colour| pixel.quality.see_colour(colour));
    }

    fn for_each_raw_colour(&mut self, block: &Block, visit: impl Fn(&mut PixelOptics, Colour) + Sync) {
        self.pixels.par_chunks_mut(TILE).enumerate().for_each(|(tile, pixels)| {
            let range = tile * TILE..tile * TILE + pixels.len();
            raw_colour::means(block, range, 0, |at, colour| visit(&mut pixels[at], colour));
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
        let instrument = &self.instrument;
        let tiles = self.pixels.par_chunks_mut(TILE).zip(tiles).enumerate().with_min_len(16);
        tiles.for_each_init(Samples::new, |samples, (tile, (pixels, state))| {
            with_vectors(
                #[inline(always)]
                || instrument.read_tile(block, tile * TILE, pixels, samples),
            );
            if samples.places.is_empty() {
                return;
            }
            estimate(state, samples);
            samples.refused.iter().for_each(|&(at, reason)| pixels[at].quality.refuse(reason));
            for &at in &samples.places {
                if let Some(Sample { luma, chroma, clipped, .. }) = samples.get(at.into()) {
                    let quality = &mut pixels[usize::from(at)].quality;
                    quality.see(luma, chroma);
                    quality.clipped |= clipped;
                }
            }
        });
    }

    /// The sample that [`Self::for_each_tile`] gives for one pixel, and which of the block's frames are in it.
    pub(crate) fn sample(&self, block: &Block, pixel: usize) -> Option<(Sample, Vec<bool>)> {
        let mut samples = Samples::new();
        self.instrument.read_tile(block, pixel, &mut [self.pixels[pixel]], &mut samples);
        let counted = match &self.instrument {
            Instrument::Crystals { scale, backdrop: None } => raw_colour::counted(block, pixel, scale.faintest),
            Instrument::Crystals { scale, backdrop: Some(backdrop) } => backdrop.counted(block, pixel, scale.faintest),
            Instrument::Infrared => infrared::counted(block, pixel),
        };
        Some((samples.get(0)?, counted.into()))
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
        let mut seen = Colour::default();
        match backdrop {
            Some(backdrop) => backdrop.means(&block, pixel..pixel + 1, 0, |_, colour| seen = colour),
            None => raw_colour::means(&block, pixel..pixel + 1, 0, |_, colour| seen = colour),
        }
        let angle = self.pixels[pixel].angle.ok().filter(|_| seen.chroma >= scale.faintest.into());
        let temperature = angle.and_then(|angle| scale.temperature(angle, pixel, seen.hue));
        Glance { colour: Some((seen.hue, seen.chroma)), temperature }
    }

    /// The temperature of a hue at a pixel, with no regard to its chroma.
    #[inline]
    pub(crate) fn temperature(&self, pixel: usize, hue: f32) -> Option<f32> {
        self.hue_scale()?.temperature(self.pixels[pixel].angle.ok()?, pixel, hue)
    }

    /// The signal, and its change for each kelvin, that gave a sample this temperature.
    pub(crate) fn signal(&self, pixel: usize, temperature: f32) -> (f32, f32) {
        match &self.instrument {
            Instrument::Crystals { scale, .. } => scale.hue(self.pixels[pixel].angle.unwrap_or(0), temperature),
            Instrument::Infrared => (infrared::SIGNAL_PER_KELVIN * temperature, infrared::SIGNAL_PER_KELVIN),
        }
    }

    /// What `signal` stands for if it comes from `band`. `None` outside that band's calibration.
    pub fn reading(&self, pixel: usize, band: usize, signal: f32) -> Option<Reading> {
        self.hue_scale()?.reading(self.pixels.get(pixel)?.angle.ok()?, pixel, band, signal)
    }

    /// Whether any of a pixel's samples was overexposed.
    pub(crate) fn was_clipped(&self, pixel: usize) -> bool {
        self.pixels[pixel].quality.clipped
    }

    /// Why a pixel is not to be solved, if it is not.
    pub(crate) fn admits(&self, pixel: usize) -> Result<(), Reason> {
        self.pixels[pixel].angle.map(drop)
    }

    /// A pixel's answer, unless its colours were not its own. `answer` is `None` where it had no samples.
    pub(crate) fn verdict<T>(&self, pixel: usize, answer: Option<Result<T, Reason>>) -> Result<T, Reason> {
        self.admits(pixel)?;
        self.pixels[pixel].quality.verdict(answer)
    }
}

/// Warns where a test runs the other way from its calibration.
pub fn check_direction(calibration: &Calibration, test: Direction) -> Option<Warning> {
    let made = calibration.direction;
    (made != test && made != Direction::Unknown).then_some(Warning::Hysteresis { made, test })
}

impl Instrument {
    /// Fills `samples` with those of `pixels`. `start` is the first one's index.
    #[inline(always)]
    fn read_tile(&self, block: &Block, start: usize, pixels: &mut [PixelOptics], samples: &mut Samples) {
        samples.begin(start);
        let range = start..start + pixels.len();
        let Self::Crystals { scale, backdrop } = self else {
            return infrared::means(block, range, |at, sample| {
                if pixels[at].angle.is_ok() {
                    samples.set(at, sample);
                }
            });
        };
        let mut tile = TileReader { scale, start, pixels, samples };
        match backdrop {
            Some(backdrop) => backdrop.means(
                block,
                range,
                scale.faintest,
                #[inline(always)]
                |at, colour| tile.read(at, colour),
            ),
            None => raw_colour::means(
                block,
                range,
                scale.faintest,
                #[inline(always)]
                |at, colour| tile.read(at, colour),
            ),
        }
    }
}

/// Turns the colours of one tile into samples.
struct TileReader<'a> {
    scale: &'a HueScale,
    start: usize,
    pixels: &'a mut [PixelOptics],
    samples: &'a mut Samples,
}

impl TileReader<'_> {
    #[inline(always)]
    fn read(&mut self, at: usize, colour: Colour) {
        let PixelOptics { angle: Ok(angle), baseline, quality } = &mut self.pixels[at] else { return };
        match self.scale.sample(*angle, self.start + at, colour, *baseline) {
            Ok(sample) => self.samples.set(at, sample),
            Err(reason) => quality.refuse(reason),
        }
    }
}
