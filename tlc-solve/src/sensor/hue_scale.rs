//! A whole calibration, ready to read: all its bands, its viewing angles, and its variation over the picture.

use anyhow::{Context, Result, ensure};
use tlc_core::calibration::{Curve, CurveSet, Variation};
use tlc_core::geometry::Rect;
use tlc_core::numeric::interpolate;

use super::colour::ColourLanes;
use super::hue_table::{ColourLimits, Entry, EntryLanes, HueTable};
use super::optics::OpticsLanes;
use super::{LANES, Reading, Sample, SampleLanes, any, on_copy};
use crate::estimate::Reason;

/// Viewing angles are rounded to this many steps across the calibrated range.
const ANGLE_STEPS: usize = 64;
/// Within one block of frames, hue may move this many degrees, and temperature this share of the band.
/// Each keeps the error of a block's mean under 0.1% of h.
const BLOCK_HUE: f64 = 25.0;
const BLOCK_SHARE: f64 = 0.09;

/// One band of the coating.
struct Band {
    /// One for each step of the viewing angle.
    tables: Vec<HueTable>,
    variation: Option<Variation>,
    /// The temperatures that it can read, °C.
    range: [f64; 2],
    /// How far temperature may move within one block, K.
    block_kelvin: f64,
}

/// The temperature that each hue stands for.
pub struct HueScale {
    bands: Vec<Band>,
    /// The mean of the bands' tables, which reads a colour before its band is known.
    common: Vec<HueTable>,
    /// The first and the last entry that any of those tables can read.
    ends: [u32; 2],
    frame: Rect,
    /// The least and the greatest viewing angle, if the calibration records them.
    pub angles: Option<[f64; 2]>,
    /// Below this chroma a frame is dark.
    pub faintest: u8,
    /// The calibration's residual, K.
    pub residual: f64,
}

/// The least and the greatest of some quantity over the readable entries.
fn range(tables: &[HueTable], of: fn(&Entry) -> f32) -> Option<[f64; 2]> {
    let values = || tables.iter().flat_map(HueTable::readable).map(|entry| f64::from(of(entry)));
    Some([values().reduce(f64::min)?, values().reduce(f64::max)?])
}

impl Band {
    /// `curves` are in order of angle. `None` where no hue can be read.
    fn new(curves: &[&Curve], variation: Option<&Variation>, limits: ColourLimits) -> Option<Self> {
        let angles: Vec<f64> = curves.iter().map(|curve| curve.angle_deg.unwrap_or(0.0)).collect();
        let (low, high) = (*angles.first()?, *angles.last()?);
        let order: Vec<f64> = (0..curves.len()).map(|at| at as f64).collect();
        let tables = (0..=if curves.len() == 1 { 0 } else { ANGLE_STEPS }).map(|step| {
            let place = interpolate(&angles, &order, low + (high - low) * step as f64 / ANGLE_STEPS as f64);
            HueTable::between(curves[place.floor() as usize], curves[place.ceil() as usize], place.fract(), limits)
        });
        let tables: Vec<HueTable> = tables.collect();
        let [cold, hot] = range(&tables, |entry| entry.temperature)?;
        let steepest = range(&tables, |entry| entry.hue_per_kelvin)?[1];
        let block_kelvin = (BLOCK_SHARE * (hot - cold)).min(BLOCK_HUE / steepest);
        Some(Self { tables, variation: variation.cloned(), range: [cold, hot], block_kelvin })
    }
}

impl HueScale {
    /// The scale for the pixels `frame`.
    pub(super) fn new(set: &CurveSet, limits: ColourLimits, frame: Rect) -> Result<Self> {
        let bands = set.bands().into_iter().enumerate();
        let bands = bands.map(|(band, curves)| Band::new(&curves, set.variation.get(band), limits));
        let bands: Vec<Band> =
            bands.collect::<Option<_>>().context("the calibration has no hue within --hue-window")?;
        for area in set.variation.iter().map(Variation::bounds) {
            ensure!(
                frame.require_inside(area, "").is_ok(),
                "the calibration varies over the pixels {area}, and does not cover the film's {frame}; give tlc-hue \
                 the same --crop and --bin for both"
            );
        }
        let common: Vec<HueTable> = match bands.as_slice() {
            [band] => band.tables.clone(),
            _ => (0..bands.iter().map(|band| band.tables.len()).min().unwrap_or(0))
                .map(|angle| {
                    HueTable::mean(&bands.iter().map(|band| &band.tables[angle]).collect::<Vec<_>>()).distrusting_red()
                })
                .collect(),
        };
        let least = range(&common, |entry| entry.least_chroma).context("the calibration's bands share no hue")?[0];
        let [first, last] = [set.curves.first(), set.curves.last()].map(|curve| curve?.angle_deg);
        let ends = common.iter().map(HueTable::ends).fold([u32::MAX, 0], |[a, b], [c, d]| [a.min(c), b.max(d)]);
        Ok(Self {
            bands,
            common,
            ends,
            frame,
            angles: first.zip(last).map(Into::into),
            faintest: limits.min_chroma.unwrap_or((0.7 * least).max(6.0) as u8),
            residual: set.curves.iter().map(|curve| curve.residual_k).fold(0.0, f64::max),
        })
    }

