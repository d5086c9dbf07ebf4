//! The temperature of the crystals over a grid of h, for each thermocouple's history.
//!
//! Conduction is linear, so a pixel's temperature is a weighted sum of these tables, and finding h is a look-up.

use tlc_core::conduction::Responses;
use tlc_core::fast::index;

use super::{FluidHistory, Forcing, PixelConditions};

/// The grid runs from 0.5 to about 50000 W/(m² K) in even steps of ln h.
const CELLS: usize = 145;
const LN_STEP: f32 = 0.08;
const LN_FIRST: f32 = -std::f32::consts::LN_2;
/// Where a search starts when nothing better is known: h = 100.
pub const USUAL_LN_H: f32 = 4.6;

/// The temperature of one pixel's crystals at one h and time, and its derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SurfaceTemperature {
    /// °C.
    pub temperature: f32,
    /// Its first and second derivatives with respect to ln h, K.
    pub dt_dlnh: f32,
    pub d2t_dlnh2: f32,
    /// K/s.
    pub dt_dtime: f32,
    /// Its change for each kelvin in the whole history of the fluid.
    pub dt_dfluid: f32,
}

impl SurfaceTemperature {
    /// The values at the share `share` of the way to `other`.
    #[inline(always)]
    pub fn toward(self, other: Self, share: f32) -> Self {
        let blend = |a: f32, b: f32| a + share * (b - a);
        Self {
            temperature: blend(self.temperature, other.temperature),
            dt_dlnh: blend(self.dt_dlnh, other.dt_dlnh),
            d2t_dlnh2: blend(self.d2t_dlnh2, other.d2t_dlnh2),
            dt_dtime: blend(self.dt_dtime, other.dt_dtime),
            dt_dfluid: blend(self.dt_dfluid, other.dt_dfluid),
        }
    }

    /// The same, a short time later.
    #[inline(always)]
    pub fn after(self, seconds: f32) -> Self {
        Self { temperature: self.temperature + self.dt_dtime * seconds, ..self }
    }
}

/// The tables at one time: one for each channel, and last one for a step of 1 K.
/// An entry holds the rise at one h, its first and second derivatives in ln h, and its derivative in time.
pub struct ResponseTable {
    pub t: f64,
    reference: f32,
    tables: Vec<[[f32; 4]; CELLS]>,
}

/// A pixel's temperature at a ln h that lies `beyond` one of the grid. `rise` is the pixel's mix of the entries there, and
/// `step` holds the first two parts of the entry for a step of 1 K.
#[inline(always)]
fn surface_beyond(initial: f32, rise: [f32; 4], step: [f32; 2], beyond: f32) -> SurfaceTemperature {
    let [rise, first, second, dt_dtime] = rise;
    SurfaceTemperature {
        temperature: initial + rise + (first + 0.5 * second * beyond) * beyond,
        dt_dlnh: first + second * beyond,
        d2t_dlnh2: second,
        dt_dtime,
        dt_dfluid: step[0] + step[1] * beyond,
    }
}

/// The nearest h of the grid: its number, and how far past it `ln_h` lies.
#[inline(always)]
fn nearest_cell(ln_h: f32) -> (u32, f32) {
    let cell = index::<CELLS>((ln_h - LN_FIRST) * (1.0 / LN_STEP) + 0.5) as i32;
    (cell as u32, ln_h - (LN_FIRST + LN_STEP * cell as f32))
}

impl ResponseTable {
    /// A pixel's weighted sum of the tables at one h of the grid, and the entry for a step.
    #[inline(always)]
    fn mixed(&self, pixel: &PixelConditions, cell: u32) -> [[f32; 4]; 2] {
        let step = self.tables[self.tables.len() - 1][cell as usize];
        let mut sum = step.map(|part| part * (self.reference - pixel.initial));
        for (place, weight) in pixel.mix.places.into_iter().zip(pixel.mix.weights) {
            let entry = self.tables[usize::from(place)][cell as usize];
            sum = std::array::from_fn(|part| sum[part] + weight * entry[part]);
        }
        [sum, step]
    }

    /// A pixel's temperature at `ln_h`, which is held to the grid.
    #[inline(always)]
    pub fn surface(&self, pixel: &PixelConditions, ln_h: f32) -> SurfaceTemperature {
        let (cell, beyond) = nearest_cell(ln_h);
        let [rise, step] = self.mixed(pixel, cell);
        surface_beyond(pixel.initial, rise, [step[0], step[1]], beyond)
    }

    /// [`Self::surface`] for up to `N` pixels, by their number. Only the look-up is done for one pixel at a time.
    #[inline(always)]
    pub(crate) fn surfaces<const N: usize>(
        &self,
        pixels: &[PixelConditions],
        ln_h: &[f32; N],
    ) -> impl Fn(usize) -> SurfaceTemperature + use<N> {
        let (mut cells, mut beyond) = ([0; N], [0.0; N]);
        for at in 0..N {
            (cells[at], beyond[at]) = nearest_cell(ln_h[at]);
        }
        let (mut rises, mut steps, mut initials) = ([[0.0; 4]; N], [[0.0; 2]; N], [0.0; N]);
        for (at, pixel) in pixels.iter().enumerate().take(N) {
            let [rise, step] = self.mixed(pixel, cells[at]);
            (rises[at], steps[at], initials[at]) = (rise, [step[0], step[1]], pixel.initial);
        }
        #[inline(always)]
        move |at| surface_beyond(initials[at], rises[at], steps[at], beyond[at])
    }

