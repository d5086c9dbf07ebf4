//! The flags of tlc-hue, and the run from film to stream.

mod camera;
mod framing;
mod input;
mod zero;

use anyhow::{Context, Result, ensure};
use pulp::Arch;
use tlc_core::cli::{self, Content, OutputArgs};
use tlc_core::geometry::Rect;
use tlc_core::stream::{Ending, Label, Step, Writer};
use tlc_core::units::{self, Dimension, positive, quantity};

use crate::lamp::SAME_EVENT_S;
use crate::planes::Planes;
use crate::source::{Facts, Frames, Source};
use camera::Camera;
use zero::{INSTANT_S, Mark};

/// Turn a film or stills of liquid crystals into colour frames, or infrared pictures into temperature frames
///
/// The picture is first turned upright by its own tag. Then --rotate, the flips, --rectify and --bin act, in that order.
/// --crop and every later tool use the pixel numbers of the result. --cue, --track, --grey and the marks of --rectify
/// use the pixel numbers before --rectify and --bin.
#[derive(clap::Parser, Debug)]
#[command(
    name = "tlc-hue",
    version,
    after_help = "Example:\n  tlc-hue video.mp4 --cue 2,2,8,8 | tlc-solve transient @solve.args > h.tlc"
)]
pub struct Args {
    #[command(flatten)]
    output: OutputArgs,
    /// Time 0 is the first frame in which the lamp in this rectangle has gone off or come on. With "auto", the lamp is
    /// looked for
    #[arg(long, value_name = "X,Y,W,H", value_parser = cue, overrides_with = "start", help_heading = "Time")]
    cue: Option<Cue>,
    /// Time 0 is this long after the first frame [default: 0]
    #[arg(long, value_name = "TIME", value_parser = quantity(Dimension::Time), help_heading = "Time")]
    start: Option<f64>,
    /// Stop this long after time 0
    #[arg(long, value_name = "TIME", value_parser = positive(Dimension::Time), help_heading = "Time")]
    end: Option<f64>,
    /// Frames that the camera took each second: times stills and raw frames, and replaces a video's own rate
    #[arg(long, value_name = "RATE", value_parser = rate, help_heading = "Time")]
    fps: Option<f64>,
    #[command(flatten)]
    framing: framing::Framing,
    #[command(flatten)]
    camera: camera::Flags,
    #[command(flatten)]
    film: input::Film,
}

/// Where the cue lamp is.
#[derive(Clone, Copy, Debug)]
enum Cue {
    At(Rect),
    Auto,
}

fn cue(text: &str) -> Result<Cue> {
    if text.eq_ignore_ascii_case("auto") { Ok(Cue::Auto) } else { text.parse().map(Cue::At) }
}

/// Frames a second, as a frequency or a ratio such as 30000/1001.
fn rate(text: &str) -> Result<f64> {
    let ratio = text.split_once('/').and_then(|(a, b)| Some(a.parse::<f64>().ok()? / b.parse::<f64>().ok()?));
    let rate = ratio.map_or_else(|| units::parse(text.trim_end_matches("fps"), Dimension::Frequency), Ok)?;
    ensure!((1e-6..=1e6).contains(&rate), "it must be from 0.000001 to 1000000 frames a second");
    Ok(rate)
}

impl Args {
    /// Frames that hold `area`, from the baseline on; time 0 in seconds into the film; and the stored place of any lamp.
    fn begin(&self, source: &mut dyn Source, area: Rect) -> Result<(Frames, f64, Option<Rect>)> {
        if !source.facts().timed && (self.cue.is_some() || self.start.is_some() || self.end.is_some()) {
            return Err(cli::usage("--cue, --start and --end need the times of the stills; give their rate as --fps"));
        }
        let (lamp, expected) = match self.cue {
            None => (None, None),
            Some(Cue::At(given)) => (Some(self.framing.place(source.facts(), given, "--cue")?), None),
            Some(Cue::Auto) => {
                Some(zero::find_lamp(source, |facts, stored| self.framing.place_of_stored(facts, stored))?).unzip()
            }
        };
        let (frames, zero) = zero::begin(source, area, lamp.map_or(Mark::Start(self.start.unwrap_or(0.0)), Mark::Cue))?;
        if let Some((lamp, expected)) = lamp.zip(expected) {
            ensure!(
                (zero - expected).abs() < 2.0 * SAME_EVENT_S,
                "--cue auto is not sure of time 0: {} changes both at {zero:.3} s and at about {expected:.1} s; give --start",
                lamp.given
            );
            cli::note(format_args!("the cue lamp is at {}", lamp.given));
        }
        Ok((frames, zero, lamp.map(|lamp| lamp.stored)))
    }
}

