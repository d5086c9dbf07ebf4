//! Several streams, one after another, in one file or pipe.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};

use super::{Header, Kind, Reader};
use crate::cli::Input;

const MAX_LINE: usize = 16 << 20;

/// Hands out the streams of frames that follow one another in one input.
pub struct Sequence(Arc<Mutex<Input>>);

impl Sequence {
    pub fn new(input: Input) -> Self {
        Self(Arc::new(Mutex::new(input)))
    }

    /// The next stream, which messages call `name`. The stream before it must have been read to its end.
    pub fn next_stream(&mut self, name: &str) -> Result<Reader> {
        let line = lock(&self.0).line(MAX_LINE)?;
        ensure!(!line.is_empty(), "{} ends before the frames of {name}; did tlc-hue fail?", lock(&self.0).name());
        let record_bytes = Header::parse(&line).context(name.to_owned())?.record_bytes();
        let part = Part { input: self.0.clone(), line: Cursor::new(line), record_bytes, unread: 0, ended: false };
        let mut input = Input::new(name, BufReader::new(part));
        input.inbox = lock(&self.0).inbox.clone();
        let reader = Reader::new(input)?;
        reader.require(Kind::Frames)?;
        Ok(reader)
    }

    /// Refuses an input that holds more streams than were asked for.
    pub fn finish(self) -> Result<()> {
        let mut input = lock(&self.0);
        ensure!(input.fill_buf()?.trim_ascii().is_empty(), "{} holds more streams than there are tests", input.name());
        Ok(())
    }
}

fn lock(input: &Mutex<Input>) -> MutexGuard<'_, Input> {
    input.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The bytes of one stream, which stop at its end line.
struct Part {
    input: Arc<Mutex<Input>>,
    /// The latest JSON line, as far as it has been handed on.
    line: Cursor<Vec<u8>>,
    record_bytes: usize,
    /// The bytes of the current record that are still to come.
    unread: usize,
    ended: bool,
}

impl Read for Part {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.fill_buf()?.is_empty() && self.unread == 0 && !self.ended {
            let line = lock(&self.input).line(MAX_LINE).map_err(io::Error::other)?;
            let label = serde_json::from_slice::<serde_json::Value>(&line);
            let is_lent = label.as_ref().is_ok_and(|label| label.get("tlc_slot").is_some());
            self.ended = !label.is_ok_and(|label| label.get("end").is_none());
            self.unread = if self.ended || is_lent { 0 } else { self.record_bytes };
            self.line = Cursor::new(line);
        }
        if !self.line.fill_buf()?.is_empty() || self.ended {
            return self.line.read(buffer);
        }
        let wanted = buffer.len().min(self.unread);
        let count = lock(&self.input).read(&mut buffer[..wanted])?;
        self.unread -= count;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Dtype, Label, Layer, Record, Writer};
    use super::*;

    /// A stream of one frame, whose pixels spell an end line.
    fn stream(t_s: f64) -> Vec<u8> {
        let mut header = Header::new(Kind::Frames, 10, 1);
        header.layers = vec![Layer::new("value", "", Dtype::U8)];
        let mut writer = Writer::new(Vec::new(), &header).unwrap();
        writer.write(&Label { t_s: Some(t_s), file: None }, &[b"{\"end\":1}\n"]).unwrap();
        writer.finish().unwrap()
    }

    fn times(bytes: Vec<u8>, streams: usize) -> Result<Vec<f64>> {
        let mut sequence = Sequence::new(Input::new("the pipe", Cursor::new(bytes)));
        let (mut times, mut record) = (Vec::new(), Record::default());
        for _ in 0..streams {
            let mut reader = sequence.next_stream("a test")?;
            while reader.read(&mut record)? {
                times.extend(record.label.t_s);
            }
        }
        sequence.finish().map(|()| times)
    }

    #[test]
    fn each_stream_is_read_whole_and_their_number_must_be_right() {
        let both = [stream(1.0), stream(2.0)].concat();
        assert_eq!(times(both.clone(), 2).unwrap(), [1.0, 2.0]);
        assert!(times(both.clone(), 1).unwrap_err().to_string().contains("more streams"));
        assert!(times(both.clone(), 3).unwrap_err().to_string().contains("ends before"));
        assert!(times(both[..both.len() - 12].to_vec(), 2).unwrap_err().to_string().contains("cut short"));
    }
}
