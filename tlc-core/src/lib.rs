//! What the tlc tools share. Physics is in pure functions of SI values, with temperatures in °C.

pub mod air;
pub mod backdrop;
pub mod calibration;
pub mod cli;
pub mod colour;
pub mod conduction;
pub mod correlations;
pub mod fast;
pub mod geometry;
pub mod infrared;
pub mod log;
pub mod numeric;
pub mod regions;
pub mod rows;
pub mod stills;
pub mod stream;
pub mod table;
pub mod tag;
pub mod uncertainty;
pub mod units;
pub mod wall;
