//! A video's frames in order of time, handed out in blocks.

use anyhow::{Result, ensure};
use tlc_core::backdrop;
use tlc_core::stream::{Held, MOST_HELD};

use crate::Warning;

/// The most frames in a block. A sum over 16 frames of 12-bit values fits in 16 bits.
pub const MOST_FRAMES: usize = 16;
// A block is held together with the frame that ended it.
const _: () = assert!(MOST_FRAMES < MOST_HELD && backdrop::FRAMES < MOST_HELD);
/// A first frame up to this many seconds after time 0 counts as one before the flow.
const SOON: f64 = 0.1;
/// A frame's time within its block is stored in this many steps.
const TICKS: f64 = 4095.0;

/// A frame and its time.
pub struct TimedFrame {
    /// Seconds after the start of flow.
    pub t: f64,
    pub record: Held,
}

impl TimedFrame {
    pub fn new(t: f64, record: impl Into<Held>) -> Self {
        Self { t, record: record.into() }
    }
}

/// Up to [`MOST_FRAMES`] successive frames.
///
/// A block is so short that temperature moves nearly in a straight line through it. So a pixel's mean over the block
/// holds all that its frames tell of h, and only that mean needs any costly work.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub frames: &'a [TimedFrame],
    /// The mean of the frames' times.
    pub middle: f64,
    pub first: f64,
    pub last: f64,
}

impl<'a> Block<'a> {
    /// `frames` are in order of time. Any beyond [`MOST_FRAMES`] are left out.
    pub fn new(frames: &'a [TimedFrame]) -> Self {
        let frames = &frames[..frames.len().min(MOST_FRAMES)];
        let [first, last] = [frames.first(), frames.last()].map(|frame| frame.map_or(0.0, |frame| frame.t));
        let middle = frames.iter().map(|frame| frame.t).sum::<f64>() / frames.len().max(1) as f64;
        Self { frames, middle, first, last }
    }

    /// Each frame's record, with its time as a whole number of ticks from the first frame.
    pub(crate) fn ticked(&self) -> impl Iterator<Item = (&'a Held, u16)> + use<'a> {
        let Self { first, last, .. } = *self;
        self.frames.iter().map(move |frame| (&frame.record, (TICKS * (frame.t - first) / (last - first) + 0.5) as u16))
    }

    /// Turns a mean number of ticks into seconds after the block's middle.
    #[inline(always)]
    pub(crate) fn delay(&self) -> impl Fn(f32) -> f32 + use<> {
        let (tick, early) = (((self.last - self.first) / TICKS) as f32, (self.first - self.middle) as f32);
        move |ticks| ticks * tick + early
    }
}

/// The part of a test that was filmed and used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Filmed {
    /// The times of the first and the last frame after the start of flow.
    pub first: f64,
    pub last: f64,
    pub frames: usize,
}

impl Filmed {
    /// The mean time between frames.
    pub fn interval(&self) -> f64 {
        (self.last - self.first) / self.frames.saturating_sub(1).max(1) as f64
    }
}

/// Frames in order of time. It holds only one block of them at once.
pub struct Video<'a> {
    frames: std::iter::Fuse<Box<dyn Iterator<Item = Result<TimedFrame>> + 'a>>,
    /// A frame that was read but not yet handed out.
    ahead: Option<TimedFrame>,
    /// Frames after this time are not handed out.
    until: f64,
    filmed: Filmed,
    last_read: f64,
}

impl<'a> Video<'a> {
    pub fn new(frames: impl Iterator<Item = Result<TimedFrame>> + 'a) -> Self {
        let frames: Box<dyn Iterator<Item = _>> = Box::new(frames);
        Self { frames: frames.fuse(), ahead: None, until: f64::INFINITY, filmed: Filmed::default(), last_read: 0.0 }
    }

    /// Leaves out the frames after `until` seconds, where the log ends.
    pub fn stop_at(&mut self, until: f64) {
        self.until = until;
    }

    /// Reads one frame ahead, and gives its time.
    fn peek(&mut self) -> Result<Option<f64>> {
        if self.ahead.is_none() {
            self.ahead = self.frames.next().transpose()?;
        }
        Ok(self.ahead.as_ref().map(|frame| frame.t))
    }

    /// The next frame, which stays to be handed out.
    pub fn upcoming(&mut self) -> Result<Option<&TimedFrame>> {
        self.peek()?;
        Ok(self.ahead.as_ref())
    }

    /// The time of the next frame that will be handed out.
    pub fn next_time(&mut self) -> Result<Option<f64>> {
        Ok(self.peek()?.filter(|t| *t <= self.until))
    }

    /// The next frame, if there is one no later than `latest`.
    fn take_until(&mut self, latest: f64) -> Result<Option<TimedFrame>> {
        self.peek()?;
        let frame = self.ahead.take_if(|frame| frame.t <= latest);
        self.last_read = frame.as_ref().map_or(self.last_read, |frame| frame.t);
        Ok(frame)
    }

    /// The last few frames up to time 0, or else the first frame if it comes very soon after. Call this first.
    pub fn before_flow(&mut self) -> Result<Vec<TimedFrame>> {
        let mut frames = Vec::new();
        while let Some(frame) = self.take_until(0.0)? {
            frames.drain(..(frames.len() + 1).saturating_sub(backdrop::FRAMES));
            frames.push(frame);
        }
        if frames.is_empty() {
            frames.extend(self.take_until(SOON)?);
        }
        Ok(frames)
    }

    fn use_until(&mut self, latest: f64) -> Result<Option<TimedFrame>> {
        while self.take_until(0.0)?.is_some() {}
        let Some(frame) = self.take_until(latest.min(self.until))? else { return Ok(None) };
        let first = if self.filmed.frames == 0 { frame.t } else { self.filmed.first };
        self.filmed = Filmed { first, last: frame.t, frames: self.filmed.frames + 1 };
        Ok(Some(frame))
    }

    /// The next frame after the start of flow.
    pub fn next_frame(&mut self) -> Result<Option<TimedFrame>> {
        self.use_until(f64::INFINITY)
    }

    /// The frames of the next block. `latest` gives the time at which it must end, from that of its first frame.
    pub fn next_block(&mut self, latest: impl FnOnce(f64) -> f64) -> Result<Option<Vec<TimedFrame>>> {
        let Some(first) = self.next_frame()? else { return Ok(None) };
        let latest = latest(first.t);
        let mut frames = vec![first];
        while frames.len() < MOST_FRAMES
            && let Some(frame) = self.use_until(latest)?
        {
            frames.push(frame);
        }
        Ok(Some(frames))
    }

    /// Reads to the end, which proves that the stream is whole.
    pub fn finish(mut self, warnings: &mut Vec<Warning>) -> Result<Filmed> {
        while self.take_until(f64::INFINITY)?.is_some() {}
        let (log_end, video_end) = (self.until, self.last_read);
        ensure!(video_end > 0.0, "the film has no frames after time 0");
        ensure!(self.filmed.frames > 0, "the log ends at {log_end:.1} s, before the film begins; check --log-start");
        if video_end > log_end + 0.5 {
            warnings.push(Warning::LogEndsEarly { log_end, video_end });
        }
        Ok(self.filmed)
    }
}
