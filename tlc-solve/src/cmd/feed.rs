//! Reads a stream of frames on its own thread, so that reading overlaps solving.

use std::path::Path;
use std::sync::mpsc::channel;
use std::thread::JoinHandle;

use anyhow::{Context, Result, anyhow, ensure};
use tlc_core::stream::{Ending, Header, Kind, Reader};
use tlc_core::{colour, infrared};
use tlc_solve::video::{TimedFrame, Video};

/// Opens a file, or standard input.
pub fn open(path: Option<&Path>) -> Result<Reader> {
    checked(Reader::open(path, Kind::Frames)?)
}

/// Refuses a stream that holds neither colour nor infrared frames.
pub fn checked(reader: Reader) -> Result<Reader> {
    ensure!(reader.header().kind == Kind::Frames, "{} is a map, not frames", reader.name());
    if !infrared::holds(reader.header()) {
        colour::require(reader.header()).context(reader.name().to_owned())?;
    }
    Ok(reader)
}

/// A header with what its stream's end line adds: the checks and late warnings of the tool that wrote it.
pub fn ended(mut header: Header, ending: &Ending) -> Header {
    header.checks.extend(ending.checks.iter().cloned());
    if let Some(step) = header.history.last_mut() {
        step.warnings.extend(ending.warnings.iter().cloned());
    }
    header
}

/// A stream that is being read.
pub struct Feed {
    pub header: Header,
    thread: JoinHandle<Ending>,
}

impl Feed {
    pub fn start(mut reader: Reader) -> Result<(Self, Video<'static>)> {
        let header = reader.header().clone();
        let ((send, frames), mut latest) = (channel(), f64::MIN);
        let mut read = move |reader: &mut Reader| -> Result<Option<TimedFrame>> {
            let Some(record) = reader.hold()? else { return Ok(None) };
            let t = record.label.t_s.context("the frames have no times; give tlc-hue --fps")?;
            ensure!(t >= latest, "the frame at {t} s comes after the one at {latest} s");
            latest = t;
            Ok(Some(TimedFrame::new(t, record)))
        };
        let thread = std::thread::Builder::new().spawn(move || {
            while let Some(frame) = read(&mut reader).transpose() {
                let failed = frame.is_err();
                if send.send(frame).is_err() || failed {
                    break;
                }
            }
            reader.ending().clone()
        })?;
        Ok((Self { header, thread }, Video::new(frames.into_iter())))
    }

    /// The [`ended`] header. Call it once the video has been read to its end.
    pub fn finish(self) -> Result<Header> {
        let ending = self.thread.join().map_err(|_| anyhow!("the frames could not be read"))?;
        Ok(ended(self.header, &ending))
    }
}
