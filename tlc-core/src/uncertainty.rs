//! The 95% uncertainty of a transient h, by Kline and McClintock: each input's uncertainty times the sensitivity of
//! h to it, added in quadrature.

use crate::conduction::painted_step_response;
use crate::units::{Dimension, fraction, non_negative};
use crate::wall::{Paint, Wall};

/// The 95% uncertainties of a transient test's inputs.
#[derive(clap::Args, Clone, Copy, Debug, PartialEq)]
#[command(next_help_heading = "Uncertainty (95% values)")]
pub struct UncertaintyArgs {
    /// Of the wall's initial temperature, K
    #[arg(long, value_name = "K", default_value = "0.2", value_parser = non_negative(Dimension::TemperatureDifference))]
    pub u_initial: f64,
    /// Of the fluid's temperature, K
    #[arg(long, value_name = "K", default_value = "0.5", value_parser = non_negative(Dimension::TemperatureDifference))]
    pub u_fluid: f64,
    /// Of the wall temperature that a colour or an infrared camera gives, K
    #[arg(long, value_name = "K", default_value = "0.2", value_parser = non_negative(Dimension::TemperatureDifference))]
    pub u_wall: f64,
    /// Of the time since the start of flow, s
    #[arg(long, value_name = "TIME", default_value = "0.05", value_parser = non_negative(Dimension::Time))]
    pub u_time: f64,
    /// Of the wall's effusivity √(kρc), as a share of it
    #[arg(long, value_name = "SHARE", default_value = "5%", value_parser = fraction)]
    pub u_effusivity: f64,
}

/// The change in ln h for one kelvin or one second of error in each input. That for effusivity is always 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sensitivity {
    pub initial: f64,
    pub fluid: f64,
    pub wall: f64,
    pub time: f64,
}

impl Sensitivity {
    /// From how the wall's temperature moves with ln h (`per_ln_h`, K), with the fluid's (`theta`), and with time
    /// (`rate`, K/s).
    pub fn new(per_ln_h: f64, theta: f64, rate: f64) -> Self {
        let wall = per_ln_h.recip();
        Self { initial: (theta - 1.0) * wall, fluid: -theta * wall, wall, time: -rate * wall }
    }

    /// Of one reading, `seconds` after the fluid stepped by `rise` kelvin from the wall's initial temperature.
    pub fn of_step(wall: &Wall, h: f64, seconds: f64, rise: f64) -> Self {
        Self::of_painted_step(wall, None, h, seconds, rise).0
    }

    /// The same for crystals under `paint`. It also gives the change in ln h for each unit of ln(the paint's thickness).
    pub fn of_painted_step(wall: &Wall, paint: Option<Paint>, h: f64, seconds: f64, rise: f64) -> (Self, f64) {
        const NUDGE: f64 = 1e-3;
        let theta = |[of_h, of_time, of_paint]: [f64; 3]| {
            painted_step_response(wall, paint.map(|paint| paint.scaled(of_paint)), seconds * of_time)(h * of_h)
        };
        // The change in the wall's temperature with the logarithm of each of those three.
        let [per_ln_h, per_ln_t, per_ln_paint] = [0, 1, 2].map(|which| {
            let nudged = |nudge: f64| theta(std::array::from_fn(|at| if at == which { nudge.exp() } else { 1.0 }));
            rise * (nudged(NUDGE) - nudged(-NUDGE)) / (2.0 * NUDGE)
        });
        (Self::new(per_ln_h, theta([1.0; 3]), per_ln_t / seconds), per_ln_paint / per_ln_h)
    }
}

impl UncertaintyArgs {
    /// What each input adds to the uncertainty.
    pub fn budget(&self, of: Sensitivity) -> Budget<5> {
        Budget([
            ("initial temperature", self.u_initial * of.initial),
            ("fluid temperature", self.u_fluid * of.fluid),
            ("wall temperature", self.u_wall * of.wall),
            ("time", self.u_time * of.time),
            ("effusivity", self.u_effusivity),
        ])
    }
}

/// Each source of uncertainty, with its 95% effect as a signed share of the result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget<const N: usize>(pub [(&'static str, f64); N]);

impl<const N: usize> Budget<N> {
    /// The uncertainty as a share of the result.
    pub fn total(&self) -> f64 {
        self.0.iter().map(|(_, share)| share * share).sum::<f64>().sqrt()
    }

    /// The name of the largest source.
    pub fn dominant(&self) -> &'static str {
        self.0.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or("none", |(name, _)| name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Closed form: on a semi-infinite wall h·√t is fixed by θ, and dθ/d ln β = 2β/√π − 2β²·(1 − θ).
    #[test]
    fn a_step_has_the_closed_form_sensitivities() {
        let wall = Wall::semi_infinite(0.19, 1190.0, 1470.0);
        let got = Sensitivity::of_step(&wall, wall.effusivity() / 2.0, 4.0, 40.0);
        let slope = 2.0 / std::f64::consts::PI.sqrt() - 2.0 * 0.427_584;
        assert!((got.time + 0.5 / 4.0).abs() < 1e-6);
        assert!((got.wall * 40.0 * slope - 1.0).abs() < 1e-4);
        assert!((got.initial + got.fluid + got.wall).abs() < 1e-12);
    }
}
