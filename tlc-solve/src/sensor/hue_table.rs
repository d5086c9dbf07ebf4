//! One calibration curve as a look-up table. It reads a colour as a sample, or says why it cannot.

use std::hint::select_unpredictable as select;

use tlc_core::calibration::Curve;
use tlc_core::colour::HUE_OFFSET;
use tlc_core::fast::{index, larger, smaller};
use tlc_core::numeric::interpolate;

use super::colour::{Colour, luma_deficit};
use super::{LANES, Reading, Sample};
use crate::estimate::Reason;

const ENTRIES: usize = 1024;
const DEGREES: f64 = 360.0 / ENTRIES as f64;
/// Weight falls to nothing over this many degrees at each end of the range, so that noise there biases nothing.
const TAPER: f64 = 6.0;
/// The degrees over which [`HueTable::distrusting_red`] lowers the weight.
const RED_TAPER: f64 = 68.0;
/// A colour needs this share of the chroma and of the luma that the calibration saw at its hue.
const DIMMEST: f32 = 0.35;
/// The chroma to expect of a calibration that recorded none.
const USUAL_CHROMA: f32 = 70.0;

/// The user's limits on the colours that are read.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColourLimits {
    /// Degrees.
    pub hue_window: Option<[f64; 2]>,
    pub min_chroma: Option<u8>,
}

/// The calibration at one hue.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub temperature: f32,
    /// The change in temperature to the next entry.
    rise: f32,
    pub hue_per_kelvin: f32,
    /// 1 well inside the calibrated range, and 0 outside it.
    taper: f32,
    pub least_chroma: f32,
    least_luma: f32,
    /// Luma is value less this times chroma.
    luma_deficit: f32,
}

/// A pixel's colour before the flow starts, where the backdrop is not taken out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Baseline {
    pub hue: i16,
    pub chroma: u8,
}

impl From<Colour> for Baseline {
    fn from(colour: Colour) -> Self {
        Self { hue: colour.hue.round() as i16, chroma: colour.chroma as u8 }
    }
}

#[derive(Clone)]
pub struct HueTable {
    entries: [Entry; ENTRIES],
    /// The first and the last entry that can be read.
    ends: [usize; 2],
}

fn hue_at(entry: usize) -> f64 {
    HUE_OFFSET + DEGREES * entry as f64
}

impl HueTable {
    fn of(entry: impl Fn(usize) -> Option<Entry>) -> Self {
        let entries: [Entry; ENTRIES] = std::array::from_fn(|at| entry(at).unwrap_or_default());
        let readable = |entry: &Entry| entry.taper > 0.0;
        let ends = [entries.iter().position(readable), entries.iter().rposition(readable)];
        Self { entries, ends: ends.map(Option::unwrap_or_default) }
    }

    /// The table for the share `share` of the way from one viewing angle's curve to the next, where both hold.
    pub fn between(a: &Curve, b: &Curve, share: f64, limits: ColourLimits) -> Self {
        let temperature = |at: usize| {
            limits.hue_window.is_none_or(|[low, high]| (low..=high).contains(&hue_at(at))).then_some(())?;
            Some((1.0 - share) * a.temperature(hue_at(at))? + share * b.temperature(hue_at(at))?)
        };
        let level = |of: fn(&Curve) -> &[f64], at: usize| {
            let [a, b] = [a, b].map(|curve| interpolate(&curve.hue_deg, of(curve), hue_at(at)));
            Some(((1.0 - share) * a + share * b) as f32).filter(|level| level.is_finite())
        };
        let first = (0..ENTRIES).find(|&at| temperature(at).is_some()).unwrap_or(0);
        let last = (0..ENTRIES).rfind(|&at| temperature(at).is_some()).unwrap_or(0);
        Self::of(|at| {
            let here = temperature(at)?;
            let (from, to) = (at.saturating_sub(12).max(first), (at + 12).min(last));
            let chroma = level(|curve| &curve.chroma, at).unwrap_or(USUAL_CHROMA).max(1.0);
            let least_chroma = limits.min_chroma.map_or(DIMMEST * chroma, f32::from);
            let luma_deficit = luma_deficit(hue_at(at) as f32);
            let luma = level(|curve| &curve.value, at).map_or(0.0, |value| value - luma_deficit * chroma);
            Some(Entry {
                temperature: here as f32,
                rise: (temperature(at + 1)? - here) as f32,
                hue_per_kelvin: ((hue_at(to) - hue_at(from)) / (temperature(to)? - temperature(from)?)).min(1e4) as f32,
                taper: ((at - first).min(last - at) as f64 * DEGREES / TAPER).clamp(0.02, 1.0) as f32,
                least_chroma,
                least_luma: luma * least_chroma / chroma,
                luma_deficit,
            })
        })
    }

    /// The mean of several bands' tables, over the hues that they share. A band that spans far fewer hues than the
    /// others is left out, since it would narrow them all.
    pub fn mean(bands: &[&Self]) -> Self {
        let span = |table: &&Self| table.ends[1] - table.ends[0];
        let widest = bands.iter().map(span).max().unwrap_or(0);
        let bands: Vec<&Self> = bands.iter().copied().filter(|table| 10 * span(table) >= 6 * widest).collect();
        Self::of(|at| {
            let entries = || bands.iter().map(|table| &table.entries[at]);
            let mean = |of: fn(&Entry) -> f32| entries().map(of).sum::<f32>() / bands.len() as f32;
            let least = |of: fn(&Entry) -> f32| entries().map(of).reduce(f32::min);
            Some(Entry {
                temperature: mean(|entry| entry.temperature),
                rise: mean(|entry| entry.rise),
                hue_per_kelvin: mean(|entry| entry.hue_per_kelvin.recip()).recip(),
                taper: least(|entry| entry.taper).filter(|taper| *taper > 0.0)?,
                least_chroma: least(|entry| entry.least_chroma)?,
                least_luma: least(|entry| entry.least_luma)?,
                luma_deficit: entries().next()?.luma_deficit,
            })
        })
    }