    /// The fastest that any channel moves a temperature that is within `band` or near it, K/s.
    pub fn fastest(&self, [cold, hot]: [f64; 2]) -> f64 {
        let entries = self.tables[..self.tables.len() - 1].iter().flatten();
        let within = entries.filter(|entry| (cold - 1.5..=hot + 1.5).contains(&f64::from(entry[0] + self.reference)));
        within.map(|entry| f64::from(entry[3].abs())).fold(0.0, f64::max)
    }
}

/// Whether `ln_h` is on the grid.
#[inline(always)]
pub fn on_grid(ln_h: f32) -> bool {
    (LN_FIRST..=LN_FIRST + LN_STEP * (CELLS - 1) as f32).contains(&ln_h)
}

/// Makes the tables at rising times.
pub struct ResponseTables<'a> {
    history: FluidHistory<'a>,
    reference: f32,
    /// At each h of the grid, and at one more beyond each end.
    responses: Responses,
    /// The rises at the time that `history` has reached.
    latest: Vec<Vec<f64>>,
}

impl<'a> ResponseTables<'a> {
    pub fn new(forcing: &'a Forcing) -> Self {
        let hs = (-1..=CELLS as i32).map(|cell| (f64::from(LN_FIRST) + f64::from(LN_STEP) * f64::from(cell)).exp());
        Self {
            history: FluidHistory::new(forcing),
            reference: forcing.reference as f32,
            responses: forcing.responses(hs),
            latest: vec![vec![0.0; CELLS + 2]; forcing.channels.len() + 1],
        }
    }

    fn rises(&mut self, t: f64) -> Vec<Vec<f64>> {
        self.history.advance(t);
        self.history.rises(&self.responses)
    }

    /// The tables at `t`. Their derivatives in time are the mean from the last call's `end` to this one's.
    pub fn at(&mut self, t: f64, end: f64) -> ResponseTable {
        let seconds = (end - self.history.now()).max(1e-9);
        let now = self.rises(t);
        let later = if end > t { self.rises(end) } else { now.clone() };
        let table = |channel: usize| {
            let (now, later, earlier) = (&now[channel], &later[channel], &self.latest[channel]);
            std::array::from_fn(|cell| {
                let ([below, here, above], step) = ([0, 1, 2].map(|at| now[cell + at]), f64::from(LN_STEP));
                let dt_dtime = (later[cell + 1] - earlier[cell + 1]) / seconds;
                [here, 0.5 * (above - below) / step, (above - 2.0 * here + below) / (step * step), dt_dtime]
                    .map(|part| part as f32)
            })
        };
        let tables = (0..now.len()).map(table).collect();
        self.latest = later;
        ResponseTable { t, reference: self.reference, tables }
    }
}

/// The tables over a whole test, at even steps of ln t.
pub struct ResponseHistory {
    ln_first: f32,
    tables: Vec<ResponseTable>,
}

impl ResponseHistory {
    const LN_STEP: f32 = 0.025;

    /// From `first` to `last` seconds. Beyond those times it continues in a straight line.
    pub fn new(forcing: &Forcing, first: f64, last: f64) -> Self {
        let last = last.clamp(1e-6, 1e7);
        let ln_first = first.clamp(1e-5 * last, last).ln() as f32 - Self::LN_STEP;
        let time = |step: f32| f64::from(ln_first + Self::LN_STEP * step).exp();
        let steps = ((last.ln() as f32 - ln_first) / Self::LN_STEP) as usize + 2;
        let mut tables = ResponseTables::new(forcing);
        tables.at(time(-0.5), time(-0.5));
        let tables = (0..steps).map(|step| tables.at(time(step as f32), time(step as f32 + 0.5))).collect();
        Self { ln_first, tables }
    }

    /// A pixel's temperature at the time whose logarithm is `ln_t`.
    #[inline]
    pub fn surface(&self, pixel: &PixelConditions, ln_t: f32, ln_h: f32) -> SurfaceTemperature {
        let place = (ln_t - self.ln_first) * (1.0 / Self::LN_STEP);
        let step = (place as u32 as usize).min(self.tables.len() - 2);
        self.tables[step].surface(pixel, ln_h).toward(self.tables[step + 1].surface(pixel, ln_h), place - step as f32)
    }
}

#[cfg(test)]
mod tests {
    use tlc_core::conduction::step_response;
    use tlc_core::log::Series;
    use tlc_core::wall::Wall;

    use super::*;
    use crate::wall::layout::Mix;
    use crate::wall::{Channel, invert};

    /// The closed form for a step, with the pixel's own initial temperature away from the reference.
    #[test]
    fn tables_invert_a_step() {
        let wall = Wall::semi_infinite(0.19, 1190.0, 1470.0);
        let fluid = Channel { readings: Series { name: String::new(), t: vec![0.0], value: vec![60.0] }, lag: 0.0 };
        let history =
            ResponseHistory::new(&Forcing { wall, paint: None, channels: vec![fluid], reference: 20.0 }, 1.0, 30.0);
        let pixel = PixelConditions { mix: Mix::only(0), initial: 23.0 };
        let surface = |ln_h| history.surface(&pixel, 12f32.ln(), ln_h);
        for h in [3.0, 77.0, 2500.0] {
            let temperature = 23.0 + 37.0 * step_response(&wall, 12.0)(h);
            let (ln_h, _) = invert(surface, temperature as f32, USUAL_LN_H).unwrap();
            assert!((f64::from(ln_h).exp() / h - 1.0).abs() < 1e-3, "{h}");
        }
        assert_eq!([22.0, 61.0].map(|temperature| invert(surface, temperature, USUAL_LN_H)), [None, None]);
    }
}