/// What the colours of a film have shown so far.
#[derive(Default)]
struct Shown {
    light: bool,
    colour: bool,
}

impl Shown {
    fn add(&mut self, planes: &Planes) {
        // A sixteenth of white is all that 12 bits reach in a 16-bit file.
        self.light = self.light || planes.value.iter().any(|&value| value > 16);
        self.colour = self.colour || planes.chroma.iter().copied().max() > Some(1);
    }

    fn warn(&self, name: &str) {
        if !self.light {
            cli::warn(format_args!(
                "{name} is nearly black throughout; if its 16-bit samples hold fewer bits, give --bits"
            ));
        } else if !self.colour {
            cli::warn(format_args!(
                "{name} is grey throughout, and so has no hue; only tlc-solve peak can read it, by its brightness"
            ));
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let mut source = args.film.open(args.fps)?;
    let (mut view, mut header) = args.framing.view(source.facts())?;
    let places = args.camera.places(|rect, flag| args.framing.place(source.facts(), rect, flag))?;
    // A correction reads the whole frame, so that no crop changes it. So do the checks of the camera, since a crop often
    // leaves out all that is fixed. Only a small crop, as of the calibration patch, is worth reading alone.
    let (frame, pixels) = (source.facts().frame, |rect: Rect| rect.width * rect.height);
    let area = if places.is_empty() && 4 * pixels(view.area()) < pixels(frame) { view.area() } else { frame };
    let output = args.output.create(Content::Binary)?;
    let (mut frames, zero, lamp) = args.begin(source.as_mut(), area)?;
    let Facts { name, colour, count, .. } = source.facts();

    let (at_rest, following) = zero::at_rest(&mut frames, zero)?;
    let first = at_rest.first().with_context(|| format!("{name} holds no frames"))?;
    let pictures: Vec<_> = at_rest.iter().map(|frame| &frame.picture).collect();
    let mut camera = Camera::new(places, &pictures, zero::is_before(first, zero), area, lamp)?;
    let infrared = first.picture.is_infrared();

    header.colour = (!infrared).then(|| colour.clone());
    header.layers = if infrared { vec![tlc_core::infrared::layer()] } else { tlc_core::colour::layers() };
    header.history = Step::history(Vec::new());
    let warned = cli::warnings().len();
    let mut writer = Writer::new(output, &header)?;
    if args.output.output.is_none() {
        writer = writer.going_to(std::io::stdout());
    }
    let (arch, mut shown, mut reached, mut begun) = (Arch::new(), Shown::default(), false, false);
    let bar = cli::progress(count.filter(|_| args.end.is_none()), "frames");
    let mut read = at_rest.into_iter().chain(following);
    while let Some(mut frame) = read.next().map_or_else(|| frames.next(), |frame| Ok(Some(frame)))? {
        // To the nanosecond, so that equal times are equal whatever clock the film kept.
        let t_s = frame.time.map(|time| ((time - zero) * 1e9).round() / 1e9 + 0.0);
        if t_s.zip(args.end).is_some_and(|(time, end)| time > end + INSTANT_S) {
            break;
        }
        bar.inc(1);
        let (label, flowing) = (Label { t_s, file: frame.file.take() }, !zero::is_before(&frame, zero));
        reached |= flowing;
        let Some(correction) = camera.correction(&frame.picture, &label) else { continue };
        writer.write_with(&label, |record| {
            let mut planes = Planes::of(bytemuck::cast_slice_mut(record), infrared);
            view.render(arch, &frame.picture, correction, &mut planes);
            frames.recycle(frame);
            shown.add(&planes);
        })?;
        begun |= flowing;
    }
    bar.finish_and_clear();
    ensure!(
        reached,
        "{name} has no frame from time 0 to --end, time 0 being {zero} s into it; check --start and --end"
    );
    let mut ending = Ending::default();
    ending.checks = camera.finish();
    ensure!(begun, "every frame of {name} from time 0 on was left out, as the warning above explains");
    if !infrared {
        shown.warn(name);
    }
    // The history's copy of the warnings names no user's folder.
    ending.warnings = Step::history(Vec::new()).into_iter().flat_map(|step| step.warnings).skip(warned).collect();
    writer.finish_with(&ending)?.finish()
}
