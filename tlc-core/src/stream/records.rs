//! Records, and reading a stream one record at a time.

use std::io::{self, BufRead, ErrorKind, Read};
use std::mem::replace;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use super::held::Pool;
use super::lending::Lease;
use super::{Dtype, Ending, Header, Held, Kind, Layer};
use crate::cli::Input;

#[cfg(target_endian = "big")]
compile_error!("streams are little-endian, and are read without swapping");

const MAX_LINE: usize = 16 << 20;
/// The most values of a plane that are reserved before any of its bytes have arrived.
const FIRST_RESERVE: usize = 1 << 22;
/// A header that states more pixels than this is not believed until its first record has arrived.
const TRUSTED_PIXELS: usize = 1 << 21;

/// A record's own line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Label {
    /// Seconds after the start of flow; negative before it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub t_s: Option<f64>,
    /// The name of the still, without its folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// One layer of one record, row by row.
#[derive(Clone, Debug, PartialEq)]
pub enum Plane {
    U8(Vec<u8>),
    U16(Vec<u16>),
    F32(Vec<f32>),
}

impl Plane {
    /// The plane as it stands in the stream.
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::U8(values) => values,
            Self::U16(values) => bytemuck::cast_slice(values),
            Self::F32(values) => bytemuck::cast_slice(values),
        }
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        match self {
            Self::U8(values) => values,
            Self::U16(values) => bytemuck::cast_slice_mut(values),
            Self::F32(values) => bytemuck::cast_slice_mut(values),
        }
    }

    /// The values in the layer's unit.
    pub fn into_values(self, layer: &Layer) -> Vec<f32> {
        let mut values = match self {
            Self::U8(values) => values.into_iter().map(f32::from).collect(),
            Self::U16(values) => values.into_iter().map(f32::from).collect(),
            Self::F32(values) => values,
        };
        if layer.scale.is_some() || layer.offset.is_some() {
            let (scale, offset) = (layer.scale.unwrap_or(1.0), layer.offset.unwrap_or(0.0));
            values.iter_mut().for_each(|value| *value = (offset + scale * f64::from(*value)) as f32);
        }
        values
    }
}

/// A frame or a map: a label, and a plane for each layer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    pub label: Label,
    pub planes: Vec<Plane>,
}

impl Record {
    /// A record of zeros in the header's shape.
    pub fn new(header: &Header) -> Self {
        let pixels = header.pixels();
        let planes = header.layers.iter().map(|layer| match layer.dtype {
            Dtype::U8 => Plane::U8(vec![0; pixels]),
            Dtype::U16 => Plane::U16(vec![0; pixels]),
            Dtype::F32 => Plane::F32(vec![0.0; pixels]),
        });
        Self { label: Label::default(), planes: planes.collect() }
    }
}

/// Reads `count` values. The memory grows only as the bytes arrive, so a header alone cannot use it up.
fn read_growing<T: Pod>(input: &mut Input, count: usize) -> io::Result<Vec<T>> {
    let mut values = vec![T::zeroed(); count.min(FIRST_RESERVE)];
    input.read_exact(bytemuck::cast_slice_mut(&mut values))?;
    while values.len() < count {
        let filled = values.len();
        let more = filled.min(count - filled);
        values.try_reserve_exact(more).map_err(|_| ErrorKind::OutOfMemory)?;
        values.resize(filled + more, T::zeroed());
        input.read_exact(bytemuck::cast_slice_mut(&mut values[filled..]))?;
    }
    Ok(values)
}

/// Reads one record's planes, into their present memory if that fits.
fn read_planes(input: &mut Input, header: &Header, planes: &mut Vec<Plane>) -> io::Result<()> {
    if planes.iter().map(|plane| plane.bytes().len()).eq(header.plane_bytes()) {
        return planes.iter_mut().try_for_each(|plane| input.read_exact(plane.bytes_mut()));
    }
    planes.clear();
    for layer in &header.layers {
        planes.push(match layer.dtype {
            Dtype::U8 => Plane::U8(read_growing(input, header.pixels())?),
            Dtype::U16 => Plane::U16(read_growing(input, header.pixels())?),
            Dtype::F32 => Plane::F32(read_growing(input, header.pixels())?),
        });
    }
    Ok(())
}

/// Reads a stream, and fails unless it ends as it should.
pub struct Reader {
    input: Input,
    header: Header,
    count: u64,
    ended: bool,
    ending: Ending,
    /// The first record, where it was read together with the header.
    first: Option<Record>,
    pool: Pool,
    /// The writer's memory once it lends records, and where each plane lies in a record.
    lease: Option<(Lease, Arc<[Range<usize>]>)>,
}

