//! The running fits of neighbouring pixels, with one array for each quantity so that they are updated on vectors.

use std::hint::select_unpredictable;

use super::{Estimate, Group, Moments, RunningFit, weight_of};
use crate::sensor::{LANES, Sample};

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct FitLanes<const N: usize> {
    /// The weight, the mean and the squares of each.
    ln_h: [[f32; LANES]; 3],
    signal: [[f32; LANES]; 3],
    carried: [[f32; LANES]; N],
    frames: [u32; LANES],
    samples: [u16; LANES],
    clipped: [u16; LANES],
    rejected: [f32; LANES],
    second_play: [f32; LANES],
}

impl<const N: usize> FitLanes<N> {
    /// With no samples yet.
    pub const EMPTY: Self = Self {
        ln_h: [[0.0; LANES]; 3],
        signal: [[0.0; LANES]; 3],
        carried: [[0.0; LANES]; N],
        frames: [0; LANES],
        samples: [0; LANES],
        clipped: [0; LANES],
        rejected: [0.0; LANES],
        second_play: [0.0; LANES],
    };

    #[inline(always)]
    pub fn get(&self, lane: usize) -> RunningFit<N> {
        let moments = |[weight, mean, squares]: &[[f32; LANES]; 3]| Moments {
            weight: weight[lane],
            mean: mean[lane],
            squares: squares[lane],
        };
        let mut carried = [0.0; N];
        carried.iter_mut().zip(&self.carried).for_each(|(value, lanes)| *value = lanes[lane]);
        let (frames, samples, clipped) = (self.frames[lane], self.samples[lane], self.clipped[lane]);
        let best =
            Group { ln_h: moments(&self.ln_h), signal: moments(&self.signal), carried, frames, samples, clipped };
        RunningFit { best, rejected: self.rejected[lane], second_play: self.second_play[lane] }
    }

    /// Stores the best group if it `is_wanted`, with no branch.
    #[inline(always)]
    fn set_best(&mut self, lane: usize, best: &Group<N>, is_wanted: bool) {
        #[inline(always)]
        fn set<T: Copy>(is_wanted: bool, place: &mut T, value: T) {
            *place = select_unpredictable(is_wanted, value, *place);
        }
        let set_moments = |[weight, mean, squares]: &mut [[f32; LANES]; 3], moments: Moments| {
            set(is_wanted, &mut weight[lane], moments.weight);
            set(is_wanted, &mut mean[lane], moments.mean);
            set(is_wanted, &mut squares[lane], moments.squares);
        };
        set_moments(&mut self.ln_h, best.ln_h);
        set_moments(&mut self.signal, best.signal);
        for which in 0..N {
            set(is_wanted, &mut self.carried[which][lane], best.carried[which]);
        }
        set(is_wanted, &mut self.frames[lane], best.frames);
        set(is_wanted, &mut self.samples[lane], best.samples);
        set(is_wanted, &mut self.clipped[lane], best.clipped);
    }

    pub fn set(&mut self, lane: usize, fit: &RunningFit<N>) {
        self.set_best(lane, &fit.best, true);
        (self.rejected[lane], self.second_play[lane]) = (fit.rejected, fit.second_play);
    }

    /// The usual case of [`RunningFit::add`], with no branch: adds a sample if it `is_ready` and agrees with the best
    /// group. It says whether it did.
    #[inline(always)]
    pub fn add_agreeing(&mut self, lane: usize, is_ready: bool, sample: &Sample, estimate: &Estimate<N>) -> bool {
        let (mut best, weight) = (self.get(lane).best, weight_of(sample, estimate));
        let agrees = is_ready & best.admits(estimate.ln_h, weight);
        best.add(sample, estimate, weight);
        self.set_best(lane, &best, agrees);
        agrees
    }
}
