//! The h that gives the wall a temperature, by Newton's method.

use super::{SurfaceTemperature, on_grid};

/// A step in ln h this short, with its second-order term, lands within 0.03% of the answer.
const LAST_STEP: f32 = 0.1;
/// A temperature that moves less than this many kelvin for each unit of ln h tells nothing of h.
const LEAST_DT_DLNH: f32 = 0.05;

/// One step of Newton's method toward the ln h that gives a temperature.
pub(crate) struct NewtonStep {
    /// The plain step.
    length: f32,
    /// Whether it is short enough to be the last.
    pub is_last: bool,
    /// Where it then lands, with its second-order term, and whether that is an answer.
    pub ln_h: f32,
    pub is_answer: bool,
}

impl NewtonStep {
    /// `here` is the surface at `ln_h`. It has no branch, so that it runs on vectors.
    #[inline(always)]
    pub fn from(ln_h: f32, here: &SurfaceTemperature, temperature: f32) -> Self {
        let per_kelvin = here.dt_dlnh.recip();
        let length = (temperature - here.temperature) * per_kelvin;
        let correction = 0.5 * here.d2t_dlnh2 * per_kelvin * length;
        let (is_last, ln_h) =
            ((length.abs() < LAST_STEP) & (correction.abs() < LAST_STEP), ln_h + length * (1.0 - correction));
        Self { length, is_last, ln_h, is_answer: on_grid(ln_h) & (here.dt_dlnh.abs() > LEAST_DT_DLNH) }
    }
}

/// The ln h at which `surface` has this temperature, and the surface near there, by Newton's method from `ln_h`.
/// `None` where no h on the grid gives it.
#[inline(always)]
pub fn invert(
    surface: impl Fn(f32) -> SurfaceTemperature,
    temperature: f32,
    mut ln_h: f32,
) -> Option<(f32, SurfaceTemperature)> {
    for _ in 0..20 {
        let here = surface(ln_h);
        let step = NewtonStep::from(ln_h, &here, temperature);
        if step.is_last {
            return step.is_answer.then_some((step.ln_h, here));
        }
        ln_h += step.length.clamp(-1.0, 1.0);
        if !on_grid(ln_h) {
            return None;
        }
    }
    None
}
