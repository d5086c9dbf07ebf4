//! The heated foil at steady state \[Wang 2014, 2.2.3 and 2.3.2\]: h = (q − losses)/(T_wall − T_fluid).

use anyhow::{Result, ensure};
use rayon::prelude::*;
use tlc_core::air::{ATMOSPHERE, Air};
use tlc_core::numeric::{median, thinned};
use tlc_core::stream::{Check, Fault, Record, Verdict};
use tlc_core::units::ZERO_CELSIUS;

use super::running::{Estimate, Group, Health, RunningFit};
use super::{Budget, ErrorSource, Reason, Sideways, Solution, Solved, sideways};
use crate::Warning;
use crate::lateral::Foil;
use crate::sensor::{Sensor, TILE};
use crate::video::{Block, TimedFrame};

/// W/(m² K⁴).
const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;

/// How a heated face loses heat other than to the flow.
#[derive(Clone, Copy, Debug, Default)]
pub struct Losses {
    /// The emissivity times the view factor to the surroundings.
    pub emittance: f64,
    /// The conductance of the back, W/(m² K).
    pub back: f64,
    /// Further losses, as a share of the heater's power.
    pub share: f64,
    /// °C; `None` is the fluid's temperature.
    pub surroundings: Option<f64>,
}

/// The 95% uncertainties of a steady test's inputs.
#[derive(Clone, Copy, Debug)]
pub struct SteadyUncertainty {
    /// K.
    pub wall: f64,
    pub fluid: f64,
    /// As shares.
    pub flux: f64,
    pub losses: f64,
}

/// One face's heat balance. Fluxes are in W/m².
#[derive(Clone, Copy, Debug)]
pub struct Balance {
    pub radiation: f64,
    pub back: f64,
    /// The losses that were given as a share of the power.
    pub other: f64,
    pub convection: f64,
    /// Negative or not finite where the input is impossible.
    pub h: f64,
    /// The change in ln h for a kelvin in the wall and in the fluid, and for a share of the flux and of the losses.
    pub sensitivities: [f64; 4],
}

impl Losses {
    /// The balance of a face at `wall` °C that is given `flux`, under a fluid at `fluid` °C.
    pub fn balance(&self, flux: f64, wall: f64, fluid: f64) -> Balance {
        let around = self.surroundings.unwrap_or(fluid);
        let emission = |celsius: f64| self.emittance * STEFAN_BOLTZMANN * (celsius + ZERO_CELSIUS).powi(4);
        let conductance = |celsius: f64| 4.0 * emission(celsius) / (celsius + ZERO_CELSIUS) + self.back;
        let (radiation, back) = (emission(wall) - emission(around), self.back * (wall - around));
        let (convection, excess) = (flux - radiation - back - self.share * flux, wall - fluid);
        let around_follows = if self.surroundings.is_none() { conductance(fluid) } else { 0.0 };
        let sensitivities = [
            -1.0 / excess - conductance(wall) / convection,
            1.0 / excess + around_follows / convection,
            (1.0 - self.share) * flux / convection,
            -(radiation + back + self.share * flux) / convection,
        ];
        Balance {
            radiation,
            back,
            other: self.share * flux,
            convection,
            h: if excess > 0.0 { convection / excess } else { f64::NAN },
            sensitivities,
        }
    }
}

impl SteadyUncertainty {
    /// The effect of each input, from a [`Balance`]'s sensitivities.
    pub fn budget(&self, [wall, fluid, flux, losses]: [f64; 4]) -> Budget {
        Budget::of([
            (ErrorSource::Wall, self.wall * wall),
            (ErrorSource::Fluid, self.fluid * fluid),
            (ErrorSource::Flux, self.flux * flux),
            (ErrorSource::Losses, self.losses * losses),
        ])
    }
}

/// The conditions of one still.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// W/m².
    pub flux: f64,
    /// The fluid's temperature before the heater, °C.
    pub inlet: f64,
    /// The air's mass flow in kg/s and the heater's area in m², where the heater warms the air.
    pub warming: Option<(f64, f64)>,
}

/// Merges stills into one map.
pub struct Solver {
    sensor: Sensor,
    /// Each pixel's fit and its second group. They carry the sensitivities of a [`Balance`].
    fits: Vec<(RunningFit<4>, Group<4>)>,
    /// The share of the fluid's rise that each pixel meets.
    heated: Vec<f32>,
    losses: Losses,
    /// The usual wall temperature of each still so far.
    walls: Vec<f64>,
}

impl Solver {
    /// `heated` holds, for each pixel, the share of the heater's length that the fluid has passed.
    pub fn new(sensor: Sensor, heated: Vec<f32>, losses: Losses) -> Result<Self> {
        ensure!(
            heated.len() == sensor.frame().width * sensor.frame().height,
            "the heater and the picture differ in size"
        );
        ensure!(
            sensor.bands().len() == 1,
            "the calibration has several bands, and a still cannot tell which of them a colour belongs to; \
             calibrate one band, and heat the wall only as far as that band"
        );
        Ok(Self { sensor, fits: vec![Default::default(); heated.len()], heated, losses, walls: Vec::new() })
    }

