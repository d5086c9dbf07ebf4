//! The samples of one tile of pixels, with one array for each quantity so that they can be used on vectors.

use super::{Sample, TILE};
use crate::estimate::Reason;

/// The neighbouring pixels that are handled at once: as many 16-bit numbers as the widest vector holds.
pub const LANES: usize = 32;

/// Whether any lane is marked.
#[inline(always)]
pub fn any(marks: &[bool; LANES]) -> bool {
    marks.map(u8::from) != [0; LANES]
}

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
    pub fn is_empty(&self) -> bool {
        !any(&self.present)
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, sample: Sample, is_present: bool) {
        (self.temperature[lane], self.delay[lane], self.weight[lane]) =
            (sample.temperature, sample.delay, sample.weight);
        (self.signal[lane], self.signal_per_kelvin[lane]) = (sample.signal, sample.signal_per_kelvin);
        (self.frames[lane], self.clipped[lane]) = (sample.frames, sample.clipped);
        (self.luma[lane], self.chroma[lane], self.present[lane]) = (sample.luma, sample.chroma, is_present);
    }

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
    pub(super) refused: Vec<(usize, Reason)>,
}

impl Samples {
    pub fn new() -> Self {
        Self { first: 0, lanes: Box::new([SampleLanes::default(); _]), refused: Vec::new() }
    }

    /// Empties it for the tile that begins at pixel `first`.
    pub(super) fn begin(&mut self, first: usize) {
        self.first = first;
        self.lanes.iter_mut().for_each(|lanes| lanes.present = [false; LANES]);
        self.refused.clear();
    }

    /// The sample at a place, unless there is none or it was refused.
    #[inline(always)]
    pub fn get(&self, at: usize) -> Option<Sample> {
        let lanes = &self.lanes[at / LANES];
        lanes.present[at % LANES].then(|| lanes.get(at % LANES))
    }

    /// Takes a sample out, and gives the pixel the reason.
    pub fn refuse(&mut self, at: usize, reason: Reason) {
        self.lanes[at / LANES].present[at % LANES] = false;
        self.refused.push((at, reason));
    }
}
