//! The wall's response to the fluid's history.
//!
//! A [`Setup`] describes a test, and becomes a [`Test`]. [`ResponseTable`] and [`ResponseHistory`] then give the
//! temperature of the crystals at any pixel, time and h. The conduction itself is [`tlc_core::conduction`].

mod forcing;
mod inversion;
pub mod layout;
mod setup;
mod table;

pub use forcing::{Channel, FluidHistory, Forcing, PixelConditions};
pub(crate) use inversion::NewtonStep;
pub use inversion::invert;
pub use setup::{Initial, Recovery, Setup, Source, Test, level_before};
pub use table::{ResponseHistory, ResponseTable, ResponseTables, SurfaceTemperature, USUAL_LN_H, on_grid};
