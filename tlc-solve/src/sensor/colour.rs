//! One pixel's mean colour over a block of frames.

use pulp::Arch;
use tlc_core::colour::{self, Frame, HUE_OFFSET, HUE_SCALE};

use super::LANES;
use crate::video::Block;

/// A value above this, of 255, is overexposed in most frames, and its hue is not true.
pub const CLIPPED: f32 = 254.5;

/// The mean over the frames in which the pixel has colour. Where the backdrop is taken out, chroma, value and luma
/// are those of the change in levels from the backdrop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Colour {
    /// Degrees.
    pub hue: f32,
    pub chroma: f32,
    pub value: f32,
    /// `None` where it follows from hue, chroma and value.
    pub luma: Option<f32>,
    pub frames: u16,
    pub clipped: bool,
    /// The mean time of those frames, in seconds after the block's middle.
    pub delay: f32,
}

/// The colours of [`LANES`] neighbouring pixels, with one array for each quantity so that they are used on vectors.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct ColourLanes {
    pub hue: [f32; LANES],
    chroma: [f32; LANES],
    value: [f32; LANES],
    luma: [f32; LANES],
    delay: [f32; LANES],
    frames: [u16; LANES],
    clipped: [bool; LANES],
    has_luma: [bool; LANES],
    /// Which pixels have a colour at all.
    pub lit: [bool; LANES],
}

impl ColourLanes {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Colour {
        Colour {
            hue: self.hue[lane],
            chroma: self.chroma[lane],
            value: self.value[lane],
            luma: self.has_luma[lane].then_some(self.luma[lane]),
            frames: self.frames[lane],
            clipped: self.clipped[lane],
            delay: self.delay[lane],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, colour: Colour, is_lit: bool) {
        (self.hue[lane], self.chroma[lane], self.value[lane]) = (colour.hue, colour.chroma, colour.value);
        (self.luma[lane], self.has_luma[lane]) = (colour.luma.unwrap_or(0.0), colour.luma.is_some());
        (self.delay[lane], self.frames[lane]) = (colour.delay, colour.frames);
        (self.clipped[lane], self.lit[lane]) = (colour.clipped, is_lit);
    }
}

/// Brightness as video codecs define it (ITU-R BT.709).
#[inline(always)]
pub fn luma([red, green, blue]: [f32; 3]) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/// How far luma lies below value, for each unit of chroma, at a hue in degrees.
pub fn luma_deficit(hue: f32) -> f32 {
    1.0 - luma(colour::rgb(((hue - HUE_OFFSET as f32) / HUE_SCALE as f32) as u16, 1, 1))
}

/// The planes of each colour frame of a block, with its time in ticks.
pub fn planes<'a>(block: &Block<'a>) -> impl Iterator<Item = (Frame<'a>, u16)> + use<'a> {
    block.ticked().filter_map(|(record, tick)| Some((Frame::of_held(record).ok()?, tick)))
}

/// Runs `work`, which must be marked to inline, with the widest vector instructions that the processor has.
/// The result is the same on every processor.
#[inline(always)]
pub fn with_vectors<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}

/// Runs `work` on a copy, and then stores that. The compiler puts a short loop on vectors only if it knows that what
/// the loop writes lies apart from what it reads, as a copy does.
#[inline(always)]
pub fn on_copy<T: Copy, R>(stored: &mut T, work: impl FnOnce(&mut T) -> R) -> R {
    let mut copy = *stored;
    let result = work(&mut copy);
    *stored = copy;
    result
}

/// The stored hue of pure green.
#[cfg(test)]
pub const GREEN: u16 = 32_768;

#[cfg(test)]
pub fn test_frames(colours: &[(u16, u8, u8)]) -> Vec<crate::video::TimedFrame> {
    use tlc_core::stream::{Plane, Record};
    let frame = |(&(hue, chroma, value), t): (&(u16, u8, u8), i32)| {
        let planes = vec![Plane::U16(vec![hue]), Plane::U8(vec![chroma]), Plane::U8(vec![value])];
        crate::video::TimedFrame::new(t.into(), Record { planes, ..Record::default() })
    };
    colours.iter().zip(0..).map(frame).collect()
}
