//! One pass through a film: ffmpeg pipes the native planes of each frame, and logs its time stamp and colour tags.

use std::io::Read;
use std::sync::mpsc::{Receiver, channel};
use std::vec::IntoIter;

use anyhow::{Context, Result, anyhow, ensure};
use tlc_core::geometry::Rect;

use super::clock::{Clock, MPEG_WRAP_S};
use super::container;
use super::ffmpeg::{Output, Process};
use super::log::{self, Event, SHOW, Shown};
use super::parts::Part;
use super::probe::Probe;
use crate::picture::{Format, Picture, whole};
use crate::source::{Decoder, Frame};

/// The decoding of one part.
struct Running {
    name: String,
    probe: Probe,
    /// The format of its first frame. Later frames differ from it only in their matrix and range.
    format: Format,
    process: Process,
    samples: Output,
    events: Receiver<Event>,
    /// Seconds in a unit of the stamps.
    tick: Option<f64>,
}

impl Running {
    /// `window` is numbered within the part of the frame that a crop tag keeps.
    fn start(probe: Probe, Rect { x, y, width, height }: Rect) -> Result<Self> {
        let crop = format!("crop={width}:{height}:{}:{}:exact=1", probe.crop.x + x, probe.crop.y + y);
        // Frames are renumbered once their stamps are logged, so that the output has no reason to drop or refuse one.
        let filters = format!("{SHOW},{},{crop},settb=1,setpts=N", probe.pixels.filters());
        let outputs = ["-vf", &filters, "-enc_time_base", "1", "-f", "rawvideo", "-avioflags", "direct", "pipe:1"];
        // With ffmpeg's own choice, one thread more than there are cores, a core often waits for a frame to refer to.
        let threads = std::thread::available_parallelism().map_or(0, |cores| (2 * cores.get() + 2).min(16)).to_string();
        let (process, samples, log) =
            Process::start(&probe.input, "info", &["-noautorotate", "-threads", &threads], &outputs)?;
        let ((send, events), seams) = (channel(), probe.input.paths.len() - 1);
        std::thread::Builder::new().spawn(move || log::events(log, seams).all(|event| send.send(event).is_ok()))?;
        let format = probe.pixels.format(&probe.first).with_context(|| probe.name())?;
        Ok(Self { name: probe.name(), probe, format, process, samples, events, tick: None })
    }

    fn damaged(&self, cause: &str, reached: f64) -> anyhow::Error {
        if self.probe.container == "mpegts" && cause.contains("Packet corrupt") && !self.is_cut() {
            return anyhow!(
                "{} has a break in its packets about {reached:.1} s into the film. Either recordings were joined there, \
                 so that the time stamps may jump or go back: then name the original files, in order. Or it is cut short \
                 or damaged: then copy it again, or stop before that with --end",
                self.name
            );
        }
        anyhow!(
            "{} is cut short or damaged about {reached:.1} s into the film ({cause}); copy it again, or stop before that \
             with --end",
            self.name
        )
    }

    /// What the log says of the next frame. `reached` is the time of the frame before it.
    fn shown(&mut self, reached: f64) -> Result<Option<Shown>> {
        loop {
            match self.events.recv() {
                Ok(Event::Clock { tick, .. }) => self.tick = Some(tick).filter(|_| self.probe.timed()),
                Ok(Event::Frame(shown)) => return Ok(Some(shown)),
                Ok(Event::Fault(cause)) => return Err(self.damaged(&format!("ffmpeg: {cause}"), reached)),
                Err(_) => return Ok(None),
            }
        }
    }

    /// Fills `picture` with the next frame's samples. None at the part's proper end.
    fn read(&mut self, picture: &mut Picture, reached: f64) -> Result<Option<Shown>> {
        // The samples come first: were their line missed, to wait for it with the pipe full would be to wait for ever.
        let filled = self.samples.read_exact(picture.bytes_mut()).is_ok();
        let shown = self.shown(reached)?;
        if filled && shown.is_some() {
            return Ok(shown);
        }
        while self.shown(reached)?.is_some() {}
        if self.is_cut() {
            return Err(self.damaged("the file ends before its last part does", reached));
        }
        self.process.finish().with_context(|| self.name.clone())?;
        ensure!(!filled && shown.is_none(), "ffmpeg's frames of {} do not match its log of them", self.name);
        Ok(None)
    }

