//! The best h from a pixel's samples, updated as they arrive, in constant memory.
//!
//! Each sample gives its own ln h. To first order, the least-squares fit of the whole history is their mean, weighted
//! by the square of how far the signal moves with ln h. Samples that disagree grossly gather in a second group. The
//! group whose signal varies the most is the answer, so an outlier does no harm even where it comes first.

mod lanes;

use tlc_core::fast::larger;
use tlc_core::numeric::median;

use super::{Placement, Reason, coverage};
use crate::sensor::Sample;
pub use lanes::FitLanes;

/// A sample joins a group whose ln h is within this, or within what [`NOISE`] would explain.
pub const AGREEMENT: f32 = 0.2;
/// The largest error in the signal that is not an outlier, for a sample of weight 1.
const NOISE: f32 = 10.0;
/// A signal whose standard deviation is under this does not change: 2.5° of hue, or 0.1 K of infrared.
pub const LEAST_CHANGE: f32 = 2.5;
/// The fit must leave no more than this share of the signal's variance unexplained.
pub const MOST_UNEXPLAINED: f32 = 0.4;
/// A group whose hue has a standard deviation over this is a colour play, and not a few outliers.
const WHOLE_PLAY: f32 = 20.0;
/// A pixel's noise is estimated from its own scatter, and from the map's usual noise with this many degrees of freedom.
pub const PRIOR_DOF: usize = 3;

/// The ln h from one sample, with `N` further values to be averaged under the same weights.
#[derive(Clone, Copy, Debug)]
pub struct Estimate<const N: usize> {
    pub ln_h: f32,
    /// Kelvin of wall temperature for each unit of ln h.
    pub dt_dlnh: f32,
    pub carried: [f32; N],
}

/// The weight of a sample's ln h.
#[inline(always)]
fn weight_of<const N: usize>(sample: &Sample, estimate: &Estimate<N>) -> f32 {
    larger(sample.weight * (sample.signal_per_kelvin * estimate.dt_dlnh).powi(2), 1e-12)
}

/// A running weighted mean, and the sum of squares about it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub weight: f32,
    pub mean: f32,
    pub squares: f32,
}

impl Moments {
    #[inline(always)]
    pub fn add(&mut self, value: f32, weight: f32) {
        let (away, before) = (value - self.mean, self.weight);
        self.weight += weight;
        let step = away * (weight / self.weight);
        self.mean += step;
        self.squares += before * away * step;
    }
}

/// Samples that agree. Both sums of squares are in units of the signal, so they can be compared.
#[derive(Clone, Copy, Debug)]
pub struct Group<const N: usize> {
    ln_h: Moments,
    signal: Moments,
    carried: [f32; N],
    pub frames: u32,
    samples: u16,
    clipped: u16,
}

impl<const N: usize> Default for Group<N> {
    fn default() -> Self {
        Self {
            ln_h: Moments::default(),
            signal: Moments::default(),
            carried: [0.0; N],
            frames: 0,
            samples: 0,
            clipped: 0,
        }
    }
}

impl<const N: usize> Group<N> {
    #[inline(always)]
    fn admits(&self, ln_h: f32, weight: f32) -> bool {
        let beyond = (ln_h - self.ln_h.mean).powi(2) - AGREEMENT * AGREEMENT;
        beyond * weight * self.ln_h.weight <= NOISE * NOISE * (weight + self.ln_h.weight)
    }

    #[inline(always)]
    fn add(&mut self, sample: &Sample, estimate: &Estimate<N>, weight: f32) {
        self.ln_h.add(estimate.ln_h, weight);
        self.signal.add(sample.signal, sample.weight);
        self.carried.iter_mut().zip(&estimate.carried).for_each(|(sum, value)| *sum += weight * value);
        self.frames = self.frames.saturating_add(sample.frames.into());
        self.samples = self.samples.saturating_add(1);
        self.clipped = self.clipped.saturating_add(sample.clipped.into());
    }

    /// How much the signal varies. Of two groups in which it does not, the heavier counts for more.
    fn variation(&self) -> f32 {
        self.signal.squares + LEAST_CHANGE * LEAST_CHANGE * self.signal.weight
    }

    fn is_whole_play(&self) -> bool {
        let varies = self.signal.squares > WHOLE_PLAY * WHOLE_PLAY * self.signal.weight;
        self.samples >= 4 && varies && self.ln_h.squares < MOST_UNEXPLAINED * self.signal.squares
    }

    pub fn ln_h(&self) -> f32 {
        self.ln_h.mean
    }

    /// The means of the carried values.
    pub fn carried(&self) -> [f64; N] {
        self.carried.map(|sum| f64::from(sum / self.ln_h.weight))
    }

    /// The standard deviation of the samples' ln h.
    pub fn scatter(&self) -> f64 {
        f64::from(self.ln_h.squares / self.ln_h.weight).sqrt()
    }

    /// The 95% share of h that scatter leaves. `usual` is the map's [`usual_noise`].
    pub fn random_u95(&self, usual: f64) -> f64 {
        let freedom = usize::from(self.samples) - 1 + PRIOR_DOF;
        let noise = (f64::from(self.ln_h.squares) + PRIOR_DOF as f64 * usual) / freedom as f64;
        coverage(freedom) * (noise / f64::from(self.ln_h.weight)).sqrt()
    }
}

/// The usual variance of a signal of weight 1, from pixels' weighted sums of squared misses and their degrees of
/// freedom. Where no pixel shows it, it is that of 3° of hue.
pub fn usual_noise(misfits: impl Iterator<Item = (f64, usize)>) -> f64 {
    // The median of χ² with n degrees of freedom is close to n·(1 − 2/(9n))³.
    let variance = |(squares, n): (f64, usize)| squares / (n as f64 * (1.0 - 2.0 / (9.0 * n as f64)).powi(3));
    median(misfits.filter(|(_, freedom)| *freedom > 0).map(variance)).unwrap_or(9.0)
}

