//! The args files for what was found. Whatever was not measured is left as a placeholder, with a comment on what to put.

use tlc_core::cli::argfile::PLACEHOLDER;

use super::columns::Use;
use super::findings::{Findings, Viewed};
use super::folder::{Medium, StillTable};
use super::logs::{BareUnit, Survey};
use super::text::ArgsText;

/// The name and text of each file that the run needs.
pub fn all(findings: &Findings) -> Vec<(&'static str, String)> {
    let files = [
        ("hue.args", Some(hue(findings))),
        ("plate.args", findings.plate.as_ref().map(plate)),
        ("calib.args", (!findings.is_infrared()).then(|| calib(findings))),
        ("solve.args", Some(findings.heater_table().map_or_else(|| transient(findings), steady))),
        ("average.args", Some(average())),
    ];
    files.into_iter().filter_map(|(name, text)| Some((name, text?.finish()))).collect()
}

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    names.into_iter().map(String::as_str).collect::<Vec<_>>().join(", ")
}

/// The flags that say how to read a film.
fn medium(text: &mut ArgsText, viewed: &Viewed) {
    if let Err(error) = &viewed.preview {
        text.comment(format!("tlc-hue could not read it: {error}"));
    }
    if let Medium::Infrared { counts } = viewed.film.medium {
        text.about(
            "The files look like frames from an infrared camera. If they come from a monochrome camera, \
                    delete the infrared flags.",
        )
        .word("--infrared");
        if counts {
            text.about(
                "They hold whole counts. Give the kelvin for each count from the camera software's export \
                        settings, such as 0.04 or 0.01.",
            )
            .unknown("--kelvin-per-count");
        } else if viewed.needs_unit {
            text.about("Their temperatures cannot be in °C. Give their unit: K or F.").unknown("--temperature-unit");
        } else {
            text.about("Files that state no unit are read in °C. Otherwise give F or K:")
                .example("--temperature-unit F");
        }
    }
    if viewed.needs_fps {
        text.about("How many frames the camera took each second.").unknown("--fps");
    }
}

fn hue(findings: &Findings) -> ArgsText {
    let (test, mut text) = (&findings.test, ArgsText::new("How to read the film.", "tlc-hue"));
    if findings.rival_films.is_empty() {
        text.about("The film.").word(&test.film.name);
    } else {
        let films = listed([&test.film.name].into_iter().chain(&findings.rival_films));
        text.about(format!(
            "Name the film of the test. The folder holds {films}. If the camera split one film into several files, \
             name them all in order. What follows was found in the first."
        ));
        text.word(PLACEHOLDER);
    }
    medium(&mut text, test);
    let preview = test.preview.as_ref().ok();
    let play = preview.and_then(|preview| preview.play.as_ref());
    if findings.heater_table().is_none() {
        time_zero(&mut text, test);
    }
    text.about("Optional: reduce only this rectangle, given as X,Y,W,H in pixels from the top left.");
    match play {
        Some(play) => {
            let what = if findings.is_infrared() { "temperature changes" } else { "colour plays" };
            text.comment(format!("The {what} within this one:")).example(format!("--crop {}", play.bounds))
        }
        None => text.example("--crop X,Y,W,H"),
    };
    text.about("Optional: the side of one pixel on the wall, for axes in mm.").example("--pixel-size 0.5mm");
    if findings.heater_table().is_none() {
        text.about("If the camera shakes: a rectangle round each fixed mark.").example("--track X,Y,W,H");
    }
    if !findings.is_infrared() {
        text.about("If the exposure or the lamps change: a grey patch with no crystals.").example("--grey X,Y,W,H");
    }
    text
}

fn time_zero(text: &mut ArgsText, test: &Viewed) {
    let preview = test.preview.as_ref().ok();
    text.about("Time 0 is the start of flow.");
    if let Some(cue) = preview.and_then(|preview| preview.cue()) {
        let when = preview.and_then(|preview| preview.time_zero()).map(|when| format!(", and {when}"));
        text.comment(format!("A cue lamp was found at {cue}{}.", when.unwrap_or_default())).flag("--cue", cue);
        return;
    }
    if let Some(why) = test.no_cue.as_ref().filter(|_| preview.is_some()) {
        text.comment(format!("The search for a cue lamp says: {why}."));
    }
    let begins = preview.and_then(|preview| Some(preview.caption(preview.play.as_ref()?.begins.as_ref()?)));
    if let Some(begins) = begins.filter(|begins| !begins.is_empty()) {
        text.comment(format!("The wall has begun to change by {begins}, so the flow starts before that."));
    }
    text.comment(
        "Give the time from the first frame to the start of flow. If a lamp marks the start, give its \
                  rectangle instead, and delete the time.",
    )
    .example("--cue X,Y,W,H")
    .unknown("--start");
}

