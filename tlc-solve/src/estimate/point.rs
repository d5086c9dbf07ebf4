//! h from one reading of the wall, after a step in the fluid's temperature.

use anyhow::{Context, Result, ensure};
use tlc_core::conduction::{h_for, painted_step_response};
use tlc_core::uncertainty::Sensitivity;
use tlc_core::wall::{Paint, Wall};

use super::{Budget, ErrorSource, InputUncertainty};

/// One reading. Temperatures are in °C.
#[derive(Clone, Copy, Debug)]
pub struct StepReading {
    pub initial: f64,
    pub fluid: f64,
    pub wall: f64,
    /// Seconds after the step.
    pub time: f64,
}

impl StepReading {
    /// The share of the step that the wall has followed.
    pub fn theta(&self) -> f64 {
        (self.wall - self.initial) / (self.fluid - self.initial)
    }

    /// h in W/(m² K), and the 95% effect of each input on it, as a share.
    pub fn solve(&self, wall: &Wall, paint: Option<Paint>, of: &InputUncertainty) -> Result<(f64, Budget)> {
        let (Self { initial, fluid, wall: reading, time }, theta) = (*self, self.theta());
        ensure!(
            theta > 0.0 && theta < 1.0,
            "--wall {reading:.2} °C is not between the initial {initial:.2} °C and the fluid's {fluid:.2} °C, so no h gives it"
        );
        let h = h_for(painted_step_response(wall, paint, time), theta)
            .context("--wall is too near the initial or the fluid's temperature to give an h")?;
        let (sensitivity, to_paint) = Sensitivity::of_painted_step(wall, paint, h, time, fluid - initial);
        let budget = Budget::of([
            (ErrorSource::Initial, of.initial * sensitivity.initial),
            (ErrorSource::Fluid, of.fluid * sensitivity.fluid),
            (ErrorSource::Wall, of.wall * sensitivity.wall),
            (ErrorSource::Time, of.time * sensitivity.time),
            (ErrorSource::Effusivity, of.effusivity),
            (ErrorSource::Paint, of.paint * to_paint),
        ]);
        Ok((h, budget))
    }
}