impl Reader {
    /// Reads the header. For very large frames it also reads the first record, so that a caller may reserve memory by
    /// the header's size.
    pub fn new(mut input: Input) -> Result<Self> {
        let name = input.name().to_owned();
        let first = input.fill_buf().with_context(|| format!("cannot read {name}"))?.first().copied();
        let line = match first {
            None => bail!("{name} is empty where a tlc stream should be; did the step before it fail?"),
            Some(b'{') => input.line(MAX_LINE)?,
            Some(_) => Vec::new(),
        };
        let mut reader = Self {
            header: Header::parse(&line).context(name)?,
            input,
            count: 0,
            ended: false,
            ending: Ending::default(),
            first: None,
            pool: Pool::new(),
            lease: None,
        };
        if reader.header.pixels() > TRUSTED_PIXELS {
            let mut first = Record::default();
            ensure!(reader.read(&mut first)?, "{} has a header but no records", reader.name());
            reader.first = Some(first);
        }
        Ok(reader)
    }

    /// Opens a file, or standard input, that must be a stream of this kind.
    pub fn open(path: Option<&Path>, kind: Kind) -> Result<Self> {
        let reader = Self::new(Input::open(path)?)?;
        reader.require(kind)?;
        Ok(reader)
    }

    pub(super) fn require(&self, kind: Kind) -> Result<()> {
        match (self.header.kind, kind) {
            (Kind::Map, Kind::Frames) => bail!("{} is a map, not frames; tlc-hue makes frames", self.name()),
            (Kind::Frames, Kind::Map) => {
                bail!("{} holds frames, not a map; tlc-solve makes a map of them", self.name())
            }
            _ => Ok(()),
        }
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    /// What the end line says. It is empty until [`Reader::read`] has given false.
    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    /// The input's name, for messages.
    pub fn name(&self) -> &str {
        self.input.name()
    }

    /// Reads the next record into `record`, reusing its memory. False at the stream's proper end.
    pub fn read(&mut self, record: &mut Record) -> Result<bool> {
        if let Some(first) = self.first.take() {
            *record = first;
            return Ok(true);
        }
        let Some((label, slot)) = self.label()? else { return Ok(false) };
        let read = match slot {
            Some(slot) => self.borrow(Label::default(), slot).map(|lent| {
                *record = Record::new(&self.header);
                record.planes.iter_mut().zip(lent.planes()).for_each(|(to, from)| to.bytes_mut().copy_from_slice(from));
            }),
            None => read_planes(&mut self.input, &self.header, &mut record.planes),
        };
        record.label = label;
        self.counted(read).map(|()| true)
    }

    /// The next record, or `None` at the stream's proper end. This is the quick way to read frames, since tlc-hue may
    /// then lend them. It waits while [`MOST_HELD`](super::MOST_HELD) records are held.
    pub fn hold(&mut self) -> Result<Option<Held>> {
        self.input.inbox.iter().for_each(|inbox| inbox.listen());
        if let Some(first) = self.first.take() {
            return Ok(Some(first.into()));
        }
        let held = match self.label()? {
            None => return Ok(None),
            Some((label, Some(slot))) => self.borrow(label, slot),
            Some((label, None)) => self.pool.hold(label, |planes| read_planes(&mut self.input, &self.header, planes)),
        };
        self.counted(held).map(Some)
    }

    fn borrow(&mut self, label: Label, slot: u8) -> io::Result<Held> {
        let (lease, planes) = match &self.lease {
            Some(known) => known,
            None => {
                let inbox = self.input.inbox.as_ref().ok_or(ErrorKind::UnexpectedEof)?;
                let planes = self.header.plane_bytes().scan(0, |end, size| Some(replace(end, *end + size)..*end));
                self.lease.insert((inbox.accept(self.header.record_bytes())?, planes.collect()))
            }
        };
        self.pool.shrink();
        Ok(Held::lent(label, lease.loan(slot)?, planes.clone()))
    }

    /// Counts a record that was read, or tells why it could not be.
    fn counted<T>(&mut self, read: io::Result<T>) -> Result<T> {
        let record = read.map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => self.cut(),
            _ => anyhow!("cannot read {}: {error}", self.name()),
        })?;
        self.count += 1;
        Ok(record)
    }

    fn cut(&self) -> anyhow::Error {
        anyhow!(
            "{} is cut short after {} records, with no end line; did the step before it fail?",
            self.name(),
            self.count
        )
    }

    /// The next record's label, and its slot if it is lent.
    fn label(&mut self) -> Result<Option<(Label, Option<u8>)>> {
        #[derive(Deserialize)]
        struct Line {
            end: Option<u64>,
            tlc_slot: Option<u8>,
            #[serde(flatten)]
            label: Label,
        }
        if self.ended {
            return Ok(None);
        }
        let text = self.input.line(MAX_LINE)?;
        let line: Line = match serde_json::from_slice(&text) {
            Ok(line) => line,
            Err(_) if !text.ends_with(b"\n") => return Err(self.cut()),
            Err(_) => bail!("{} is damaged after record {}: a JSON line should follow", self.name(), self.count),
        };
        let Some(end) = line.end else { return Ok(Some((line.label, line.tlc_slot))) };
        ensure!(end == self.count, "{} holds {} records, but its end line says {end}", self.name(), self.count);
        ensure!(
            self.input.fill_buf()?.trim_ascii().is_empty(),
            "{} goes on after its end line; give one stream",
            self.name()
        );
        self.ended = true;
        self.ending = serde_json::from_slice(&text).unwrap_or_default();
        Ok(None)
    }
}
