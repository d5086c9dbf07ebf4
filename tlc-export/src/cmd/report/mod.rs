//! The report of a run: a verdict on its health, then every input's figures, and the commands behind them.

mod verdict;

use anyhow::{Context, Result};
use tlc_core::geometry::Axis;
use tlc_core::numeric::{quantile, quantiles};
use tlc_core::rows::{Row, figure};
use tlc_core::stream::{Dtype, Layer, Map, Step, u95_name};

use super::picture;
use super::plot;
use crate::args::Args;
use crate::figure::map::{self, MapStyle, Shown};
use crate::figure::table::{POSITIONS, Table, short_text};
use crate::figure::{Page, calibration, rows, symbols, trace};
use crate::html::Html;
use crate::html::readout::{Quantity, Readout};
use crate::source::{Inputs, Source};

/// The layers that are drawn as results, besides a map's first.
const RESULTS: [&str; 4] = ["h", "nu", "nu_ratio", "effectiveness"];
/// The layers that show how well the fit went, and their captions.
const DIAGNOSTICS: [(&str, &str); 3] = [
    (
        "lateral_error",
        "The error that heat flowing sideways in the wall causes in h, unless --lateral corrects it. 0.05 means 5% too high.",
    ),
    ("residual", "How far each pixel's measured temperatures lie from its fit."),
    ("samples", "How many samples each pixel's value rests on."),
];
/// More rows than this are plotted but not listed.
const MAX_LISTED: usize = 60;

/// One layer of one of the maps.
#[derive(Clone, Copy)]
struct Plane<'a> {
    name: &'a str,
    map: &'a Map,
    layer: &'a Layer,
    values: &'a [f32],
}

struct Report<'a> {
    args: &'a Args,
    page: Page<'a>,
    html: Html,
    /// The maps' main layers, whose values the other layers explain.
    results: &'a [Plane<'a>],
}

pub fn write<'a>(args: &Args, inputs: &'a Inputs) -> Result<String> {
    let regions = args.map.regions.regions()?;
    let page = Page { title: None, ..picture::page(args, &regions) };
    let planes = planes(inputs);
    let unknown = args.layer.as_deref().filter(|&name| planes.iter().all(|plane| plane.layer.name != name));
    if let Some((last, layer)) = inputs.maps.last().zip(unknown) {
        last.content.header.layer(layer).with_context(|| last.file.clone())?;
    }
    let is_result = |plane: &&Plane| match &args.layer {
        Some(layer) => plane.layer.name == *layer,
        None => RESULTS.contains(&&*plane.layer.name) || plane.map.header.find(&plane.layer.name) == Some(0),
    };
    let results: Vec<Plane> = planes.iter().filter(is_result).copied().collect();
    let steps = steps(inputs);

    let mut report = Report { args, page, html: Html::default(), results: &results };
    let explained = report.verdict(inputs);
    report.warnings(&steps, &explained);
    report.summary(&results);
    if !inputs.films.is_empty() {
        report.html.heading("Frames");
        report.html.figure(picture::films(args, &page, &MapStyle::default(), &inputs.films)?, "");
    }
    if !inputs.calibrations.is_empty() {
        report.html.heading("Calibration");
        let name = |source: &'a Source<_>| if inputs.calibrations.len() > 1 { source.name.as_str() } else { "" };
        let named = || inputs.calibrations.iter().map(|source| (name(source), &source.content));
        let mut canvas = calibration::chart(named()).draw(&page)?;
        calibration::add_variation(&mut canvas, &page, named())?;
        report.html.figure(canvas, "");
    }
    report.maps(&results)?;
    report.quality(&planes, &results)?;
    report.rows(inputs, results.first())?;
    report.commands(&steps);
    report.html.finish(args.picture.title.as_deref().unwrap_or("Liquid crystal test report"))
}

