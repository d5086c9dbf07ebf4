//! The colour of some areas of the picture in each frame, as the camera records it and with the backdrop taken out.

use std::collections::VecDeque;

use anyhow::Result;
use tlc_core::backdrop::{self, crystal_light};
use tlc_core::colour::{self, Frame};
use tlc_core::geometry::Rect;
use tlc_core::numeric::thinned;
use tlc_core::stream::{Held, Label};

use crate::curve::Sample;
use crate::median_colour::{self, Colours};

/// The most pixels that are read of the patch, and of each cell. A larger area is sampled evenly.
const PATCH_PIXELS: usize = 20_000;
const CELL_PIXELS: usize = 100;
/// The most frames in which the cells are kept. A longer film is sampled evenly.
const CELL_FRAMES: usize = 1500;

/// The two ways to find hue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hue {
    /// As the camera records it.
    Raw,
    /// From the crystals' own light, with the backdrop taken out.
    Own,
}

/// One area in one frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seen {
    raw: Colours,
    /// Its chroma and value are those of the change in levels from the backdrop. All is 0 without a backdrop.
    own: Colours,
    /// The light that the crystals add to red, green and blue.
    pub light: [f32; 3],
    /// Whether most of it is overexposed.
    pub clipped: bool,
}

impl Seen {
    pub fn colours(&self, hue: Hue) -> &Colours {
        if hue == Hue::Raw { &self.raw } else { &self.own }
    }
}

/// Red, green and blue, left negative where a codec has made them so, as tlc-solve leaves them.
fn levels(frame: Frame, pixel: usize) -> [f32; 3] {
    let (chroma, value) = (f32::from(frame.chroma[pixel]), f32::from(frame.value[pixel]));
    colour::rgb(frame.hue[pixel], 1, 1).map(|share| value - chroma * (1.0 - share))
}

/// Some pixels, and their backdrop.
struct Area {
    pixels: Vec<usize>,
    /// Their levels in the latest frames before the flow, or else in the first frame.
    before_flow: VecDeque<Vec<[f32; 3]>>,
    backdrop: Vec<[f32; 3]>,
}

impl Area {
    fn new(area: Rect, frame: Rect, most: usize) -> Self {
        let all: Vec<usize> = area.indices(frame).collect();
        Self {
            pixels: thinned(all.len(), most).map(|at| all[at]).collect(),
            before_flow: VecDeque::new(),
            backdrop: Vec::new(),
        }
    }

    fn add_to_backdrop(&mut self, frame: Frame) {
        self.before_flow.drain(..(self.before_flow.len() + 1).saturating_sub(backdrop::FRAMES));
        self.before_flow.push_back(self.pixels.iter().map(|&pixel| levels(frame, pixel)).collect());
        let mean = |at: usize, channel: usize| {
            self.before_flow.iter().map(|levels| levels[at][channel]).sum::<f32>() / self.before_flow.len() as f32
        };
        self.backdrop = (0..self.pixels.len()).map(|at| [0, 1, 2].map(|channel| mean(at, channel))).collect();
    }

    fn see(&self, frame: Frame) -> Seen {
        let raw = |&at: &usize| [colour::degrees(frame.hue[at]), frame.chroma[at].into(), frame.value[at].into()];
        let (mut own, mut light) = (Vec::new(), [0.0; 3]);
        for (&pixel, &behind) in self.pixels.iter().zip(&self.backdrop) {
            let seen = levels(frame, pixel);
            let (change, added) = ([0, 1, 2].map(|at| seen[at] - behind[at]), crystal_light(seen, behind));
            let (top, bottom) = (change[0].max(change[1]).max(change[2]), change[0].min(change[1]).min(change[2]));
            // A pixel that only darkens has no colour of its own.
            own.push(
                [backdrop::hue(added), if top > 0.5 * (top - bottom) { top - bottom } else { 0.0 }, top].map(f64::from),
            );
            light = [0, 1, 2].map(|at| light[at] + added[at] / self.pixels.len() as f32);
        }
        let clipped = 2 * self.pixels.iter().filter(|&&at| frame.value[at] == u8::MAX).count() > self.pixels.len();
        Seen { raw: Colours::of(self.pixels.iter().map(raw).collect()), own: Colours::of(own), light, clipped }
    }
}

/// What the patch, and any cells, show in the frames of a stream.
pub struct Survey {
    patch: Area,
    cells: Vec<Area>,
    /// For each frame, its label and its patch.
    pub labels: Vec<Label>,
    pub seen: Vec<Seen>,
    /// The cells of one frame in `stride`.
    cells_seen: Vec<Vec<Seen>>,
    stride: usize,
}

impl Survey {
    /// The stream covers the pixels `frame`.
    pub fn new(frame: Rect, patch: Rect, cells: &[Rect]) -> Result<Self> {
        patch.require_inside(frame, "--patch")?;
        let cells = cells.iter().map(|&cell| Area::new(cell, frame, CELL_PIXELS)).collect();
        let (labels, seen, cells_seen) = Default::default();
        Ok(Self { patch: Area::new(patch, frame, PATCH_PIXELS), cells, labels, seen, cells_seen, stride: 1 })
    }

    pub fn add(&mut self, record: &Held) -> Result<()> {
        let frame = Frame::of_held(record)?;
        if record.label.t_s.is_some_and(|t| t <= 0.0 || self.seen.is_empty()) {
            self.cells.iter_mut().chain([&mut self.patch]).for_each(|area| area.add_to_backdrop(frame));
        }
        if self.seen.len().is_multiple_of(self.stride) && !self.cells.is_empty() {
            self.cells_seen.push(self.cells.iter().map(|cell| cell.see(frame)).collect());
            if self.cells_seen.len() > CELL_FRAMES {
                self.cells_seen = std::mem::take(&mut self.cells_seen).into_iter().step_by(2).collect();
                self.stride *= 2;
            }
        }
        self.seen.push(self.patch.see(frame));
        self.labels.push(record.label.clone());
        Ok(())
    }

    /// The patch's samples. `temperatures` holds each frame's, or `None` for a frame that is not to be used.
    pub fn samples(&self, hue: Hue, temperatures: &[Option<f64>]) -> Vec<Sample> {
        let frames = self.seen.iter().zip(temperatures);
        median_colour::samples(
            frames.filter_map(|(seen, temperature)| Some((seen.colours(hue), (*temperature)?))).collect(),
        )
    }

    /// The same for one cell.
    pub fn cell_samples(&self, cell: usize, hue: Hue, temperatures: &[Option<f64>]) -> Vec<Sample> {
        let frames = self.cells_seen.iter().zip(temperatures.iter().step_by(self.stride));
        median_colour::samples(
            frames.filter_map(|(cells, temperature)| Some((cells[cell].colours(hue), (*temperature)?))).collect(),
        )
    }
}
