//! Maps of one layer, on one colour scale.

use anyhow::Result;
use tlc_core::stream::Layer;

use super::colours::{BAR, ColourMap, Shading, distinct};
use super::contour::Field;
use super::panels::{Frame, Layout, Panel};
use super::{Levels, Limits, Page, extremes, symbols};
use crate::draw::axes::{Scale, Side, Spacing};
use crate::draw::canvas::{Canvas, Pen};
use crate::draw::raster::Raster;
use crate::draw::text::Text;
use crate::draw::{Area, Rgb, Xy, legend, ticks};

/// Beside a picture lower than this, the colour bar would be too short, and goes underneath.
const LEAST_BAR: f64 = 100.0;
const LONGEST_BAR: f64 = 300.0;
const BAR_GAP: f64 = 10.0;
const CONTOUR_SIZE: f64 = 6.5;
/// The colour of code 0, which means that all is well.
const PALE: Rgb = Rgb::hex(0xf0f0f0);

/// The user's choices.
#[derive(Clone, Copy, Default)]
pub struct MapStyle<'a> {
    pub label: Option<&'a str>,
    pub limits: Limits,
    pub colour_map: Option<ColourMap>,
    pub centre: Option<f64>,
    pub contours: Option<&'a Levels>,
}

/// One panel's frame and values.
pub struct Shown<'a> {
    pub frame: Frame,
    pub values: &'a [f32],
    /// How many values make a row. A smooth field needs fewer than the frame has pixels.
    pub width: usize,
}

impl<'a> Shown<'a> {
    /// With a value for each pixel.
    pub fn new(frame: Frame, values: &'a [f32]) -> Self {
        Self { width: frame.bounds.width, frame, values }
    }

    fn raster(&self, colour: impl Fn(f32) -> Rgb + Sync) -> Raster {
        let values = self.values;
        Raster::of(self.width, values.len() / self.width, |pixel| colour(values[pixel]))
    }
}

pub fn draw(page: &Page, style: &MapStyle, layer: &Layer, maps: &[Shown]) -> Result<Canvas> {
    let mut canvas = Canvas::default();
    let frames: Vec<Frame> = maps.iter().map(|map| map.frame.clone()).collect();
    let (layout, entries) = if layer.codes.is_empty() {
        draw_values(&mut canvas, page, style, layer, maps, &frames)?
    } else {
        let layout = Layout::new(page, &frames, 8.0);
        let entries = draw_codes(&mut canvas, &layout, layer, maps);
        (layout, entries)
    };
    layout.panels.iter().for_each(|panel| panel.draw_regions(&mut canvas, page.regions));
    let (colours, names): (Vec<Rgb>, Vec<Text>) = entries.into_iter().unzip();
    for (key, colour) in legend::legend(&mut canvas, layout.plot, &names, BAR).into_iter().zip(colours) {
        canvas.fill(&key.corners(), colour, 1.0);
        canvas.outline(&key.corners(), Pen::solid(Rgb::BLACK, 0.4));
    }
    legend::title(&mut canvas, layout.plot, page.title.map(Text::from));
    Ok(canvas)
}

/// How many pixels have each code. The last count is of values that are no code.
fn count_codes<'a>(layer: &Layer, values: impl IntoIterator<Item = &'a f32>) -> Vec<usize> {
    let mut counts = vec![0; layer.codes.len() + 1];
    values.into_iter().for_each(|&value| counts[code(layer, value)] += 1);
    counts
}

fn code(layer: &Layer, value: f32) -> usize {
    if value >= 0.0 { (value as usize).min(layer.codes.len()) } else { layer.codes.len() }
}

/// Gives the legend's entries.
fn draw_codes(canvas: &mut Canvas, layout: &Layout, layer: &Layer, maps: &[Shown]) -> Vec<(Rgb, Text)> {
    let colour = |code: usize| match code {
        0 => PALE,
        _ if code == layer.codes.len() => Rgb::MISSING,
        _ => distinct(code - 1),
    };
    for (panel, map) in layout.panels.iter().zip(maps) {
        panel.draw(canvas, Raster { blends: false, ..map.raster(|value| colour(code(layer, value))) });
    }
    let counts = count_codes(layer, maps.iter().flat_map(|map| map.values));
    let names = layer.codes.iter().map(String::as_str).chain(["unknown"]);
    let used = names.zip(&counts).enumerate().filter(|(_, (_, count))| **count > 0);
    let name = |name, count| format!("{name} ({})", symbols::percent(count, counts.iter().sum())).into();
    used.map(|(code, (words, &count))| (colour(code), name(words, count))).collect()
}

