//! The shortcuts through the film change no result.

use tlc_core::stream::{Kind, Reader, Record, Writer};
use tlc_tests::{Scratch, assert_near};

use super::assert_same_as_by_hand;
use crate::scripts::SIMULATE;

/// A run of a minute whose patch plays in its first seconds.
const QUICK_PLAY: &str = "tlc-rig simulate --size 32x16 --fps 8 --duration 60 --band-start 30 --band-width 3";

/// Reduces `run`, and gives the tools that were started, sorted. `hue` stands in for tlc-hue.
fn started(scratch: &Scratch, hue: &str, results: &str) -> String {
    for (tool, command) in [("hue", hue), ("calib", "tlc-calib \"$@\""), ("solve", "tlc-solve \"$@\"")] {
        scratch.write(&format!("spies/tlc-{tool}"), format!("#!/bin/sh\necho {tool} >> ../started\nexec {command}\n"));
    }
    scratch.run(&format!("chmod +x spies/*; TLC_BIN=spies tlc-reduce run {results}"));
    scratch.run("sort started | xargs").text().trim().into()
}

#[test]
fn a_whole_run_reads_its_film_twice_and_equals_the_dry_run() {
    let scratch = Scratch::new();
    scratch.run(&format!("{QUICK_PLAY} run"));
    // The second tlc-calib shows that the first was stopped early, and the single tlc-solve that the trial held.
    assert_eq!(started(&scratch, "tlc-hue \"$@\"", ""), "calib calib hue hue solve");
    assert_same_as_by_hand(&scratch, "run", "");
}

#[test]
fn colour_that_returns_later_is_not_lost() {
    let scratch = Scratch::new();
    scratch.run(&format!("{QUICK_PLAY} run && cd run && tlc-hue @hue.args -o plain.tlc"));
    // The frames from 50 s on become those of the patch's colour play once more.
    let mut reader = Reader::open(Some(&scratch.path("run/plain.tlc")), Kind::Frames).unwrap();
    let mut writer = Writer::new(Vec::new(), reader.header()).unwrap();
    let (mut record, mut earlier) = (Record::default(), Vec::new());
    while reader.read(&mut record).unwrap() {
        earlier.push(record.clone());
        let shown = &earlier[(earlier.len() - 1) % 400];
        writer.write(&record.label, &shown.planes.iter().map(|plane| plane.bytes()).collect::<Vec<_>>()).unwrap();
    }
    scratch.write("run/twice.tlc", writer.finish().unwrap());
    // This tlc-calib records how much it was given, and makes the calibration of the plain film.
    scratch.run("cd run; tlc-calib @calib.args plain.tlc -o ../plain.json");
    // The second pass waits for the proof's tlc-calib to begin, which could otherwise be ended before it left a record.
    scratch.write(
        "spies/tlc-hue",
        "#!/bin/bash\necho >> ../passes\nfor _ in {1..500}; do\n  given=(../given.*)\n  \
         (($(wc -l < ../passes) != 2 || ${#given[@]} > 1)) && break\n  sleep 0.02\ndone\nexec cat twice.tlc\n",
    );
    scratch.write(
        "spies/tlc-calib",
        "#!/bin/bash\ncat > ../given.$$ && cp ../given.$$ ../last && cp ../plain.json \"${!#}\"\n",
    );
    scratch.run("chmod +x spies/*; TLC_BIN=spies tlc-reduce run calib.json h.tlc && cmp last run/twice.tlc");
    assert_eq!(scratch.run("ls given.* | wc -l").text().trim(), "3", "the trial, its proof, and the plain way");
}

#[test]
fn a_report_may_choose_its_frames_by_time() {
    let scratch = Scratch::new();
    scratch.run(&format!("{SIMULATE} run && rm run/average.args && echo --at 20.25s > run/export.args"));
    let results = "calib.json h.tlc area.jsonl span.jsonl report.html";
    scratch.run(&format!("tlc-reduce run {results}"));
    assert_same_as_by_hand(&scratch, "run", results);
}

#[test]
fn a_film_cooling_run_pipes_the_film_of_each_test() {
    let scratch = Scratch::new();
    for coolant in [35, 65] {
        let flags = "--size 32x16 --fps 4 --pattern smooth --re 50000";
        scratch.run(&format!("tlc-rig simulate run/{coolant} {flags} --coolant {coolant}"));
    }
    let solve = "film --fluid T_in@0 --fluid T_out@31 --coolant T_coolant --material acrylic\n";
    scratch.write("run/solve.args", format!("{solve}--test 65 65/log.csv 2\n--test 35 35/log.csv 2"));
    let results = "calib.json h.tlc area.jsonl";
    scratch.run(&format!("tlc-reduce run {results}"));
    assert_same_as_by_hand(&scratch, "run", results);
    let means = scratch.rows("cat run/results/area.jsonl");
    assert_eq!(means[1]["layer"], "effectiveness");
    let (found, truth) = (scratch.map("run/results/h.tlc"), scratch.map("run/65/truth.tlc"));
    let ratios = found.values[0].iter().zip(&truth.values[0]).map(|(found, truth)| f64::from(found / truth));
    assert_near(tlc_core::numeric::median(ratios.filter(|ratio| ratio.is_finite())).unwrap(), 1.0, 0.02);

    // The same films, named directly and through a saved stream.
    scratch.run("cd run; sed 's/^frames//' 65/hue.args > hue.args; sed 's|log.csv|65/&|' 65/calib.args > calib.args");
    scratch.run("cd run/35; tlc-hue @hue.args -o film.tlc");
    scratch.write("run/solve.args", format!("{solve}--test 65/frames 65/log.csv 2\n--test 35/film.tlc 35/log.csv 2"));
    scratch.run(&format!("tlc-reduce run {results}"));
    assert_eq!(scratch.rows("cat run/results/area.jsonl"), means);
}