    /// The middle of the band, or the median of an infrared still.
    fn usual_wall(&self, still: &Record) -> Option<f64> {
        match (tlc_core::infrared::temperatures(still), self.sensor.bands().first()) {
            (Ok(walls), _) => median(thinned(walls.len(), 10_000).map(|pixel| walls[pixel].into())),
            (_, band) => band.map(|[cold, hot]| 0.5 * (cold + hot)),
        }
    }

    pub fn add(&mut self, still: Record, Setting { flux, inlet, warming }: Setting) {
        let wall = *self.walls.push_mut(self.usual_wall(&still).unwrap_or(inlet));
        // The rise in the air's bulk temperature over the heater \[Wang 2014, eq. 7\].
        let convection = self.losses.balance(flux, wall, inlet).convection.max(0.0);
        let rise =
            warming.map_or(0.0, |(mass_flow, area)| convection * area / (mass_flow * Air::at(inlet, ATMOSPHERE).cp));
        let frames = [TimedFrame::new(0.0, still)];
        let block = Block::new(&frames);
        self.sensor.observe(&block, false);
        let estimate = |pixel: usize, wall: f32| {
            let balance = self.losses.balance(flux, wall.into(), inlet + f64::from(self.heated[pixel]) * rise);
            let carried = balance.sensitivities.map(|value| value as f32);
            (balance.h > 0.0).then(|| Estimate { ln_h: balance.h.ln() as f32, dt_dlnh: carried[0].recip(), carried })
        };
        self.sensor.for_each_tile(&block, self.fits.par_chunks_mut(TILE), |fits, samples| {
            for (at, (fit, other)) in fits.iter_mut().enumerate() {
                let Some(sample) = samples.get(at) else { continue };
                match estimate(samples.first + at, sample.temperature) {
                    Some(estimate) => drop(fit.add(&sample, &estimate, other)),
                    None => samples.refuse(at, Reason::Impossible),
                }
            }
        });
    }

    /// `foil` gives the conductance of the foil and its backing, where they are known. Its losses are filled in here.
    pub fn finish(
        self,
        of: SteadyUncertainty,
        sideways: Sideways,
        foil: Option<Foil>,
        warnings: &mut Vec<Warning>,
    ) -> Solution {
        let Self { sensor, fits, losses, walls, .. } = self;
        let some: Vec<_> = thinned(fits.len(), 100_000).filter_map(|pixel| fits[pixel].0.of_stills()?.ok()).collect();
        let health = Health::of(&some);
        warnings.extend(Warning::of_health(health.scatter, health.clipped, true));
        let uncertainty = SteadyUncertainty { wall: sensor.wall_uncertainty(of.wall), ..of };
        let mut solution = Solution::unsolved(sensor.frame());
        solution.outcomes.par_iter_mut().zip(&fits).enumerate().for_each(|(pixel, (outcome, (fit, _)))| {
            *outcome = sensor.verdict(pixel, fit.of_stills()).map(|group| {
                let residual =
                    if group.frames > 1 { (group.scatter() / group.carried()[0].abs()) as f32 } else { f32::NAN };
                let (h, budget) = (f64::from(group.ln_h()).exp(), uncertainty.budget(group.carried()));
                Solved::new(h, budget, group.random_u95(health.noise), group.frames, residual)
            });
        });
        drop(fits);
        solution.checks.push(Check::new(
            Fault::Drift,
            Verdict::NotCheckable,
            "a steady test has no history in which h could drift",
        ));
        let kelvin = median(walls).unwrap_or(0.0) + ZERO_CELSIUS;
        let radiation_loss = 4.0 * losses.emittance * STEFAN_BOLTZMANN * kelvin.powi(3);
        let foil = foil.map(|foil| Foil { back_loss: losses.back, radiation_loss, ..foil });
        sideways::steady(&mut solution, sideways, foil, warnings);
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By hand: 0.9·σ·(310⁴ − 290⁴) = 110.36 W/m², the back takes 10, and (1000 − 120.36)/20 = 43.982.
    #[test]
    fn the_balance_and_its_sensitivities() {
        let losses = Losses { emittance: 0.9, back: 0.5, share: 0.0, surroundings: None };
        let balance = losses.balance(1000.0, 36.85, 16.85);
        assert!((balance.h - 43.982).abs() < 1e-3);
        let nudged = [losses.balance(1000.0, 36.851, 16.85), losses.balance(1000.0, 36.85, 16.851)];
        for (nudged, sensitivity) in nudged.iter().zip(balance.sensitivities) {
            assert!(((nudged.h / balance.h).ln() / 1e-3 / sensitivity - 1.0).abs() < 1e-3);
        }
        // A further 4% of the power is 40 W/m², or 2 in h.
        assert!((Losses { share: 0.04, ..losses }.balance(1000.0, 36.85, 16.85).h - 41.982).abs() < 1e-3);
        assert!(losses.balance(10.0, 15.0, 16.85).h.is_nan());
    }
}
