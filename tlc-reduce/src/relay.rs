//! Passes a stream of frames from one pipe to the next, and copies parts of it on the way.
//!
//! The copies spare further passes through the film: a few frames go to the report, and the calibration patch goes to
//! whoever watches it. Frames that tlc-hue has lent are passed on without a copy.

use std::io::{PipeReader, PipeWriter};
use std::ops::ControlFlow;

use anyhow::Result;
use tlc_core::cli::Input;
use tlc_core::geometry::Rect;
use tlc_core::stream::{Ending, Header, Held, Label, Reader, Thinning, Writer};

/// The stream that tlc-hue is writing.
pub struct Relay(Reader);

/// How the passing on ended, where no pipe broke.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Passed {
    /// The stream came to its end line, which said this.
    Whole(Ending),
    /// The watcher of the patch stopped it. What was passed on is a whole stream, though a shorter one.
    Part,
}

/// Takes each frame's label and the planes of a rectangle, as a stream cropped to it would hold them.
pub type Watcher<'a> = &'a mut dyn FnMut(&Label, &[&[u8]]) -> Result<ControlFlow<()>>;

/// The pipe into a report that is waiting for frames.
pub struct ReportFeed {
    pipe: PipeWriter,
    /// `None` where the report chooses its frames by time, and so needs them all.
    thinning: Option<Thinning>,
}

impl ReportFeed {
    pub fn new(pipe: PipeWriter, needs_every_frame: bool) -> Self {
        Self { pipe, thinning: (!needs_every_frame).then(Thinning::default) }
    }
}

impl Relay {
    /// Waits for the header.
    pub fn open(pipe: PipeReader) -> Result<Self> {
        Reader::new(Input::of_file("the output of tlc-hue", pipe)).map(Self)
    }

    pub fn header(&self) -> &Header {
        self.0.header()
    }

    /// Passes the stream on. An error means that a filter has stopped, and that filter tells the user why.
    pub fn forward(
        mut self,
        to: &PipeWriter,
        report: Option<&ReportFeed>,
        mut patch: Option<(Rect, Watcher)>,
    ) -> Result<Passed> {
        let header = self.header().clone();
        patch.iter().try_for_each(|(rect, _)| rect.require_inside(header.bounds(), "the patch"))?;
        let mut writer = Writer::new(to, &header)?.going_to(to);
        // If the report stops reading, the solver goes on without it.
        let mut report = report.and_then(|feed| Some((Writer::new(&feed.pipe, &header).ok()?, feed.thinning)));
        while let Some(frame) = self.0.hold()? {
            report.take_if(|(writer, thinning)| {
                let is_shown = thinning.as_mut().is_none_or(|thinning| thinning.keeps(&frame.label));
                is_shown && writer.write(&frame.label, &frame.planes().collect::<Vec<_>>()).is_err()
            });
            let mut is_stopped = false;
            if let Some((rect, watcher)) = &mut patch {
                let planes = cropped(&frame, &header, *rect);
                is_stopped = watcher(&frame.label, &planes.iter().map(Vec::as_slice).collect::<Vec<_>>())?.is_break();
            }
            writer.pass_on(frame)?;
            if is_stopped {
                return writer.finish().map(|_| Passed::Part);
            }
        }
        let ending = self.0.ending();
        writer.finish_with(ending)?;
        drop(report.map(|(writer, _)| writer.finish_with(ending)));
        Ok(Passed::Whole(ending.clone()))
    }
}

/// The planes of `rect`, which lies inside the frame.
fn cropped(frame: &Held, header: &Header, rect: Rect) -> Vec<Vec<u8>> {
    let (left, top) = (rect.x - header.origin[0], rect.y - header.origin[1]);
    let planes = frame.planes().zip(header.pixel_bytes()).map(|(plane, size)| {
        let rows = plane.chunks(header.width * size).skip(top).take(rect.height);
        rows.map(|row| &row[left * size..][..rect.width * size]).collect::<Vec<_>>().concat()
    });
    planes.collect()
}

#[cfg(test)]
mod tests {
    use std::io::{self, BufReader, Read, Write};

    use tlc_core::stream::Kind;

    use super::*;

    /// Colour frames a sixteenth of a second apart, in which each byte depends on its frame and its pixel.
    fn stream(rect: Rect, frames: &[usize]) -> Vec<u8> {
        let mut header = Header::new(Kind::Frames, rect.width, rect.height);
        (header.origin, header.layers) = ([rect.x, rect.y], tlc_core::colour::layers());
        let mut writer = Writer::new(Vec::new(), &header).unwrap();
        for &frame in frames {
            let pixels =
                (rect.y..rect.y + rect.height).flat_map(|y| (rect.x..rect.x + rect.width).map(move |x| (x, y)));
            let hue: Vec<u8> = pixels.clone().flat_map(|(x, y)| [x as u8, y as u8]).collect();
            let level: Vec<u8> = pixels.map(|(x, y)| (7 * x + y + frame) as u8).collect();
            writer.write(&Label { t_s: Some(frame as f64 * 0.0625), file: None }, &[&hue, &level, &level]).unwrap();
        }
        writer.finish().unwrap()
    }

    #[test]
    fn the_solver_gets_every_byte_and_the_others_their_parts() {
        let (frame, patch) =
            (Rect { x: 3, y: 2, width: 300, height: 200 }, Rect { x: 10, y: 150, width: 4, height: 3 });
        let whole = stream(frame, &[0, 1, 2, 3, 4, 5]);
        let drain = |pipe| {
            std::thread::spawn(move || {
                BufReader::<PipeReader>::new(pipe).bytes().map(Result::unwrap).collect::<Vec<u8>>()
            })
        };
        let [(from, mut inlet), (solver, to), (report, feed)] = [(); 3].map(|()| io::pipe().unwrap());
        let (solver, report, sent) = (drain(solver), drain(report), whole.clone());
        std::thread::spawn(move || inlet.write_all(&sent));

        let (feed, mut latest) = (ReportFeed::new(feed, false), Vec::new());
        let mut watcher = |_: &Label, planes: &[&[u8]]| {
            latest = planes.concat();
            Ok(ControlFlow::Continue(()))
        };
        let ending = Relay::open(from).unwrap().forward(&to, Some(&feed), Some((patch, &mut watcher)));
        assert_eq!(ending.unwrap(), Passed::Whole(Ending::default()));
        drop((to, feed));
        assert!(solver.join().unwrap() == whole);
        assert!(report.join().unwrap() == stream(frame, &[0, 4]), "frames at least 0.2 s apart");
        assert!(latest.len() == 48 && stream(patch, &[5]).ends_with(&[&latest[..], b"{\"end\":1}\n"].concat()));
    }
}
