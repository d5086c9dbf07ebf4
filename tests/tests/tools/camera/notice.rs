//! Noticing motion and changing light without being told.

use tlc_core::stream::{Fault, Verdict};

use super::Film;
use super::scene::{READ, Shot, film};

fn watch(shot: impl Fn(f32) -> Shot) -> Film {
    Film::of(&film(30, |time| Shot { noise: 3.0, ..shot(time) }), READ)
}

fn verdicts(stream: &Film) -> [Verdict; 2] {
    [stream.verdict(Fault::Shake), stream.verdict(Fault::Exposure)]
}

#[test]
fn crystals_and_a_lamp_draw_no_warning() {
    let scratch = film(30, |time| Shot { noise: 3.0, ..Shot::still(time) });
    let clean = Film::of(&scratch, READ);
    clean.is_quiet();
    assert_eq!(verdicts(&clean), [Verdict::Passed; 2]);
    // The stream begins in the middle of the colour play, whose pattern moves.
    Film::of(&scratch, &format!("{READ} --start 3")).is_quiet();
    let only_crystals = Film::of(&scratch, &format!("{READ} --crop 10,30,60,40"));
    only_crystals.is_quiet();
    assert_eq!(verdicts(&only_crystals), [Verdict::NotCheckable; 2]);
}

#[test]
fn shake_a_knock_and_a_slow_creep_are_noticed() {
    let moved = |shift: fn(f32) -> [f32; 2]| move |time: f32| Shot { shift: shift(time.max(0.0)), ..Shot::still(time) };
    for stream in [
        watch(Shot::rolled),
        watch(moved(|time| [if time > 1.0 { 12.0 } else { 0.0 }, 0.0])),
        watch(moved(|time| [0.0, 0.3 * time])),
    ] {
        stream.warns("give --track");
        assert_eq!(stream.verdict(Fault::Shake), Verdict::Warned);
        assert!(!stream.said.contains("--grey"), "{}", stream.said);
    }
}

#[test]
fn motion_outside_a_large_crop_is_noticed() {
    Film::of(&film(15, Shot::shaken), &format!("{READ} --crop 0,26,160,48")).warns("give --track");
}

#[test]
fn exposure_white_balance_and_flicker_are_noticed() {
    let lit = |gain: fn(f32) -> [f32; 3]| move |time: f32| Shot { gain: gain(time.max(0.0)), ..Shot::still(time) };
    for (stream, words) in [
        (watch(lit(|time| [1.0 - 0.06 * time; 3])), "change their brightness or colour"),
        (watch(lit(|time| [1.0 + 0.08 * time; 3])), "change their brightness or colour"),
        (watch(lit(|time| [1.0 + 0.1 * time, 1.0, 1.0 - 0.1 * time])), "change their brightness or colour"),
        (watch(lit(|time| [1.0 + 0.03 * (21.0 * time).sin(); 3])), "flickers"),
    ] {
        stream.warns(words);
        stream.warns("give --grey");
        assert_eq!(verdicts(&stream), [Verdict::Passed, Verdict::Warned]);
    }
}