/// Every layer of every map, less those that a later map merely carries on.
fn planes(inputs: &Inputs) -> Vec<Plane<'_>> {
    let mut planes: Vec<Plane> = Vec::new();
    for input in &inputs.maps {
        for (layer, values) in input.content.header.layers.iter().zip(&input.content.values) {
            let bits = |value: &f32| value.to_bits();
            if !planes.iter().any(|old| old.layer == layer && old.values.iter().map(bits).eq(values.iter().map(bits))) {
                let name = if inputs.maps.len() > 1 { input.name.as_str() } else { "" };
                planes.push(Plane { name, map: &input.content, layer, values });
            }
        }
    }
    planes
}

/// Adds each command of a history once, after those that fed it.
fn add_steps<'a>(history: &'a [Step], steps: &mut Vec<&'a Step>) {
    for step in history {
        add_steps(&step.inputs, steps);
        if !steps.contains(&step) {
            steps.push(step);
        }
    }
}

/// Every command behind the inputs.
fn steps(inputs: &Inputs) -> Vec<&Step> {
    let mut steps = Vec::new();
    inputs.calibrations.iter().for_each(|calibration| add_steps(&calibration.content.history, &mut steps));
    inputs.maps.iter().for_each(|map| add_steps(&map.content.header.history, &mut steps));
    inputs.films.iter().for_each(|film| add_steps(&film.content.header.history, &mut steps));
    steps
}

