//! Reads the frames that `fit` and `stills` calibrate from.

use std::path::Path;

use anyhow::{Result, ensure};
use tlc_core::geometry::Rect;
use tlc_core::stream::{Header, Kind, Reader};
use tlc_core::{colour, infrared};

use crate::each_pixel::Grid;
use crate::patch::Survey;

#[derive(clap::Args)]
pub struct FrameArgs {
    /// Also find how the calibration varies over the picture. The whole wall must be at the measured temperature
    #[arg(long)]
    each_pixel: bool,
}

impl FrameArgs {
    /// Measures `patch`, or else the whole picture, in every frame. With --each-pixel it also measures a grid of cells.
    pub fn read(&self, input: Option<&Path>, patch: Option<Rect>) -> Result<(Header, Survey, Option<Grid>)> {
        let mut reader = Reader::open(input, Kind::Frames)?;
        let header = reader.header().clone();
        ensure!(!infrared::holds(&header), "infrared frames hold temperatures, and need no calibration");
        colour::require(&header)?;
        let grid = self.each_pixel.then(|| Grid::new(header.bounds()));
        let cells = grid.as_ref().map(Grid::cells).unwrap_or_default();
        let mut survey = Survey::new(header.bounds(), patch.unwrap_or(header.bounds()), &cells)?;
        while let Some(record) = reader.hold()? {
            survey.add(&record)?;
        }
        Ok((header, survey, grid))
    }
}
