//! Drives the built tools through real pipes: one module for each tool, and one under it for each command.

mod average;
mod browser;
mod calib;
mod camera;
mod docs;
mod duct;
mod export;
mod faults;
mod film;
mod hue;
mod lending;
mod logs;
mod reduce;
mod rig;
mod scripts;
mod simulate;
mod solve;
