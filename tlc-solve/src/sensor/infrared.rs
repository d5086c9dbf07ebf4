//! The mean temperature of each pixel over a block of infrared frames.

use std::ops::Range;

use rayon::prelude::*;

use super::{Sample, TILE};
use crate::video::{Block, MOST_FRAMES, TimedFrame};

/// The signal for each kelvin. On this scale an infrared camera's noise, some 0.05 K, is like that of hue in degrees.
pub const SIGNAL_PER_KELVIN: f32 = 25.0;

/// Which of the block's frames have a reading at a pixel.
pub(super) fn counted(block: &Block, pixel: usize) -> [bool; MOST_FRAMES] {
    let reads = |frame: &TimedFrame| frame.record.plane::<f32>(0).is_some_and(|values| values[pixel].is_finite());
    std::array::from_fn(|at| block.frames.get(at).is_some_and(reads))
}

/// Calls `visit` with the place among `pixels` and the sample of each one that has a reading.
/// There are at most [`TILE`] pixels.
pub(super) fn means(block: &Block, pixels: Range<usize>, mut visit: impl FnMut(usize, Sample)) {
    let (mut counts, mut sums, mut ticks) = ([0f32; TILE], [0f32; TILE], [0f32; TILE]);
    for (record, tick) in block.ticked() {
        let row = record.plane::<f32>(0).map_or(&[][..], |values| &values[pixels.clone()]);
        for (at, &temperature) in (0..TILE).zip(row) {
            let (count, temperature) = if temperature.is_finite() { (1.0, temperature) } else { (0.0, 0.0) };
            counts[at] += count;
            sums[at] += temperature;
            ticks[at] += count * f32::from(tick);
        }
    }
    let delay = block.delay();
    for (at, &count) in counts.iter().enumerate().take(pixels.len()).filter(|(_, count)| **count > 0.0) {
        let temperature = sums[at] / count;
        let sample = Sample {
            temperature,
            delay: delay(ticks[at] / count),
            signal: SIGNAL_PER_KELVIN * temperature,
            signal_per_kelvin: SIGNAL_PER_KELVIN,
            weight: count,
            frames: count as u16,
            ..Sample::default()
        };
        visit(at, sample);
    }
}

/// Each pixel's mean temperature in the frames up to time 0, NaN where it has none, and the number of those frames.
/// `None` if there are no such frames.
pub fn initial_temperatures(before_flow: &[TimedFrame], pixels: usize) -> Option<(Vec<f32>, usize)> {
    let block = Block::new(&before_flow[..before_flow.partition_point(|frame| frame.t <= 0.0)]);
    let mut initials = vec![f32::NAN; pixels];
    initials.par_chunks_mut(TILE).enumerate().for_each(|(tile, initials)| {
        means(&block, tile * TILE..tile * TILE + initials.len(), |at, sample| initials[at] = sample.temperature);
    });
    (!block.frames.is_empty()).then_some((initials, block.frames.len()))
}