fn plate(viewed: &Viewed) -> ArgsText {
    let mut text = ArgsText::new("How to read the calibration's own pictures.", "tlc-hue");
    text.about("The pictures.").word(&viewed.film.name);
    medium(&mut text, viewed);
    text
}

/// Writes `--log`, and gives the log if there is only one that it can be.
fn log<'a>(text: &mut ArgsText, findings: &Findings, candidates: &[&'a Survey], what: &str) -> Option<&'a Survey> {
    text.about(format!("The log that holds {what}."));
    let &[log] = candidates else {
        let unread = findings.unread_logs.iter().filter(|_| candidates.is_empty());
        for (_, cause) in unread.clone() {
            text.comment(format!("This could not be read: {cause}."));
        }
        match (candidates, unread.collect::<Vec<_>>().as_slice()) {
            ([], [(name, _)]) => text.flag("--log", name),
            ([], _) => text.comment("None was found.").unknown("--log"),
            _ => text
                .comment(format!("Choose among {}.", listed(candidates.iter().map(|log| &log.name))))
                .unknown("--log"),
        };
        return None;
    };
    text.flag("--log", &log.name);
    for warning in &log.warnings {
        text.comment(format!("Warning: {warning}."));
    }
    match log.bare_unit {
        BareUnit::NotNeeded => text,
        BareUnit::Celsius => {
            text.about("The log states no unit, so it is read in °C. Otherwise give F or K:").example("--log-unit F")
        }
        BareUnit::Doubtful => {
            text.about("The log states no unit, and does not look like °C. Give C, F or K.").unknown("--log-unit")
        }
    };
    Some(log)
}

fn log_start(text: &mut ArgsText, log: Option<&Survey>) {
    text.about("When the flow starts, in seconds after the log's first row.");
    match log.and_then(|log| Some((log, log.start.as_ref()?))) {
        // A number would go stale once the user corrects the log's times.
        Some((log, (start, _))) if log.warnings.iter().any(|warning| warning.contains("--log-rate")) => text
            .comment(format!("By the log's own stamps it is {start}. With auto it is found again at each reduction."))
            .flag("--log-start", "auto"),
        Some((_, (start, _))) => {
            text.comment(format!("The fluid's temperature begins to change at {start}.")).flag("--log-start", start)
        }
        None => text.comment("No clear start was seen.").unknown("--log-start"),
    };
}

fn titles(log: &Survey, wanted: Option<Use>) -> String {
    listed(
        log.channels
            .iter()
            .filter(|(_, used)| wanted.is_none_or(|wanted| wanted == *used))
            .map(|(channel, _)| &channel.title),
    )
}

fn calib(findings: &Findings) -> ArgsText {
    let table = findings.plate.as_ref().and_then(|plate| findings.table_of(plate));
    let subcommand = if table.is_some() { "stills" } else { "fit" };
    let mut text = ArgsText::new(
        "How to calibrate the crystals. If you already have a calibration, delete this file and give it to tlc-reduce \
         with --calib.",
        &format!("tlc-calib {subcommand}"),
    );
    text.word(subcommand);
    if let Some(table) = table {
        text.about("The table of the plate's temperature in each still.").flag("--table", &table.name);
        text.about("A rectangle X,Y,W,H of crystals on the plate, near its thermocouple.").unknown("--patch");
    } else {
        let log = log(&mut text, findings, &findings.wall_logs(), "the wall thermocouple");
        if findings.plate.is_some() {
            text.about(
                "When the calibration's film begins, in seconds after this log's first row. It is 0 if they \
                        were started together.",
            )
            .unknown("--log-start");
        } else {
            log_start(&mut text, log);
        }
        text.about("The column of the thermocouple on the wall, by name or number.");
        match log.map(|log| (log, log.with_use(Use::Wall).collect::<Vec<_>>())) {
            Some((_, walls)) if walls.len() == 1 => {
                text.comment(format!("Check that it is {}.", walls[0].title)).flag("--wall", &walls[0].argument)
            }
            Some((log, walls)) => text
                .comment(format!("Choose among {}.", titles(log, walls.first().map(|_| Use::Wall))))
                .unknown("--wall"),
            None => text.unknown("--wall"),
        };
        text.about("A small rectangle X,Y,W,H of crystals right beside that thermocouple, such as 55,15,6,6.")
            .unknown("--patch");
    }
    if findings.plate.is_some() {
        text.about(
            "If the whole wall was warmed evenly and seen as in the test, this corrects for colours that differ \
                    across the picture:",
        )
        .example("--each-pixel");
    }
    text
}

