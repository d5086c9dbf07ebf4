//! Makes the results, in as few passes through the film as it can.
//!
//! The report takes its frames from the solver's pass. It is started beside the solver, and reads its other inputs
//! only when its pipe is closed, which is once they are all made.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use tlc_core::cli::Output;

use crate::process::{Messages, Process, Starter, show};
use crate::recipe::{Pipeline, Product, Recipes};
use crate::relay::{Passed, Relay, ReportFeed};
use crate::run::Source;
use crate::trial::{self, Outcome};

/// Makes each result in turn, and stops at the first that fails.
pub fn all(recipes: &Recipes, products: &[Product], starter: &Starter) -> Result<()> {
    let output = &recipes.output;
    let unfinished = std::fs::create_dir_all(output)
        .and_then(|()| tempfile::Builder::new().prefix(".part-").tempdir_in(output))
        .with_context(|| format!("cannot write in {}; name a folder for the results with -o", output.display()))?;
    let mut maker = Maker { recipes, starter, report: None, pictures: Vec::new(), unfinished };
    let mut rest = products;
    while let [product, later @ ..] = rest {
        // Pictures that were begun before a failure are still finished.
        rest = maker.make(*product, later).inspect_err(|_| drop(maker.finish_pictures()))?;
    }
    maker.finish_pictures()
}

/// A report that has been started before its maps are made.
pub struct WaitingReport {
    process: Process,
    pub feed: ReportFeed,
}

pub struct Maker<'a> {
    pub recipes: &'a Recipes<'a>,
    pub starter: &'a Starter,
    /// A report that has all its frames.
    pub report: Option<WaitingReport>,
    /// Nothing is made from the pictures, so they are drawn beside the later steps.
    pictures: Vec<(Product, Process)>,
    /// A result waits here until every filter that makes it has succeeded. Dropped last, once those have ended.
    unfinished: TempDir,
}

impl Maker<'_> {
    /// Makes one result, or two together, and gives those that remain.
    fn make<'p>(&mut self, product: Product, later: &'p [Product]) -> Result<&'p [Product]> {
        let wants_report = later.contains(&Product::Report);
        if self.is_drawing_from(product) {
            self.finish_pictures()?;
        }
        if let (Product::Calibration, [Product::H, after_h @ ..]) = (product, later) {
            match trial::calibrate(self, wants_report).with_context(|| self.failure(product))? {
                Outcome::Nothing => {}
                Outcome::Calibration => return self.publish(product).map(|()| later),
                Outcome::CalibrationAndH => {
                    return self.publish(product).and_then(|()| self.publish(Product::H)).map(|()| after_h);
                }
            }
        }
        if self.write(product, wants_report).with_context(|| self.failure(product))? {
            self.publish(product)?;
        }
        Ok(later)
    }

    /// Runs a result's filters. False where they are still at work.
    fn write(&mut self, product: Product, wants_report: bool) -> Result<bool> {
        if let Some(input) = self.recipes.made_from(product) {
            ensure!(self.recipes.path(input).exists(), "make {} before {}", input.file_name(), product.file_name());
        }
        let pipeline = self.pipeline(self.recipes, product)?;
        if let Some(WaitingReport { process, feed }) = self.report.take_if(|_| product == Product::Report) {
            drop(feed);
            show(&process.wait()?);
            return Ok(true);
        }
        if matches!(product, Product::HPicture | Product::NuPicture | Product::SpanPlot) {
            self.pictures.retain(|(earlier, _)| *earlier != product);
            self.pictures.push((product, self.starter.start(&pipeline.filter)?));
            return Ok(false);
        }
        if pipeline.sources.is_empty() {
            return self.starter.start(&pipeline.filter)?.wait().map(|_| true);
        }
        self.pipe(&pipeline, product == Product::H && wants_report).map(|()| true)
    }

    /// Pipes each source in turn into the filter. With `feeds_report`, the first goes to the report as well.
    fn pipe(&mut self, pipeline: &Pipeline, feeds_report: bool) -> Result<()> {
        let (mut filter, mut into) = self.starter.start_reader(&pipeline.filter, Messages::AtOnce)?;
        let poured = pipeline.sources.iter().enumerate().try_for_each(|(index, source)| match source {
            Source::Film(call) if feeds_report && index == 0 => {
                let (hue, frames) = self.starter.start_film(call)?;
                let report = self.start_report()?;
                let ending = Relay::open(frames).and_then(|relay| relay.forward(&into, Some(&report.feed), None));
                // Otherwise the report is ended here, and reads the film for itself if its turn comes.
                self.report = Some(report).filter(|_| matches!(ending, Ok(Passed::Whole(_))));
                hue.wait().map(drop)
            }
            _ if index > 0 && filter.has_ended() => Ok(()),
            _ => self.starter.pour(source, &mut into),
        });
        drop(into);
        // As in a shell's pipeline, the last filter that fails gives the exit code.
        filter.wait().and(poured)
    }

    pub fn start_report(&mut self) -> Result<WaitingReport> {
        self.report = None;
        let filter = self.pipeline(self.recipes, Product::Report)?.filter;
        let (process, pipe) = self.starter.start_reader(&filter, Messages::Held)?;
        Ok(WaitingReport { process, feed: ReportFeed::new(pipe, filter.words()?.has("--at")) })
    }

    /// A result's pipeline, writing into the folder of unfinished results.
    pub fn pipeline(&self, recipes: &Recipes, product: Product) -> Result<Pipeline> {
        let Pipeline { sources, filter } = recipes.pipeline(product)?;
        Ok(Pipeline { sources, filter: filter.with_output(&self.unfinished(product.file_name())) })
    }

    pub fn unfinished(&self, file_name: &str) -> PathBuf {
        self.unfinished.path().join(file_name)
    }

    fn is_drawing_from(&self, product: Product) -> bool {
        self.pictures.iter().any(|(picture, _)| self.recipes.made_from(*picture) == Some(product))
    }

    fn finish_pictures(&mut self) -> Result<()> {
        for (product, process) in std::mem::take(&mut self.pictures) {
            process.wait().with_context(|| self.failure(product))?;
            self.publish(product)?;
        }
        Ok(())
    }

    fn publish(&self, product: Product) -> Result<()> {
        let whole = self.unfinished(product.file_name());
        Output::replace(&whole, &self.recipes.path(product)).with_context(|| self.failure(product))
    }

    fn failure(&self, product: Product) -> String {
        format!("could not make {} of {}", product.file_name(), self.recipes.run.given.display())
    }
}