    /// Whether each pixel needs a viewing angle.
    pub fn has_several_angles(&self) -> bool {
        self.common.len() > 1
    }

    pub(super) fn bands(&self) -> Vec<[f64; 2]> {
        self.bands.iter().map(|band| band.range).collect()
    }

    /// Each band's range of temperature, and the kelvin that a pixel in it may move within one block.
    pub(crate) fn block_limits(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        self.bands.iter().map(|band| (band.range, band.block_kelvin))
    }

    /// The index of the table for a viewing angle, or `None` outside the calibrated angles.
    pub(super) fn angle_index(&self, angle: f64) -> Option<u8> {
        let [low, high] = self.angles?;
        let step = ((angle - low) / (high - low)).clamp(0.0, 1.0) * (self.common.len() - 1) as f64;
        (low - 0.5..=high + 0.5).contains(&angle).then_some((step + 0.5) as u8)
    }

    /// What a hue stands for if it comes from `band`.
    #[inline]
    pub(super) fn reading(&self, angle: u8, pixel: usize, band: usize, hue: f32) -> Option<Reading> {
        let band = self.bands.get(band)?;
        let reading = band.tables[usize::from(angle)].reading(hue)?;
        let Some(variation) = &band.variation else { return Some(reading) };
        let (offset, offset_per_hue) = variation.offset(self.frame.point(pixel), hue)?;
        let kelvin_per_hue = reading.signal_per_kelvin.recip();
        let signal_per_kelvin = (kelvin_per_hue + offset_per_hue).max(0.3 * kelvin_per_hue).recip();
        Some(Reading { temperature: reading.temperature + offset, signal_per_kelvin })
    }

    /// The temperature that a [`Sample`] of this hue would have.
    #[inline]
    pub(super) fn temperature(&self, angle: u8, pixel: usize, hue: f32) -> Option<f32> {
        let reading = match self.bands.len() {
            1 => self.reading(angle, pixel, 0, hue),
            _ => self.common[usize::from(angle)].reading(hue),
        };
        Some(reading?.temperature)
    }

    /// The hue that gave a [`Sample`] this temperature, and its change for each kelvin.
    /// For one band that varies over the picture, it is the hue at the calibration's patch.
    pub(super) fn hue(&self, angle: u8, temperature: f32) -> (f32, f32) {
        self.common[usize::from(angle)].hue(temperature)
    }

    /// Turns the colours of the pixels from number `first` on into samples, and notes why any colour gives none.
    #[inline(always)]
    pub(super) fn read(
        &self,
        first: usize,
        colours: &ColourLanes,
        optics: &mut OpticsLanes,
        samples: &mut SampleLanes,
    ) {
        let (mut places, mut shares, mut in_range) = ([0; LANES], [0.0; LANES], [false; LANES]);
        for lane in 0..LANES {
            (places[lane], shares[lane]) = HueTable::place(colours.hue[lane]);
            in_range[lane] = colours.lit[lane] & (self.ends[0] <= places[lane]) & (places[lane] <= self.ends[1]);
        }
        let mut refusals = [None; LANES];
        if any(&in_range) {
            let mut entries = EntryLanes::default();
            for (lane, (&angle, &place)) in optics.angle.iter().zip(&places).enumerate() {
                entries.set(lane, self.common[usize::from(angle)].entry(place));
            }
            let mut found = SampleLanes::default();
            for lane in 0..LANES {
                let (sample, refusal) =
                    entries.get(lane).sample(shares[lane], colours.get(lane), optics.baseline(lane));
                found.set(lane, sample, colours.lit[lane] & refusal.is_none() & optics.excluded[lane].is_none());
                refusals[lane] = refusal;
            }
            *samples = found;
        } else {
            refusals = [Some(Reason::OutOfRange); LANES];
        }
        if let [Band { variation: Some(_), .. }] = self.bands.as_slice() {
            for (lane, is_present) in samples.present.into_iter().enumerate() {
                let (sample, angle) = (samples.get(lane), optics.angle[lane]);
                match is_present.then(|| self.reading(angle, first + lane, 0, sample.signal)) {
                    Some(Some(Reading { temperature, signal_per_kelvin })) => {
                        samples.set(lane, Sample { temperature, signal_per_kelvin, ..sample }, true);
                    }
                    Some(None) => (samples.present[lane], refusals[lane]) = (false, Some(Reason::OutOfRange)),
                    None => {}
                }
            }
        }
        on_copy(
            optics,
            #[inline(always)]
            |optics| {
                for (lane, refusal) in refusals.into_iter().enumerate() {
                    let reason = refusal.unwrap_or(Reason::OutOfRange);
                    optics.update(lane, colours.lit[lane] & refusal.is_some(), |quality| quality.refuse(reason));
                }
            },
        );
    }
}