/// What the solved pixels say of the test as a whole.
#[derive(Clone, Copy, Debug)]
pub struct Health {
    /// The median scatter of a pixel's ln h over its history.
    pub scatter: f64,
    /// The share of the pixels in which a third or more of the samples were overexposed.
    pub clipped: f64,
    pub noise: f64,
}

impl Health {
    pub fn of<const N: usize>(groups: &[Group<N>]) -> Self {
        let clipped = groups.iter().filter(|group| group.clipped > group.samples / 3).count();
        Self {
            scatter: median(groups.iter().map(|group| group.scatter())).unwrap_or(0.0),
            clipped: clipped as f64 / groups.len().max(1) as f64,
            noise: usual_noise(groups.iter().map(|group| (group.ln_h.squares.into(), usize::from(group.samples) - 1))),
        }
    }
}

/// All that is kept of one pixel's samples.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunningFit<const N: usize> {
    best: Group<N>,
    /// The weight of the samples outside `best`.
    rejected: f32,
    /// The weight of the signal in a whole colour play that gave another h than `best`.
    second_play: f32,
}

impl<const N: usize> RunningFit<N> {
    /// The ln h so far.
    #[inline(always)]
    pub fn guess(&self) -> Option<f32> {
        (self.best.samples > 0).then_some(self.best.ln_h.mean)
    }

    /// Adds a sample. `other` is the pixel's second group, which is stored apart because it is seldom touched.
    #[inline(always)]
    pub(super) fn add(&mut self, sample: &Sample, estimate: &Estimate<N>, other: &mut Group<N>) -> Placement {
        let weight = weight_of(sample, estimate);
        if self.best.admits(estimate.ln_h, weight) {
            self.best.add(sample, estimate, weight);
            return Placement::Best;
        }
        let emptied = !other.admits(estimate.ln_h, weight);
        if emptied {
            *other = Group::default();
        }
        other.add(sample, estimate, weight);
        self.rejected += weight;
        if other.is_whole_play() && self.best.is_whole_play() {
            self.second_play = self.second_play.max(other.signal.weight.min(self.best.signal.weight));
        }
        let promoted = other.variation() > self.best.variation();
        if promoted {
            self.rejected += self.best.ln_h.weight - other.ln_h.weight;
            std::mem::swap(&mut self.best, other);
        }
        Placement::Other { emptied, promoted }
    }

    /// The answer from a video. `None` with no samples.
    ///
    /// Rejects a pixel whose hue varies by under 2.5°, whose fit explains under 60% of that variance or holds under
    /// half of the weight, or whose colour plays twice, as a mixture of crystals does.
    pub fn of_video(&self) -> Option<Result<Group<N>, Reason>> {
        let Group { ln_h, signal, samples, frames, .. } = &self.best;
        Some(match samples {
            0 => return None,
            _ if *samples == 1 || *frames < 3 => Err(Reason::TooFew),
            _ if signal.squares < LEAST_CHANGE * LEAST_CHANGE * signal.weight => Err(Reason::Unchanging),
            _ if self.second_play > 0.05 * signal.weight => Err(Reason::BandInDoubt),
            _ if ln_h.squares > MOST_UNEXPLAINED * signal.squares || self.rejected > ln_h.weight => {
                Err(Reason::PoorFit)
            }
            _ => Ok(self.best),
        })
    }

    /// The answer from stills. One is enough, but a colour must not stay the same while the heat flux changes.
    pub fn of_stills(&self) -> Option<Result<Group<N>, Reason>> {
        let Group { ln_h, signal, samples, .. } = &self.best;
        let allowed = 3.0 * signal.squares + 4.0 * LEAST_CHANGE * LEAST_CHANGE * signal.weight;
        Some(match samples {
            0 => return None,
            _ if ln_h.squares > allowed => Err(Reason::Unchanging),
            _ if self.rejected > 0.5 * ln_h.weight => Err(Reason::PoorFit),
            _ => Ok(self.best),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(samples: impl IntoIterator<Item = (f32, f32)>) -> RunningFit<0> {
        let (mut fit, mut other) = (RunningFit::default(), Group::default());
        for (ln_h, hue) in samples {
            let mut sample = Sample::default();
            (sample.signal, sample.signal_per_kelvin, sample.weight, sample.frames) = (hue, 40.0, 4.0, 4);
            fit.add(&sample, &Estimate { ln_h, dt_dlnh: 10.0, carried: [] }, &mut other);
        }
        fit
    }

    fn play(ln_h: f32) -> impl Iterator<Item = (f32, f32)> {
        (0..10).map(move |at| (ln_h + 0.01 * (at % 2) as f32, 20.0 * at as f32))
    }

    #[test]
    fn outliers_do_not_count_even_when_they_come_first() {
        let fit = fitted([(7.0, 100.0), (6.0, 100.0)].into_iter().chain(play(4.0)).chain([(2.0, 50.0)]));
        assert!((fit.of_video().unwrap().unwrap().ln_h() - 4.005).abs() < 1e-5);
    }

    #[test]
    fn a_colour_that_stays_the_same_or_plays_twice_is_no_answer() {
        let tape = fitted((1..30).map(|at| (5.0 - 0.5 * (at as f32).ln(), 60.0)));
        assert_eq!(tape.of_video().unwrap().unwrap_err(), Reason::Unchanging);
        assert!(tape.of_stills().unwrap().is_err());
        assert_eq!(fitted(play(4.0).chain(play(3.4))).of_video().unwrap().unwrap_err(), Reason::BandInDoubt);
    }
}
