//! The one pass over a video that the fits of whole histories share.

use anyhow::Result;
use rayon::prelude::*;

use super::model::{Model, Unknowns};
use super::points::{Condenser, Histories};
use super::{Reason, trace::Trace};
use crate::Warning;
use crate::sensor::{HueScale, Sensor};
use crate::video::{Block, Filmed, Video};
use crate::wall::{ResponseTable, ResponseTables, Test};

/// A block lasts no more than this share of the time since the start. That keeps its error under 0.1% of h.
const LONGEST_BLOCK: f64 = 0.12;

/// One test, with its sensor and the points of its pixels' histories.
pub struct Recording {
    pub(super) sensor: Sensor,
    pub(super) test: Test,
    pub(super) histories: Histories,
    pub(super) filmed: Filmed,
}

impl Recording {
    /// Prepares to keep the points of at least about `fewest` pixels.
    pub(super) fn new(mut sensor: Sensor, test: Test, fewest: usize) -> Result<Self> {
        let frame = sensor.frame();
        anyhow::ensure!(test.pixels.len() == frame.width * frame.height, "the test and the sensor differ in size");
        let unknown = if test.initial_frames > 0 { Reason::NoReading } else { Reason::NoInitial };
        sensor.exclude(unknown, |pixel| !test.pixels[pixel].initial.is_finite());
        let condenser = Condenser::new(&sensor, test.first_direction());
        let histories = Histories::new(condenser, test.pixels.len(), fewest);
        Ok(Self { sensor, test, histories, filmed: Filmed::default() })
    }

    /// Reads the whole video. `each` gets every block, with the wall's response at the block's middle.
    pub(super) fn read(
        &mut self,
        mut video: Video,
        warnings: &mut Vec<Warning>,
        mut each: impl FnMut(&mut Sensor, &mut Histories, &Test, &Block, &ResponseTable),
    ) -> Result<()> {
        video.stop_at(self.test.log_end());
        let (mut tables, mut span) = (ResponseTables::new(&self.test.forcing), 0.0);
        while let Some(frames) = video.next_block(|first| first + span)? {
            let block = Block::new(&frames);
            let table = tables.at(block.middle, block.last);
            let limits = self.sensor.hue_scale().into_iter().flat_map(HueScale::block_limits);
            span = limits.map(|(band, kelvin)| kelvin / table.fastest(band)).fold(LONGEST_BLOCK * table.t, f64::min);
            each(&mut self.sensor, &mut self.histories, &self.test, &block, &table);
        }
        self.filmed = video.finish(warnings)?;
        self.test.check(self.filmed.last, warnings)
    }

    /// Keeps the points of every pixel.
    pub(super) fn whole(
        video: Video,
        sensor: Sensor,
        test: Test,
        traces: &mut [Trace],
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut recording = Self::new(sensor, test, usize::MAX)?;
        recording.read(video, warnings, |sensor, histories, _, block, _| {
            traces.iter_mut().for_each(|trace| {
                let mut points = histories.slots(trace.pixel).to_vec();
                trace.follow(sensor, block, |sample| {
                    Some(histories.condenser.add(&mut points, block.middle as f32, sample))
                });
            });
            sensor.for_each_tile(block, histories.tiles(), |mut tile, samples| tile.add(block, samples));
        })?;
        Ok(recording)
    }

    pub(super) fn model(&self, unknowns: Unknowns) -> Model<'_> {
        Model::new(&self.test, unknowns, self.filmed, &self.sensor.bands())
    }

    /// The models of several tests.
    pub(super) fn models(recordings: &[Self], unknowns: Unknowns) -> Vec<Model<'_>> {
        recordings.par_iter().map(|recording| recording.model(unknowns)).collect()
    }
}
