//! The samples of one tile of pixels, with one array for each quantity so that they can be used on vectors.

use super::{Sample, TILE};
use crate::estimate::Reason;

/// The neighbouring pixels that are fitted at once: as many as the widest vector holds.
pub const LANES: usize = 16;

/// The samples of [`LANES`] pixels. A lane without one holds an old sample.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct SampleLanes {
    temperature: [f32; LANES],
    delay: [f32; LANES],
    signal: [f32; LANES],
    signal_per_kelvin: [f32; LANES],
    weight: [f32; LANES],
    frames: [u16; LANES],
    clipped: [bool; LANES],
    luma: [u8; LANES],
    chroma: [u8; LANES],
    pub present: [bool; LANES],
}

impl SampleLanes {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Sample {
        Sample {
            temperature: self.temperature[lane],
            delay: self.delay[lane],
            signal: self.signal[lane],
            signal_per_kelvin: self.signal_per_kelvin[lane],
            weight: self.weight[lane],
            frames: self.frames[lane],
            clipped: self.clipped[lane],
            luma: self.luma[lane],
            chroma: self.chroma[lane],
        }
    }
}

/// What one block gave in one tile. A pixel's place counts from the tile's first pixel.
pub struct Samples {
    /// The index in the picture of the tile's first pixel.
    pub first: usize,
    pub lanes: Box<[SampleLanes; TILE / LANES]>,
    /// The places that were given a sample.
    pub(super) places: Vec<u16>,
    pub(super) refused: Vec<(usize, Reason)>,
}

impl Samples {
    pub(super) fn new() -> Self {
        Self { first: 0, lanes: Box::new([SampleLanes::default(); _]), places: Vec::new(), refused: Vec::new() }
    }

    /// Empties it for the tile that begins at pixel `first`.
    pub(super) fn begin(&mut self, first: usize) {
        self.first = first;
        self.lanes.iter_mut().for_each(|lanes| lanes.present = [false; LANES]);
        self.places.clear();
        self.refused.clear();
    }

    #[inline(always)]
    pub(super) fn set(&mut self, at: usize, sample: Sample) {
        let (lanes, lane) = (&mut self.lanes[at % TILE / LANES], at % LANES);
        (lanes.temperature[lane], lanes.delay[lane], lanes.weight[lane]) =
            (sample.temperature, sample.delay, sample.weight);
        (lanes.signal[lane], lanes.signal_per_kelvin[lane]) = (sample.signal, sample.signal_per_kelvin);
        (lanes.frames[lane], lanes.clipped[lane]) = (sample.frames, sample.clipped);
        (lanes.luma[lane], lanes.chroma[lane], lanes.present[lane]) = (sample.luma, sample.chroma, true);
        self.places.push(at as u16);
    }

    /// The sample at a place, unless there is none or it was refused.
    #[inline(always)]
    pub fn get(&self, at: usize) -> Option<Sample> {
        let lanes = &self.lanes[at % TILE / LANES];
        lanes.present[at % LANES].then(|| lanes.get(at % LANES))
    }

    /// Takes a sample out, and gives the pixel the reason.
    pub fn refuse(&mut self, at: usize, reason: Reason) {
        self.lanes[at % TILE / LANES].present[at % LANES] = false;
        self.refused.push((at, reason));
    }
}
