//! A stream's first line.

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::{Check, Step};
use crate::geometry::{Axis, Rect};

const FORMAT: u32 = 1;
/// The longest side of a frame or map, in pixels.
pub const MAX_SIDE: usize = 32_768;
/// The most pixels in a frame or map.
pub const MAX_PIXELS: usize = 160_000_000;
const MAX_LAYERS: usize = 64;
const MAX_RECORD_BYTES: u64 = 8 << 30;

/// Refuses a size that is empty or past the limits.
pub fn check_size(width: usize, height: usize) -> Result<()> {
    let sides = [width, height].iter().all(|side| (1..=MAX_SIDE).contains(side));
    ensure!(
        sides && width * height <= MAX_PIXELS,
        "the size {width}x{height} is outside the limits of 1 to {MAX_SIDE} pixels a side and {MAX_PIXELS} in all"
    );
    Ok(())
}

/// Whether a stream holds many records or one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Frames,
    Map,
}

/// How a layer stores each pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dtype {
    U8,
    U16,
    F32,
}

/// One quantity that every record holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layer {
    pub name: String,
    /// Empty for a plain number.
    #[serde(default)]
    pub unit: String,
    pub dtype: Dtype,
    /// The value in `unit` is `offset + scale * stored`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offset: Option<f64>,
    /// For a layer of codes, the meaning of 0, 1, 2 and so on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub codes: Vec<String>,
}

impl Layer {
    /// A layer that stores its values as they are.
    pub fn new(name: impl Into<String>, unit: impl Into<String>, dtype: Dtype) -> Self {
        Self { name: name.into(), unit: unit.into(), dtype, scale: None, offset: None, codes: Vec::new() }
    }
}

/// What every record of a stream has in common.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Header {
    tlc: u32,
    pub kind: Kind,
    pub width: usize,
    pub height: usize,
    /// The source's numbers for the top left pixel.
    #[serde(default)]
    pub origin: [usize; 2],
    /// The side of one pixel on the surface.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pixel_size_m: Option<f64>,
    /// The film's colour settings, such as "bt709 limited", which a calibration must share.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub colour: Option<String>,
    /// The direction of the flow across the picture, where it is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flow_axis: Option<Axis>,
    /// The Reynolds number, where one holds for the whole map.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub re: Option<f64>,
    /// The checks that were made of the test's health.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    pub layers: Vec<Layer>,
    #[serde(default)]
    pub history: Vec<Step>,
}

impl Header {
    /// A header with no layers or history, at origin 0,0.
    pub fn new(kind: Kind, width: usize, height: usize) -> Self {
        Self {
            tlc: FORMAT,
            kind,
            width,
            height,
            origin: [0, 0],
            pixel_size_m: None,
            colour: None,
            flow_axis: None,
            re: None,
            checks: Vec::new(),
            layers: Vec::new(),
            history: Vec::new(),
        }
    }

    pub(super) fn parse(line: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            tlc: u64,
        }
        let Ok(Version { tlc }) = serde_json::from_slice(line) else {
            ensure!(line.ends_with(b"\n") || !line.starts_with(b"{\"tlc\""), "the stream is cut short in its header");
            bail!("not a tlc stream, which begins {{\"tlc\":1,…; tlc-hue makes one from a film");
        };
        ensure!(tlc == u64::from(FORMAT), "stream format {tlc} needs a newer tlc; this one reads format {FORMAT}");
        let header: Self = serde_json::from_slice(line).context("the stream's header is damaged")?;
        header.check()?;
        Ok(header)
    }

    pub(super) fn check(&self) -> Result<()> {
        check_size(self.width, self.height)?;
        ensure!(self.origin.iter().all(|&at| at <= 1 << 24), "the origin {:?} is outside any picture", self.origin);
        ensure!(self.pixel_size_m.is_none_or(|size| size > 0.0), "the pixel size is not above zero");
        let count = self.layers.len();
        ensure!((1..=MAX_LAYERS).contains(&count), "a stream has 1 to {MAX_LAYERS} layers, not {count}");
        let bytes = 4 * count as u64 * self.pixels() as u64;
        ensure!(bytes <= MAX_RECORD_BYTES, "{count} layers of that size are over the limit of 8 GiB a record");
        for (index, layer) in self.layers.iter().enumerate() {
            ensure!(self.find(&layer.name) == Some(index), "two layers are named \"{}\"", layer.name);
        }
        Ok(())
    }

    /// The number of pixels in one layer.
    pub fn pixels(&self) -> usize {
        self.width * self.height
    }

    /// The bytes that one pixel takes in each layer.
    pub fn pixel_bytes(&self) -> impl Iterator<Item = usize> {
        self.layers.iter().map(|layer| match layer.dtype {
            Dtype::U8 => 1,
            Dtype::U16 => 2,
            Dtype::F32 => 4,
        })
    }

    /// The bytes of each plane of a record.
    pub(super) fn plane_bytes(&self) -> impl Iterator<Item = usize> {
        self.pixel_bytes().map(|size| size * self.pixels())
    }

    /// The bytes of one record, without its JSON line.
    pub fn record_bytes(&self) -> usize {
        self.plane_bytes().sum()
    }

    /// The pixels that the stream holds, in the source's numbering.
    pub fn bounds(&self) -> Rect {
        Rect { x: self.origin[0], y: self.origin[1], width: self.width, height: self.height }
    }

    /// The position of a layer.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.layers.iter().position(|layer| layer.name == name)
    }

    /// The position of a layer, or an error that lists those there are.
    pub fn layer(&self, name: &str) -> Result<usize> {
        let names = || self.layers.iter().map(|layer| layer.name.as_str()).collect::<Vec<_>>().join(", ");
        self.find(name).with_context(|| format!("the stream has no layer \"{name}\"; it has {}", names()))
    }
}
