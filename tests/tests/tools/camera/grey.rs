//! --grey.

use tlc_core::stream::{Fault, Verdict};

use super::scene::{GREY, MARKS, READ, RESTING, Shot, WALL, film};
use super::{Film, largest_difference};

/// An exposure that falls, a white balance that turns red, and lamps that flicker by a tenth.
fn gain(time: f32) -> [f32; 3] {
    let (t, flicker) = (time.max(0.0), if time < 0.0 { 1.0 } else { 1.0 + 0.1 * (21.0 * time).sin() });
    [1.0 + 0.2 * t, 1.0 - 0.15 * t, 1.0 - 0.3 * t].map(|gain| gain * flicker)
}

#[test]
fn the_crystals_look_as_they_would_in_constant_light() {
    for monochrome in [false, true] {
        let constant = Film::of(&film(20, |time| Shot { monochrome, ..Shot::still(time) }), READ);
        let scratch = film(20, |time| Shot { gain: gain(time), monochrome, ..Shot::rolled(time) });
        let worst = |stream: &Film| {
            let differences =
                (0..RESTING + 20).map(|at| largest_difference(&stream.colours(at, WALL), &constant.colours(at, WALL)));
            differences.fold(0.0, f32::max)
        };
        assert!(worst(&Film::of(&scratch, &format!("{READ} {MARKS}"))) > 20.0);
        let held = Film::of(&scratch, &format!("{READ} {MARKS} {GREY}"));
        assert!(worst(&held) < 3.0, "{}", worst(&held));
        assert_eq!(held.verdict(Fault::Exposure), Verdict::Corrected);
        if monochrome { held.warns("only tlc-solve peak can read it") } else { held.is_quiet() }
    }
}

#[test]
fn a_clipped_pixel_stays_marked_when_the_gain_darkens_it() {
    let shot = |time: f32| Shot { gain: [1.5 + time; 3], cover: Some(([20, 40, 4, 4], 400.0)), ..Shot::still(time) };
    let held = Film::of(&film(5, shot), &format!("{READ} {GREY}"));
    assert_eq!(held.frame(RESTING + 4).value[41 * 160 + 21], 255);
}

#[test]
fn frames_whose_patch_cannot_be_measured_are_left_out() {
    for (level, words) in [(255.0, "is clipped"), (5.0, "is too dark")] {
        let cover = |time: f32| (time > 0.25 && time < 0.45).then_some(([58, 2, 28, 16], level));
        let held =
            Film::of(&film(8, |time| Shot { cover: cover(time), ..Shot::still(time) }), &format!("{READ} {GREY}"));
        held.warns(words);
        held.warns("in 2 frames, first at 0.300 s");
        assert_eq!((held.records.len(), held.verdict(Fault::Exposure)), (RESTING + 6, Verdict::Warned));
    }
}

#[test]
fn a_poor_patch_is_refused_or_warned_of() {
    let covered =
        |level: f32| film(15, move |time| Shot { cover: Some(([58, 2, 28, 16], level)), ..Shot::still(time) });
    covered(255.0).fails(1, &format!("{READ} {GREY}"), "--grey 60,4,24,12 is clipped");
    let scratch = covered(8.0);
    scratch.fails(1, &format!("{READ} {GREY}"), "--grey 60,4,24,12 is too dark");
    // This one is the black backdrop, and its lower half lies on the crystals.
    let poor = Film::of(&scratch, &format!("{READ} --grey 40,16,12,16"));
    assert!(poor.said.contains("--grey 40,16,12,16 is dark"), "{}", poor.said);
    poor.warns("changes unevenly");
}
