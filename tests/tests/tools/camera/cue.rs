//! --cue auto.

use tlc_tests::Scratch;

use super::Film;
use super::scene::{RAW, Shot, film};

const AUTO: &str = "tlc-hue film.mkv --cue auto";

/// A folder that holds film.mkv, whose lamp at 100,4,8,8 goes off 0.5 s in.
fn video(shot: impl Fn(f32) -> Shot) -> Scratch {
    let scratch = film(30, |time| Shot { noise: 2.0, ..shot(time) });
    scratch.run(
        "ffmpeg -v error -f rawvideo -pix_fmt rgb24 -s 160x96 -r 10 -i film.raw -c:v ffv1 -pix_fmt yuv420p film.mkv",
    );
    scratch
}

#[test]
fn the_lamp_is_found_in_the_numbering_of_the_flag() {
    let scratch = video(Shot::shaken);
    for (flags, lamp) in
        [("", "100,4,8,8"), ("--rotate 90", "84,100,8,8"), ("--rotate 90 --flip-y --bin 2", "84,52,8,8")]
    {
        let found = Film::of(&scratch, &format!("{AUTO} {flags}"));
        assert!(found.said.contains(&format!("the cue lamp is at {lamp}\n")), "{}", found.said);
        assert_eq!(found.records[0].label.t_s, Some(-0.5));
    }
    scratch.fails(2, &format!("{RAW} --cue auto"), "can be read only once");
}

#[test]
fn a_blinking_light_is_passed_over() {
    let blink = |time: f32| ((time + 0.55) % 1.4 < 0.7).then_some(([60, 84, 6, 6], 230.0));
    video(|time| Shot { cover: blink(time), ..Shot::still(time) }).run(AUTO).says("the cue lamp is at 100,4,8,8");
}

#[test]
fn no_lamp_or_two_lamps_are_refused() {
    let hidden = video(|time| Shot { cover: Some(([96, 0, 16, 16], 30.0)), ..Shot::still(time) });
    hidden.fails(1, AUTO, "--cue auto finds no lamp");
    let second = video(|time| Shot { cover: (time > 1.0).then_some(([60, 84, 6, 6], 230.0)), ..Shot::still(time) });
    second.exits(1, AUTO).says("is not sure of the lamp").says("100,4,8,8").says("60,84,6,6");
}