impl Report<'_> {
    /// Writes the verdict on each test among the maps, and gives the sentences that it holds.
    fn verdict(&mut self, inputs: &Inputs) -> Vec<String> {
        let calibrations: Vec<_> = inputs.calibrations.iter().map(|source| &source.content).collect();
        let mut verdicts: Vec<(Vec<&str>, Vec<verdict::Line>)> = Vec::new();
        for source in &inputs.maps {
            let lines = verdict::of(&source.content, &calibrations);
            match verdicts.iter_mut().find(|(_, old)| *old == lines) {
                Some((names, _)) => names.push(&source.name),
                None => verdicts.push((vec![&source.name], lines)),
            }
        }
        for (names, lines) in &verdicts {
            let whose = if verdicts.len() > 1 { format!(" on {}", names.join(", ")) } else { String::new() };
            self.html.heading(&format!("Verdict{whose}: {}", verdict::headline(lines)));
            self.html.verdict(lines.iter().map(|line| (line.name, line.finding, line.detail.as_str())));
        }
        verdicts.into_iter().flat_map(|(_, lines)| lines).map(|line| line.detail).collect()
    }

    fn summary(&mut self, results: &[Plane]) {
        let row = |plane: &Plane| {
            let label = symbols::label(symbols::symbol(&plane.layer.name), &plane.layer.unit).plain();
            let values = || plane.values.iter().map(|&value| f64::from(value)).filter(|value| value.is_finite());
            let count = values().count();
            let mean = (count > 0).then(|| values().sum::<f64>() / count as f64);
            let percentiles = quantiles(values(), [0.05, 0.5, 0.95]).map_or([None; 3], |found| found.map(Some));
            let numbers = [mean].into_iter().chain(percentiles);
            let start = [format!("{label} {}", plane.name), symbols::percent(count, plane.values.len())];
            start.into_iter().chain(numbers.map(|number| number.map_or("–".into(), figure))).collect()
        };
        if !results.is_empty() {
            self.html.heading("Results");
            let headings = ["Whole map", "Pixels with a value", "Mean", "5th percentile", "Median", "95th percentile"];
            self.html.table(&headings.map(Into::into), &results.iter().map(row).collect::<Vec<_>>());
        }
    }

    /// Lists the warnings, less those that a sentence of the verdict has `explained`.
    fn warnings(&mut self, steps: &[&Step], explained: &[String]) {
        let is_explained = |text: &&String| explained.iter().any(|detail| detail.contains(&verdict::sentence(text)));
        let mut shown = Vec::new();
        for step in steps {
            for text in step.warnings.iter().filter(|text| !is_explained(text)) {
                let warning = format!("{}: {text}", step.tool);
                if !shown.contains(&warning) {
                    shown.push(warning);
                }
            }
        }
        let other =
            if steps.iter().flat_map(|step| &step.warnings).any(|text| is_explained(&text)) { "other " } else { "" };
        if shown.is_empty() {
            self.html.paragraph(&format!("The maps, frames and calibrations record no {other}warnings."));
        } else {
            self.html.heading(if other.is_empty() { "Warnings" } else { "Other warnings" });
            shown.iter().for_each(|warning| self.html.warning(warning));
        }
    }

    fn commands(&mut self, steps: &[&Step]) {
        self.html.heading("Commands");
        if steps.is_empty() {
            self.html.paragraph("The inputs record no commands.");
        }
        for step in steps {
            let words = std::iter::once(&step.tool).chain(&step.args).map(|word| quoted(word));
            self.html.command(words.chain([format!("# version {}", step.version)]));
        }
    }

    fn map(&mut self, plane: &Plane, style: &MapStyle, caption: &str) -> Result<()> {
        let frame = picture::frame(self.args, &plane.map.header, plane.name)?;
        let canvas = map::draw(&self.page, style, plane.layer, &[Shown::new(frame, plane.values)])?;
        let readout = self.readout(plane);
        self.html.map(canvas, caption, &readout)
    }

    /// What pointing at a layer shows: its value, the result that it helps to explain, and the pixel's reason.
    fn readout(&mut self, plane: &Plane) -> Readout {
        let (map, bounds) = (plane.map, plane.map.header.bounds());
        let own_results = || self.results.iter().filter(|result| std::ptr::eq(result.map, map));
        let explained = own_results()
            .find(|result| [result.layer.name.clone(), u95_name(&result.layer.name)].contains(&plane.layer.name));
        let result = explained.or_else(|| own_results().next());
        let own = Some(plane).filter(|_| result.is_none_or(|result| result.layer != plane.layer));
        let planes = &mut self.html.planes;
        let quantity = |shown: &Plane| Quantity {
            symbol: symbols::symbol(&shown.layer.name).plain(),
            unit: symbols::unit(&shown.layer.unit),
            values: planes.add(bounds, shown.values),
            u95: map.find(&u95_name(&shown.layer.name)).map(|u95| planes.add(bounds, u95)),
        };
        let quantities =
            result.into_iter().chain(own).filter(|shown| shown.layer.codes.is_empty()).map(quantity).collect();
        let mut readout = Readout::new(bounds, quantities);
        if let Some((layer, codes)) =
            map.header.layers.iter().zip(&map.values).find(|(layer, _)| !layer.codes.is_empty())
        {
            readout.reasons = Some((planes.add(bounds, codes), layer.codes.clone()));
        }
        readout
    }

    /// The flags that set a range, a label or contours are for one quantity, and so for the first.
    fn maps(&mut self, results: &[Plane]) -> Result<()> {
        let Some(first) = results.first() else { return Ok(()) };
        self.html.heading("Maps");
        for plane in results {
            let style = if plane.layer == first.layer { picture::map_style(self.args) } else { MapStyle::default() };
            self.map(plane, &style, "")?;
        }
        Ok(())
    }

    fn quality(&mut self, planes: &[Plane], results: &[Plane]) -> Result<()> {
        // Nu and its ratio follow h, and so do their uncertainties.
        let has_h = results.iter().any(|plane| plane.layer.name == "h");
        let own = results.iter().filter(|plane| !has_h || !plane.layer.name.starts_with("nu"));
        let uncertain: Vec<_> =
            own.filter_map(|plane| Some((plane, plane.map.find(&u95_name(&plane.layer.name))?))).collect();
        let diagnostic = |plane: &Plane| DIAGNOSTICS.iter().find(|(name, _)| *name == plane.layer.name);
        if !results.is_empty() {
            self.html.heading("Uncertainty");
            if uncertain.is_empty() {
                self.html.paragraph("The maps hold no uncertainties.");
            }
        }
        for (plane, u95) in uncertain {
            let values: Vec<f32> = u95.iter().zip(plane.values).map(|(u95, value)| 100.0 * u95 / value.abs()).collect();
            let layer = Layer::new(u95_name(&plane.layer.name), "%", Dtype::F32);
            let median = quantile(values.iter().map(|&value| value.into()), 0.5);
            let caption = median.map(|median| format!("The median is {median:.1}% of the value.")).unwrap_or_default();
            self.map(&Plane { layer: &layer, values: &values, ..*plane }, &MapStyle::default(), &caption)?;
        }
        for (plane, (_, caption)) in planes.iter().filter_map(|plane| Some((plane, diagnostic(plane)?))) {
            self.map(plane, &MapStyle::default(), caption)?;
        }
        for (index, plane) in planes.iter().filter(|plane| !plane.layer.codes.is_empty()).enumerate() {
            if index == 0 {
                self.html.heading("Reasons for missing pixels");
            }
            self.map(plane, &MapStyle::default(), "")?;
        }
        Ok(())
    }

    /// Plots and lists the rows. Where none follow a position, the first result's spanwise mean is plotted.
    fn rows(&mut self, inputs: &Inputs, first: Option<&Plane>) -> Result<()> {
        let tables: Vec<Table> = inputs.rows.iter().map(|rows| Table { rows: rows.content.clone() }).collect();
        let is_profile = |table: &Table| POSITIONS.iter().any(|key| table.all_have(key) && table.variety(key) > 1);
        let is_span = |table: &Table| {
            table.holds_averages() && is_profile(table) && !table.all_have("step") && !table.all_have("s_px")
        };
        let has_span = tables.iter().any(is_span);
        if let Some(plane) = first.filter(|_| !has_span) {
            let table = self.spanwise(plane);
            if table.is_numeric("mean") {
                self.html.heading("Spanwise average");
                let chart = rows::chart(&table, rows::Choice::default())?.0;
                self.html.figure(chart.draw(&self.page)?, "The mean of every pixel across the flow that has a value.");
            }
        }
        for (source, table) in inputs.rows.iter().zip(&tables) {
            self.html.heading(match table {
                _ if is_span(table) => "Spanwise average",
                _ if table.holds_averages() => "Averages",
                _ if trace::is_trace(table) => "History of a pixel",
                _ => "Rows",
            });
            if !source.name.is_empty() {
                self.html.paragraph(&format!("From “{}”.", source.name));
            }
            let listed = table.rows.len() <= MAX_LISTED;
            if is_profile(table) || !listed {
                let chart = plot::chart(table, rows::Choice::default()).with_context(|| source.file.clone())?;
                self.html.figure(chart.draw(&self.page)?, "");
            }
            if listed {
                let keys = table.keys();
                let cells = |row: &Row| keys.iter().map(|key| short_text(row, key)).collect();
                let headings: Vec<_> = keys.iter().map(|key| rows::key_label(key)).collect();
                self.html.table(&headings, &table.rows.iter().map(cells).collect::<Vec<_>>());
            }
        }
        Ok(())
    }

    /// Rows like those of `tlc-average span`, on the same axis as the maps.
    fn spanwise(&self, plane: &Plane) -> Table {
        let grid = super::grid(&self.args.map, &plane.map.header);
        let ((positions, unit), width) = (grid.positions(), grid.bounds.width);
        let flow_axis = self.args.map.axis.or(plane.map.header.flow_axis).unwrap_or_default();
        let (axis, symbol) = if flow_axis == Axis::X { (0, "x") } else { (1, "y") };
        let (unit, length) =
            self.args.map.length.filter(|_| unit == "m").map_or((unit, 1.0), |length| ("over_d", length));
        let mut sums = vec![(0.0, 0.0); positions[axis].len()];
        for (index, &value) in plane.values.iter().enumerate().filter(|(_, value)| value.is_finite()) {
            let (sum, count) = &mut sums[[index % width, index / width][axis]];
            (*sum, *count) = (*sum + f64::from(value), *count + 1.0);
        }
        let row = |(position, (sum, count)): (&f64, (f64, f64))| {
            Row::from_iter([
                (format!("{symbol}_{unit}"), (position / length).into()),
                ("layer".into(), plane.layer.name.as_str().into()),
                ("unit".into(), plane.layer.unit.as_str().into()),
                ("mean".into(), (sum / count).into()),
            ])
        };
        Table { rows: positions[axis].iter().zip(sums).map(row).collect() }
    }
}

/// A word as a shell would take it back.
fn quoted(word: &str) -> String {
    let plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./,:=@%+".contains(c));
    if plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
