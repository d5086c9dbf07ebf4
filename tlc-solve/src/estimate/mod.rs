//! Turns samples into h. Each method has a module, whose `solve` gives a [`Solution`].
//!
//! The transient methods use one of two fits. With one band and one unknown, h is updated as each sample arrives
//! (`running`). Otherwise each pixel's history is kept as a few points (`points`) and fitted at the end (`joint`).

mod bands;
mod diagnosis;
pub mod film_cooling;
mod joint;
mod joint_map;
pub mod lamont;
mod model;
mod outcome;
pub mod peak;
mod pixel_fits;
pub mod point;
mod points;
mod recording;
mod running;
mod sideways;
mod solution;
pub mod steady;
pub mod trace;
pub mod transient;

pub(crate) use outcome::coverage;
pub use outcome::{Budget, CODES, ErrorSource, Outcome, Reason, Solved, Uncertain};
pub use sideways::Sideways;
pub use solution::{Solution, Summary};

/// The 95% uncertainties of a transient test's inputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct InputUncertainty {
    /// Of three temperatures, K.
    pub initial: f64,
    pub fluid: f64,
    pub wall: f64,
    /// Of the time since the start of flow, s.
    pub time: f64,
    /// These three are shares of the quantity itself.
    pub effusivity: f64,
    pub lag: f64,
    pub paint: f64,
}

/// What the transient methods share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub uncertainty: InputUncertainty,
    pub sideways: Sideways,
}

/// Where a fit put a sample. A trace follows this, to know which frames the answer rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Placement {
    /// In the running fit's best group.
    Best,
    /// In its other group, which may first have been emptied, and may then have become the best.
    Other { emptied: bool, promoted: bool },
    /// As a new last point. Then one point may have been merged with the next, or one dropped.
    Point { merged: Option<usize>, dropped: Option<usize> },
}
