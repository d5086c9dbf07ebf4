//! tlc-hue with a camera that moves and light that changes.
//!
//! The frames are drawn from formulas, so every expected value is the formula's own.

mod cue;
mod grey;
mod infrared;
mod notice;
mod scene;
mod track;

use tlc_core::geometry::Rect;
use tlc_core::stream::{Fault, Verdict};

use crate::film::Film;

impl Film {
    /// Red, green and blue of each pixel of a rectangle.
    fn colours(&self, frame: usize, rect: &str) -> Vec<[f32; 3]> {
        rect.parse::<Rect>().unwrap().indices(self.header.bounds()).map(|at| self.frame(frame).rgb(at)).collect()
    }

    fn mean(&self, frame: usize, rect: &str) -> [f32; 3] {
        let colours = self.colours(frame, rect);
        [0, 1, 2].map(|c| colours.iter().map(|colour| colour[c]).sum::<f32>() / colours.len() as f32)
    }

    #[track_caller]
    fn verdict(&self, name: Fault) -> Verdict {
        self.ending.checks.iter().find(|check| check.name == name).unwrap().state
    }

    /// Asserts that a warning holds `words`, both on standard error and in the end line.
    #[track_caller]
    fn warns(&self, words: &str) {
        assert!(self.said.lines().any(|line| line.contains("warning") && line.contains(words)), "{}", self.said);
        assert!(self.ending.warnings.iter().any(|warning| warning.contains(words)), "{:?}", self.ending);
    }

    #[track_caller]
    fn is_quiet(&self) {
        assert!(!self.said.contains("warning"), "{}", self.said);
    }
}

/// The largest difference of red, green or blue between two lists of colours.
fn largest_difference(a: &[[f32; 3]], b: &[[f32; 3]]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}
