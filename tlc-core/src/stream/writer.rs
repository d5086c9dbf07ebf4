//! Writing a stream one record at a time.

use std::io::Write;

use anyhow::{Result, ensure};
use serde::Serialize;

use super::lending::{Lender, PipeId};
use super::{Ending, Header, Held, Label};
use crate::cli::AsStream;

/// Writes a stream. Without [`Writer::finish`] it has no end line, and no reader accepts it.
pub struct Writer<W: Write> {
    output: W,
    sizes: Vec<usize>,
    count: u64,
    /// The pipe that `output` leads straight into.
    pipe: Option<PipeId>,
    lender: Option<Lender>,
    /// Room for a record that is not lent, in words so that any type is aligned.
    words: Vec<u32>,
}

impl<W: Write> Writer<W> {
    /// Writes the header.
    pub fn new(mut output: W, header: &Header) -> Result<Self> {
        header.check()?;
        write_line(&mut output, header)?;
        let sizes = header.plane_bytes().collect();
        Ok(Self { output, sizes, count: 0, pipe: None, lender: None, words: Vec::new() })
    }

    /// Says that the output goes, unchanged, to `destination`. If that is a pipe into a tlc tool, then
    /// [`Writer::write_with`] and [`Writer::pass_on`] can lend it records in place of copying them.
    pub fn going_to(self, destination: impl AsStream) -> Self {
        Self { pipe: PipeId::of(destination), ..self }
    }

    /// Writes one record, given as the bytes of each layer.
    pub fn write(&mut self, label: &Label, planes: &[&[u8]]) -> Result<()> {
        ensure!(
            planes.iter().map(|plane| plane.len()).eq(self.sizes.iter().copied()),
            "a record does not fit its header"
        );
        write_line(&mut self.output, label)?;
        planes.iter().try_for_each(|plane| self.output.write_all(plane))?;
        self.count += 1;
        Ok(())
    }

    /// Writes one record. `fill` must set every byte of all its planes, which follow one another.
    pub fn write_with(&mut self, label: &Label, fill: impl FnOnce(&mut [u8])) -> Result<()> {
        let size = self.sizes.iter().sum();
        if self.lender.is_none() {
            self.lender = self.pipe.and_then(|pipe| Lender::offer(pipe, size));
        }
        if let Some((slot, bytes)) = self.lender.as_mut().and_then(Lender::next_slot) {
            fill(bytes);
            self.words = Vec::new();
            return self.lend(label, slot);
        }
        self.words.resize(size.div_ceil(4), 0);
        let bytes = &mut bytemuck::cast_slice_mut(&mut self.words)[..size];
        fill(bytes);
        write_line(&mut self.output, label)?;
        self.output.write_all(bytes)?;
        self.count += 1;
        Ok(())
    }

    /// Writes a record that was read from a stream with the same header. Every record of that stream must come here,
    /// and none may be held beside it.
    pub fn pass_on(&mut self, record: Held) -> Result<()> {
        match record.loan().zip(self.pipe).and_then(|(loan, pipe)| loan.pass_on(pipe)) {
            Some(slot) => self.lend(&record.label, slot),
            None => self.write(&record.label, &record.planes().collect::<Vec<_>>()),
        }
    }

    fn lend(&mut self, label: &Label, tlc_slot: u8) -> Result<()> {
        #[derive(Serialize)]
        struct Line<'a> {
            #[serde(flatten)]
            label: &'a Label,
            tlc_slot: u8,
        }
        write_line(&mut self.output, &Line { label, tlc_slot })?;
        self.count += 1;
        Ok(self.output.flush()?)
    }

    /// Writes the end line, and gives back the output to be finished.
    pub fn finish(self) -> Result<W> {
        self.finish_with(&Ending::default())
    }

    /// As [`Writer::finish`], with late warnings and the verdicts of checks in the end line.
    pub fn finish_with(mut self, ending: &Ending) -> Result<W> {
        #[derive(Serialize)]
        struct Line<'a> {
            end: u64,
            #[serde(flatten)]
            ending: &'a Ending,
        }
        write_line(&mut self.output, &Line { end: self.count, ending })?;
        Ok(self.output)
    }
}

fn write_line(output: &mut impl Write, value: &impl Serialize) -> Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(output.write_all(&line)?)
}