fn transient(findings: &Findings) -> ArgsText {
    let mut text = ArgsText::new("How to find h.", "tlc-solve transient");
    text.word("transient");
    let log = log(&mut text, findings, &findings.fluid_logs(), "the fluid's temperature");
    log_start(&mut text, log);

    text.about("The columns of the thermocouples in the fluid, by name or number.");
    let fluids: Vec<_> = log.into_iter().flat_map(|log| log.with_use(Use::Fluid)).collect();
    if let Some(log) = log {
        text.comment(format!("The log has {}. Check the choice.", titles(log, None)));
    }
    match fluids.as_slice() {
        [] => drop(text.comment("With several, write each as COLUMN@PLACE, as in T_in@0.").unknown("--fluid")),
        // One thermocouple needs no place. But unless its name vouches for it, the user must still confirm it.
        [only] if only.named_use() == Some(Use::Fluid) => drop(text.flag("--fluid", &only.argument)),
        several => {
            text.comment("After each @, give the thermocouple's place along the flow in pixels, as in T_in@0.");
            for fluid in several {
                text.flag("--fluid", format!("{}@{PLACEHOLDER}", fluid.argument));
            }
        }
    }
    text.about("The flow is taken to be horizontal in the picture. If it is vertical:").example("--axis y");
    text.about(
        "The wall's material: acrylic, polycarbonate, nylon, epoxy or glass. These are handbook values, and h \
                is only as good as they are. If you measured the wall, delete the material and give these, in SI units:",
    )
    .example("--k 0.19 --rho 1190 --cp 1470")
    .unknown("--material");
    text.about("The wall's thickness with its unit, such as 12.7mm.").unknown("--thickness");
    masks(&mut text);
    text.about(
        "Optional corrections: for the time constant of slow fluid thermocouples, for paint between the fluid \
                and the surface that is seen, and for heat that flows sideways in the wall, which needs a pixel size.",
    )
    .example("--lag 0.3s")
    .example("--paint 25um --paint-k 0.25")
    .example("--lateral");
    text.about(
        "If no thermocouple reads the fluid temperature that the wall feels, that temperature can be fitted too. This \
         needs mixed crystals or infrared frames.",
    )
    .example("--fit-fluid");
    text
}

fn masks(text: &mut ArgsText) {
    text.about("Optional: rectangles that must get no value, such as ribs.").example("--mask X,Y,W,H");
}

fn steady(table: &StillTable) -> ArgsText {
    let mut text = ArgsText::new("How to find h.", "tlc-solve steady");
    text.word("steady");
    text.about("The table of the heater's output in each still.").flag("--table", &table.name);
    if !table.has(&["flux", "heat flux", "q", "area"]) {
        text.about("The heater's area with its unit, such as 0.02m2.").unknown("--area");
    }
    text.about("The emissivity of the heated face, from 0 to 1.").unknown("--emissivity");
    text.about("The loss through the back of the wall, in W/(m2 K).").unknown("--back-loss");
    masks(&mut text);
    text
}

fn average() -> ArgsText {
    let mut text = ArgsText::new("How to turn h into Nu. Delete this file if you want only h.", "tlc-average nusselt");
    text.word("nusselt");
    text.about("The length in Nu and Re, usually the hydraulic diameter, such as 25.4mm.").unknown("--length");
    text.about("The temperature at which to take the air's properties, such as 45C.").unknown("--temperature");
    text.about("The Reynolds number.").unknown("--re");
    text
}