    fn is_cut(&self) -> bool {
        let Probe { input, first, container, pixels, .. } = &self.probe;
        let frame_bytes = match first.pixel_format.as_str() {
            "gray" => Some(first.size.0 * first.size.1),
            name => (name == pixels.name).then(|| self.format.bytes(whole(first.size.0, first.size.1))),
        };
        container::is_cut(&input.paths, container, frame_bytes)
    }

    /// Refuses a frame whose size or planes are not those of the first.
    fn check_unchanged(&self, shown: &Shown, time: f64) -> Result<()> {
        // The "j" in the name of a pixel format only says that its range is full.
        let planes = |shown: &Shown| (shown.size, shown.pixel_format.replace("yuvj", "yuv"));
        let describe = |Shown { size, pixel_format, .. }: &Shown| format!("{}x{} {pixel_format}", size.0, size.1);
        ensure!(
            planes(shown) == planes(&self.probe.first),
            "{} changes from {} to {} at {time:.3} s; stop before that with --end",
            self.name,
            describe(&self.probe.first),
            describe(shown)
        );
        Ok(())
    }
}

pub struct Decoding {
    running: Running,
    waiting: IntoIter<Part>,
    window: Rect,
    clock: Clock,
    /// The latest frame's time.
    reached: f64,
    /// The first frame's format, until a frame with other colour settings has been warned of.
    unchanged: Option<Format>,
}

impl Decoding {
    /// `fps` is the true rate, where frames are to be timed by their count.
    pub fn start(parts: Vec<Part>, window: Rect, fps: Option<f64>) -> Result<Self> {
        let mut waiting = parts.into_iter();
        let probe = waiting.next().context("there is no video")?.probe;
        let clock = Clock::new(fps, probe.rate, probe.is_mpeg().then_some(MPEG_WRAP_S));
        let running = Running::start(probe, window)?;
        Ok(Self { unchanged: Some(running.format), running, waiting, window, clock, reached: 0.0 })
    }
}

impl Decoder for Decoding {
    fn next(&mut self, spare: Vec<u16>) -> Result<Option<Frame>> {
        let mut picture = Picture::new(self.running.format, self.window, spare);
        let shown = loop {
            if let Some(shown) = self.running.read(&mut picture, self.reached)? {
                break shown;
            }
            let Some(Part { probe, restarts }) = self.waiting.next() else { return Ok(None) };
            self.running = Running::start(probe, self.window)?;
            picture = Picture::new(self.running.format, self.window, picture.words);
            if restarts {
                self.clock.restart();
            }
        };
        let Running { name, probe, tick, .. } = &self.running;
        let stamp = shown.stamp.zip(*tick).map(|(stamp, tick)| stamp as f64 * tick);
        let (time, mut warning) = self.clock.time(stamp).with_context(|| name.clone())?;
        self.reached = time;
        self.running.check_unchanged(&shown, time)?;
        picture.format = probe.pixels.format(&shown).with_context(|| format!("{name} at {time:.3} s"))?;
        // The fields keep their own chroma rows only where a crop tag has taken whole pairs of those.
        picture.interlaced = shown.interlaced && probe.crop.y.is_multiple_of(4);
        let differs = |first: &mut Format| *first != picture.format && first.colour() != picture.format.colour();
        if let Some(first) = self.unchanged.take_if(|first| warning.is_none() && differs(first)) {
            warning = Some(format!(
                "changes its colour matrix or range from {} to {} at {time:.3} s; each frame is read by its own tags, \
                 but check that no other setting of the camera changed",
                first.colour(),
                picture.format.colour()
            ));
        }
        Ok(Some(Frame { picture, time: Some(time), file: None, warning: warning.map(|text| format!("{name} {text}")) }))
    }
}
