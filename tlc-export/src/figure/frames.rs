//! Colour frames, as the camera saw them.

use anyhow::Result;
use tlc_core::colour;
use tlc_core::stream::Record;

use super::Page;
use super::panels::{Frame, Layout};
use crate::draw::canvas::Canvas;
use crate::draw::raster::Raster;
use crate::draw::{Rgb, legend};

pub fn draw(page: &Page, frames: Vec<(Frame, &Record)>) -> Result<Canvas> {
    let (frames, records): (Vec<Frame>, Vec<&Record>) = frames.into_iter().unzip();
    let (mut canvas, layout) = (Canvas::default(), Layout::new(page, &frames, 8.0));
    for ((panel, frame), record) in layout.panels.iter().zip(&frames).zip(records) {
        let planes = colour::Frame::of(record)?;
        let colour = |pixel| Rgb(planes.rgb(pixel).map(|part| (part + 0.5) as u8));
        panel.draw(&mut canvas, Raster::of(frame.bounds.width, frame.bounds.height, colour));
        panel.draw_regions(&mut canvas, page.regions);
    }
    legend::title(&mut canvas, layout.plot, page.title.map(Into::into));
    Ok(canvas)
}