/// Gives the layout and the legend's entries.
fn draw_values(
    canvas: &mut Canvas,
    page: &Page,
    style: &MapStyle,
    layer: &Layer,
    maps: &[Shown],
    frames: &[Frame],
) -> Result<(Layout, Vec<(Rgb, Text)>)> {
    let neutral = symbols::neutral(&layer.name).filter(|_| style.colour_map.is_none_or(ColourMap::diverges));
    let centre = style.centre.or(neutral);
    let colour_map = style.colour_map.unwrap_or(if centre.is_some() { ColourMap::BlueRed } else { ColourMap::Viridis });
    let planes: Vec<&[f32]> = maps.iter().map(|map| map.values).collect();
    let shading = Shading::new(&planes, style.limits, colour_map, centre)?;
    let label = style.label.map_or_else(|| symbols::label(symbols::symbol(&layer.name), &layer.unit), Text::from);
    let mut scale = Scale::new(shading.range, Spacing::Linear, label);
    // A bar with no values behind it has no numbers to show.
    if planes.iter().copied().flatten().all(|value| value.is_nan()) && style.limits.low.is_none() {
        scale.spacing = Spacing::Categories(Vec::new());
    }

    let beside = |length: f64| Layout::new(page, frames, BAR_GAP + BAR + scale.depth(Side::Right, length));
    let layout = beside(beside(LONGEST_BAR).plot.height.clamp(LEAST_BAR, LONGEST_BAR) - 2.0 * BAR);
    let side = if layout.plot.height < LEAST_BAR { Side::Bottom } else { Side::Right };
    let layout = if side == Side::Right { layout } else { Layout::new(page, frames, 8.0) };
    let levels = match style.contours {
        None => Vec::new(),
        Some(Levels::At(levels)) => levels.clone(),
        Some(Levels::Auto) => {
            let (low, high) = shading.range;
            let levels = ticks::multiples(low, high, ticks::round_step((high - low) / 7.0));
            levels.into_iter().filter(|&level| (1e-3..0.999).contains(&scale.share(level))).collect()
        }
    };
    for (panel, map) in layout.panels.iter().zip(maps) {
        panel.draw(canvas, map.raster(|value| shading.colour(value)));
        draw_contours(canvas, panel, map, &levels, &shading);
    }

    let plot = layout.plot;
    let room = if side == Side::Right {
        let height = plot.height.min(if maps.len() > 1 { LONGEST_BAR } else { f64::INFINITY });
        Area { left: plot.right() + BAR_GAP, top: plot.centre()[1] - height / 2.0, width: BAR, height }
    } else {
        let width = plot.width.clamp(LEAST_BAR, LONGEST_BAR);
        Area { left: plot.centre()[0] - width / 2.0, top: canvas.extent().bottom() + 6.0, width, height: BAR }
    };
    shading.draw_bar(canvas, room, side, &scale, &levels);
    let missing = planes.iter().copied().flatten().any(|value| value.is_nan());
    Ok((layout, missing.then(|| (shading.missing, "no value".into())).into_iter().collect()))
}

fn draw_contours(canvas: &mut Canvas, panel: &Panel, map: &Shown, levels: &[f64], shading: &Shading) {
    if levels.is_empty() {
        return;
    }
    let field = Field::new(map.values, map.width);
    let size = |line: &[Xy]| {
        let span = |axis: usize| extremes(line.iter().map(|point| point[axis])).map_or(0.0, |(low, high)| high - low);
        span(0).max(span(1))
    };
    let mut numbers: Vec<(Xy, f64)> = Vec::new();
    for &level in levels {
        let [red, green, blue] = shading.colour(level as f32).0.map(f64::from);
        let ink = if 0.3 * red + 0.59 * green + 0.11 * blue < 85.0 { Rgb::WHITE } else { Rgb::BLACK };
        for line in field.lines(level) {
            let line: Vec<Xy> = line.into_iter().map(|point| panel.place(point)).collect();
            // A loop too small to read is noise.
            if size(&line) > 3.0 || line.first() != line.last() {
                canvas.line(&line, Pen::solid(ink, 0.5));
            }
            let clear = |&&[x, y]: &&Xy| {
                let apart = |&([a, b], its): &(Xy, f64)| (x - a).hypot(y - b) > if its == level { 110.0 } else { 26.0 };
                panel.axes.area.grown(-12.0).contains([x, y]) && numbers.iter().all(apart)
            };
            if size(&line) > 30.0 {
                let (before, after) = line.split_at(line.len() / 2);
                let place = after.iter().chain(before).find(clear);
                numbers.extend(place.map(|&place| (place, level)));
            }
        }
    }
    for (place, level) in numbers {
        canvas.tag(place, &ticks::number(level).into(), CONTOUR_SIZE);
    }
}
