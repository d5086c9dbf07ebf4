//! Where frames come from: videos, stills, an infrared camera's exports, or raw samples.

mod fault;
pub mod foreign;
pub mod infrared;
pub mod raw;
pub mod stills;
mod tiff;
pub mod video;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

use anyhow::{Context, Result};
use tlc_core::cli;
use tlc_core::geometry::Rect;

use crate::orientation::Orientation;
use crate::picture::Picture;

/// Frames are read ahead, so that the decoder need not stop while the next tool is busy. These are the limits on that.
const AHEAD_PIXELS: usize = 24 << 20;
const MOST_AHEAD: usize = 64;

/// A picture, and its place in the film.
pub struct Frame {
    pub picture: Picture,
    /// Seconds after the first frame.
    pub time: Option<f64>,
    /// A still's name.
    pub file: Option<String>,
    /// What to warn of once the frame is reached, so that reading ahead changes no history.
    pub warning: Option<String>,
}

/// Whether a film can be read a second time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reread {
    /// At less cost than that of passing on pixels that are not wanted.
    Cheaply,
    Slowly,
    /// It may be live, so that a read may also wait for ever.
    Never,
}

/// What is known of a film before its frames are read.
pub struct Facts {
    /// What messages call it.
    pub name: String,
    /// The whole frame, as it is stored.
    pub frame: Rect,
    /// What turns a stored frame upright.
    pub orientation: Orientation,
    pub colour: String,
    /// Whether frames have times.
    pub timed: bool,
    /// About how many frames there are.
    pub count: Option<u64>,
    /// The width of a stored pixel over its height.
    pub pixel_aspect: f64,
    pub reread: Reread,
}

/// What messages call the film in these files.
pub fn name_of(paths: &[PathBuf]) -> String {
    match paths {
        [first, .., last] => format!("the film from {} to {}", first.display(), last.display()),
        _ => paths.iter().map(|path| path.display().to_string()).collect(),
    }
}

/// A film of any form.
pub trait Source {
    fn facts(&self) -> &Facts;

    /// Starts at the first frame. Each picture's window will hold `area`.
    fn decode(&mut self, area: Rect) -> Result<Box<dyn Decoder>>;
}

/// One pass through a film.
pub trait Decoder: Send {
    /// The next frame, perhaps in the memory of `spare`, or none at the film's proper end.
    fn next(&mut self, spare: Vec<u16>) -> Result<Option<Frame>>;
}

/// Frames that a thread of their own reads a little ahead.
pub struct Frames {
    /// Frames that were put back, to come first.
    again: VecDeque<Frame>,
    ready: Option<Receiver<Result<Option<Frame>>>>,
    spares: SyncSender<Vec<u16>>,
    /// The thread, where it is sure to end soon after `ready` is dropped.
    reader: Option<JoinHandle<()>>,
}

impl Frames {
    pub fn start(source: &mut dyn Source, area: Rect) -> Result<Self> {
        let mut decoder = source.decode(area)?;
        let live = source.facts().reread == Reread::Never;
        let ahead = (AHEAD_PIXELS / (area.width * area.height).max(1)).clamp(1, MOST_AHEAD);
        let ((send, ready), (spares, returned)) = (sync_channel(ahead), sync_channel(ahead + 2));
        let reader = std::thread::Builder::new().spawn(move || {
            // The latest spare is used first, since it may still be in the processor's cache.
            let mut spares = Vec::new();
            loop {
                spares.extend(returned.try_iter());
                spares.drain(..spares.len().saturating_sub(ahead + 2));
                let frame = decoder.next(spares.pop().unwrap_or_default());
                let more = matches!(frame, Ok(Some(_)));
                if send.send(frame).is_err() || !more {
                    break;
                }
            }
        })?;
        Ok(Self { again: VecDeque::new(), ready: Some(ready), spares, reader: (!live).then_some(reader) })
    }

    /// The next frame, or none at the film's proper end.
    pub fn next(&mut self) -> Result<Option<Frame>> {
        if let Some(frame) = self.again.pop_front() {
            return Ok(Some(frame));
        }
        let frame = self.ready.iter().flatten().next().context("the reading of frames broke off")??;
        frame.iter().flat_map(|frame| &frame.warning).for_each(cli::warn);
        Ok(frame)
    }

    /// Makes these the next frames.
    pub fn put_back(&mut self, frames: VecDeque<Frame>) {
        self.again = frames;
    }

    /// Gives a frame's memory back for a later one.
    pub fn recycle(&self, frame: Frame) {
        let _ = self.spares.try_send(frame.picture.words);
    }
}

impl Drop for Frames {
    /// Lets the decoder end its child process.
    fn drop(&mut self) {
        self.ready = None;
        let _ = self.reader.take().map(JoinHandle::join);
    }
}