    /// The same table with little weight on the red end of the band. A camera blurs a narrow ring of colour, and the dim
    /// red at its cold edge is then mixed with the brighter colours beside it, so that it reads too hot.
    pub fn distrusting_red(mut self) -> Self {
        let [first, last] = self.ends;
        let width = (RED_TAPER / DEGREES).min(0.4 * (last - first) as f64).max(1.0);
        for (at, entry) in self.entries[first..=last].iter_mut().enumerate() {
            entry.taper = entry.taper.min((at as f64 / width).powi(3).max(0.02) as f32);
        }
        self
    }

    /// The entries inside the calibrated range.
    pub fn readable(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.taper > 0.0)
    }

    /// The number of the entry for a hue, and the share of the way from it to the next.
    #[inline(always)]
    pub fn place(hue: f32) -> (u32, f32) {
        let place = (hue - HUE_OFFSET as f32) * (1.0 / DEGREES as f32);
        let at = index::<ENTRIES>(place) as i32;
        (at as u32, place - at as f32)
    }

    /// The numbers of the first and the last entry that can be read.
    pub fn ends(&self) -> [u32; 2] {
        self.ends.map(|end| end as u32)
    }

    #[inline(always)]
    pub fn entry(&self, at: u32) -> Entry {
        self.entries[at as usize % ENTRIES]
    }

    /// What a hue stands for, with no regard to its chroma.
    #[inline]
    pub fn reading(&self, hue: f32) -> Option<Reading> {
        let (at, share) = Self::place(hue);
        let Entry { temperature, rise, hue_per_kelvin, taper, .. } = self.entry(at);
        (taper > 0.0).then_some(Reading { temperature: temperature + rise * share, signal_per_kelvin: hue_per_kelvin })
    }

    /// The hue of a temperature and its change for each kelvin, held to the calibrated range.
    pub fn hue(&self, temperature: f32) -> (f32, f32) {
        let [first, last] = self.ends;
        let above = self.entries[first..=last].partition_point(|entry| entry.temperature <= temperature);
        let at = first + above.saturating_sub(1);
        let entry = &self.entries[at];
        let share = ((temperature - entry.temperature) / entry.rise.max(1e-9)).clamp(0.0, 0.999);
        (hue_at(at) as f32 + share * DEGREES as f32, entry.hue_per_kelvin)
    }
}

/// The entries of [`LANES`] pixels, with one array for each quantity.
#[derive(Default)]
pub struct EntryLanes([[f32; LANES]; 7]);

impl EntryLanes {
    #[inline(always)]
    pub fn set(&mut self, lane: usize, entry: Entry) {
        let Entry { temperature, rise, hue_per_kelvin, taper, least_chroma, least_luma, luma_deficit } = entry;
        let parts = [temperature, rise, hue_per_kelvin, taper, least_chroma, least_luma, luma_deficit];
        self.0.iter_mut().zip(parts).for_each(|(lanes, part)| lanes[lane] = part);
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Entry {
        let [temperature, rise, hue_per_kelvin, taper, least_chroma, least_luma, luma_deficit] =
            std::array::from_fn(|part| self.0[part][lane]);
        Entry { temperature, rise, hue_per_kelvin, taper, least_chroma, least_luma, luma_deficit }
    }
}

impl Entry {
    /// The sample of a colour that lies `share` of the way to the next entry, and any reason not to use it.
    /// It has no branch, so that it runs on vectors.
    #[inline(always)]
    pub fn sample(&self, share: f32, colour: Colour, baseline: Baseline) -> (Sample, Option<Reason>) {
        let backdrop = f32::from(baseline.chroma);
        let unchanging = (colour.chroma < 2.0 * backdrop) & ((colour.hue - f32::from(baseline.hue)).abs() < 8.0);
        // A tinted backdrop that is not taken out shifts the hue of a faint colour, so a colour must be brighter there.
        let tinted = if backdrop < self.least_chroma { smaller(3.0 * backdrop, 2.0 * self.least_chroma) } else { 0.0 };
        // Video codecs spread chroma, but not luma, over a dark neighbour such as a rib. That shows as too little
        // luma, or as chroma well above value, which is a negative red, green or blue.
        let luma = colour.luma.unwrap_or(colour.value - self.luma_deficit * colour.chroma);
        let borrowed = (luma < self.least_luma) | (colour.chroma > 1.25 * colour.value);
        let dim = (colour.chroma < larger(self.least_chroma, tinted)) | borrowed;
        let refusal = select(unchanging, Some(Reason::Unchanging), select(dim, Some(Reason::Dim), None));
        // The noise in hue goes as one over chroma. An overexposed colour gets a tenth of the weight.
        let weight = f32::from(colour.frames) * self.taper * colour.chroma * colour.chroma;
        let sample = Sample {
            temperature: self.temperature + self.rise * share,
            delay: colour.delay,
            signal: colour.hue,
            signal_per_kelvin: self.hue_per_kelvin,
            weight: weight * if colour.clipped { 1e-5 } else { 1e-4 },
            frames: colour.frames,
            clipped: colour.clipped,
            luma: index::<256>(luma) as u8,
            chroma: index::<256>(colour.chroma) as u8,
        };
        (sample, select(self.taper > 0.0, refusal, Some(Reason::OutOfRange)))
    }
}
