//! Makes the sensor that suits a calibration and a video. It decides whether the backdrop can be taken out.

use anyhow::{Context, Result};
use tlc_core::calibration::{self, Calibration};
use tlc_core::geometry::Rect;
use tlc_core::numeric::thinned;

use super::backdrop::Backdrop;
use super::{ColourLimits, ColourQuality, HueScale, Instrument, Sensor};
use crate::Warning;
use crate::estimate::Reason;
use crate::video::{Block, TimedFrame};
use crate::wall::{FluidHistory, PixelConditions, Test};

/// A first frame after time 0 shows the backdrop if a wall with this h, in W/(m² K), is then still dark.
const HIGH_H: f64 = 250.0;

/// Whether crystals that go from one temperature to another are lit at any point on the way.
fn reaches_light(record: &calibration::Backdrop, from: f64, to: f64) -> bool {
    record.lit_c.iter().any(|[cold, hot]| from.max(to) >= *cold && from.min(to) <= *hot) && !to.is_nan()
}

impl Sensor {
    /// Reads infrared frames that cover the pixels `frame`.
    pub fn infrared(frame: Rect) -> Self {
        Self::new(Instrument::Infrared, frame, ColourQuality::new(Reason::NoReading))
    }

    /// Reads hue as the camera records it. `before_flow` may be empty; it shows which colours are not the crystals'.
    pub fn raw_colour(
        calibration: &Calibration,
        limits: ColourLimits,
        frame: Rect,
        before_flow: &[TimedFrame],
    ) -> Result<Self> {
        const BASELINE_FRAMES: usize = 8;
        let curves = calibration.raw_curve_set().context(
            "this calibration holds only where the backdrop is taken out, and here it cannot be: that needs a film \
             with frames before time 0 in which the crystals are dark, and a method other than lamont",
        )?;
        let scale = HueScale::new(&curves, limits, frame)?;
        let mut sensor =
            Self::new(Instrument::Crystals { scale, backdrop: None }, frame, ColourQuality::new(Reason::NoColour));
        let block = Block::new(&before_flow[before_flow.len().saturating_sub(BASELINE_FRAMES)..]);
        sensor.observe(&block, true);
        Ok(sensor)
    }

    /// Reads the crystals' own hue, with the backdrop taken out. The backdrop comes from `before_flow`. Where that is
    /// empty it comes from the `first` frame, if that is early enough. Where the calibration, the video or the wall's
    /// initial temperature allows neither, the sensor reads hue as the camera records it.
    pub fn colour(
        calibration: &Calibration,
        limits: ColourLimits,
        frame: Rect,
        (before_flow, first): (&[TimedFrame], Option<&TimedFrame>),
        test: &Test,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let raw = || Self::raw_colour(calibration, limits, frame, before_flow);
        let Some(record) = &calibration.backdrop else { return raw() };
        let starts_lit = |pixel: &usize| test.pixels.get(*pixel).is_some_and(|it| record.is_lit(it.initial.into()));
        let some = || thinned(test.pixels.len(), 10_000);
        let many_start_lit = 100 * some().filter(starts_lit).count() > some().count();
        let is_early = |first: &&TimedFrame| {
            let (responses, mut history) = (test.forcing.responses([HIGH_H]), FluidHistory::new(&test.forcing));
            history.advance(first.t);
            let stays_dark = |pixel: &PixelConditions| {
                !reaches_light(record, pixel.initial.into(), history.temperature(pixel, &responses))
            };
            thinned(test.pixels.len(), 20).all(|pixel| stays_dark(&test.pixels[pixel]))
        };
        let dark = match before_flow {
            [] => first.filter(is_early).map_or(before_flow, std::slice::from_ref),
            frames => frames,
        };
        if dark.is_empty() || many_start_lit {
            warnings.push(Warning::BackdropKept { starts_lit: many_start_lit });
            return raw();
        }
        let (scale, dark) = (HueScale::new(&calibration.curve_set(), limits, frame)?, Block::new(dark));
        let backdrop = Backdrop::of(&dark, frame.width * frame.height);
        let mut quality = ColourQuality::new(Reason::NoColour);
        quality.see(0, 0);
        let mut sensor = Self::new(Instrument::Crystals { scale, backdrop: Some(backdrop) }, frame, quality);
        sensor.exclude(Reason::StartsLit, |pixel| starts_lit(&pixel));
        sensor.late_backdrop = (dark.last > 0.0).then(|| (dark.last as f32, record.clone()));
        Ok(sensor)
    }

    /// Refuses a pixel whose crystals were lit when its backdrop was taken. `temperature` gives its fitted history.
    pub(crate) fn check_backdrop(&self, initial: f32, temperature: impl FnOnce(f32) -> f32) -> Result<(), Reason> {
        match &self.late_backdrop {
            Some((t, record)) if reaches_light(record, initial.into(), temperature(*t).into()) => {
                Err(Reason::StartsLit)
            }
            _ => Ok(()),
        }
    }
}
