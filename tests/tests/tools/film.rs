//! The output of tlc-hue, read whole.

use std::io::Cursor;

use tlc_core::cli::Input;
use tlc_core::colour::Frame;
use tlc_core::stream::{Ending, Header, Reader, Record};
use tlc_tests::Scratch;

/// A whole stream of frames, and what was said on standard error.
pub struct Film {
    pub header: Header,
    pub records: Vec<Record>,
    pub ending: Ending,
    pub said: String,
}

impl Film {
    #[track_caller]
    pub fn of(scratch: &Scratch, command: &str) -> Self {
        let done = scratch.run(command);
        let mut reader = Reader::new(Input::new(command, Cursor::new(done.stdout))).unwrap();
        let (mut records, mut record) = (Vec::new(), Record::default());
        while reader.read(&mut record).unwrap() {
            records.push(record.clone());
        }
        Self { header: reader.header().clone(), records, ending: reader.ending().clone(), said: done.stderr }
    }

    pub fn frame(&self, number: usize) -> Frame<'_> {
        Frame::of(&self.records[number]).unwrap()
    }
}
