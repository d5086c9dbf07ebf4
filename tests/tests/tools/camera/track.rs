//! --track.

use tlc_core::stream::{Fault, Verdict};
use tlc_tests::Scratch;

use super::scene::{GREY, MARKS, READ, RESTING, RIB, Shot, WALL, film, worst_misplacement};
use super::{Film, largest_difference};

const SURFACE: &str =
    "pixel_x,pixel_y,surface_x (mm),surface_y (mm)\n4,20,0,0\n156,22,150,0\n6,80,0,60\n154,78,150,60\n";

#[test]
fn one_mark_corrects_shift_to_a_small_fraction_of_a_pixel() {
    let scratch = film(20, |time| Shot { noise: 1.0, ..Shot::shaken(time) });
    assert!(worst_misplacement(&Film::of(&scratch, READ)) > 2.0);
    let held = Film::of(&scratch, &format!("{READ} --track 14,4,13,13"));
    held.is_quiet();
    assert_eq!(held.verdict(Fault::Shake), Verdict::Corrected);
    assert!(worst_misplacement(&held) < 0.06, "{}", worst_misplacement(&held));
}

#[test]
fn more_marks_correct_roll_and_scale_while_the_exposure_changes() {
    let shot = |time: f32| Shot { noise: 2.0, gain: [1.0 - 0.3 * time.max(0.0); 3], ..Shot::rolled(time) };
    let scratch = film(20, shot);
    let held = Film::of(&scratch, &format!("{READ} {MARKS} {GREY}"));
    held.is_quiet();
    assert!(worst_misplacement(&held) < 0.1, "{}", worst_misplacement(&held));
    let shifted = Film::of(&scratch, &format!("{READ} --track 14,4,13,13 {GREY}"));
    shifted.warns("give --track for more marks");
}

#[test]
fn the_crystals_look_as_they_would_to_a_still_camera_and_the_rib_stays_dark() {
    let (still, moved) = (film(20, Shot::still), film(20, Shot::rolled));
    let (still, held) = (Film::of(&still, READ), Film::of(&moved, &format!("{READ} {MARKS}")));
    for frame in 0..still.records.len() {
        assert!(largest_difference(&held.colours(frame, WALL), &still.colours(frame, WALL)) < 2.5, "frame {frame}");
        assert!(largest_difference(&held.colours(frame, RIB), &still.colours(0, RIB)) < 1.1, "frame {frame}");
    }
}

#[test]
fn a_knock_is_followed_and_what_leaves_the_view_has_no_colour() {
    let scratch =
        film(12, |time| Shot { shift: if time > 0.5 { [-11.3, 1.4] } else { [0.0; 2] }, ..Shot::still(time) });
    scratch.write("surface.csv", SURFACE);
    let held = Film::of(&scratch, &format!("{READ} {MARKS}"));
    held.is_quiet();
    assert!(worst_misplacement(&held) < 0.06);
    assert!(held.colours(RESTING + 11, "0,0,11,96").iter().all(|&colour| colour == [255.0; 3]));
    assert!(held.colours(RESTING + 11, "11,0,8,94").iter().all(|&colour| colour != [255.0; 3]));
    let flat = Film::of(&scratch, &format!("{READ} {MARKS} --rectify surface.csv --pixel-size 1mm"));
    assert!(flat.colours(RESTING + 11, "0,0,4,60").iter().all(|&colour| colour == [255.0; 3]));
}

#[test]
fn it_works_with_rectify_bin_and_rotate() {
    let (still, moved) = (film(15, Shot::still), film(15, Shot::rolled));
    // A quarter turn clockwise takes pixel x,y to 95 - y,x.
    let turned = "--track 79,14,13,13 --track 79,134,13,13 --track 3,34,13,13";
    for (flags, marks, inner) in [
        ("--rectify surface.csv --pixel-size 1mm", MARKS, "10,12,50,36"),
        ("--bin 3", MARKS, "4,10,18,12"),
        ("--rotate 90", turned, "28,12,40,56"),
    ] {
        [&still, &moved].into_iter().for_each(|scratch| scratch.write("surface.csv", SURFACE));
        let expected = Film::of(&still, &format!("{READ} {flags}"));
        let held = Film::of(&moved, &format!("{READ} {flags} {marks}"));
        for frame in 0..expected.records.len() {
            assert!(largest_difference(&held.colours(frame, inner), &expected.colours(frame, inner)) < 2.5, "{flags}");
        }
    }
}

#[test]
fn pixels_depend_on_neither_the_crop_nor_the_number_of_threads() {
    let scratch = film(4, |time| Shot { noise: 3.0, gain: [1.0 - time.max(0.0), 1.0, 1.0], ..Shot::rolled(time) });
    scratch.run("ffmpeg -v error -f rawvideo -pix_fmt rgb24 -s 160x96 -r 10 -i film.raw -vf scale=640:384 -pix_fmt yuv420p film.y4m");
    scratch.write(
        "surface.csv",
        "pixel_x,pixel_y,surface_x,surface_y\n4,20,0,0\n636,28,0.6,0\n6,370,0,0.35\n630,360,0.6,0.35\n",
    );
    let read = "tlc-hue film.y4m --start 0.5 --track 56,16,52,52 --track 536,16,52,52 --grey 240,16,96,48";
    for (flags, crop) in [("", "301,131,290,77"), ("--bin 2", "133,51,7,9"), ("--rectify surface.csv", "251,61,40,9")] {
        let whole = Film::of(&scratch, &format!("RAYON_NUM_THREADS=3 {read} {flags}"));
        assert!(whole.records == Film::of(&scratch, &format!("RAYON_NUM_THREADS=1 {read} {flags}")).records);
        let part = Film::of(&scratch, &format!("{read} {flags} --crop {crop}"));
        assert_eq!(part.records.len(), whole.records.len());
        assert!(
            (0..part.records.len()).all(|frame| part.colours(frame, crop) == whole.colours(frame, crop)),
            "{flags}"
        );
    }
}

#[test]
fn a_lost_mark_is_said() {
    let hidden = |time: f32| (0.45..0.75).contains(&time).then_some(([8, 0, 26, 22], 60.0));
    let scratch = film(12, |time| Shot { cover: hidden(time), ..Shot::shaken(time) });
    let others = Film::of(&scratch, &format!("{READ} {MARKS}"));
    others.warns("--track 14,4,13,13 is lost in 3 frames, first at 0.500 s");
    assert_eq!((others.records.len(), others.verdict(Fault::Shake)), (RESTING + 12, Verdict::Warned));
    assert!(worst_misplacement(&others) < 0.06);
    let alone = Film::of(&scratch, &format!("{READ} --track 14,4,13,13"));
    alone.warns("Those frames are left out");
    assert_eq!(alone.records.len(), RESTING + 9);
    assert!(worst_misplacement(&alone) < 0.06);
}

#[test]
fn a_mark_that_does_not_move_with_the_rest_is_dropped() {
    // A bright speck on the lens stays in its place while the scene moves.
    let shift = |time: f32| [if time > 0.0 { 3.0 } else { 0.0 }, 0.0];
    let scratch =
        film(6, |time| Shot { shift: shift(time), cover: Some(([100, 84, 4, 4], 200.0)), ..Shot::still(time) });
    let held = Film::of(&scratch, &format!("{READ} {MARKS} --track 96,80,12,12"));
    held.warns("--track 96,80,12,12 is lost in 5 frames");
    assert!(worst_misplacement(&held) < 0.06);
}

#[test]
fn something_else_is_not_taken_for_a_hidden_mark() {
    // A speck on the lens vanishes, and another appears nine pixels from it.
    let speck = |time: f32| Some(([if time > 0.15 { 109 } else { 100 }, 84, 4, 4], 200.0));
    let scratch = film(6, |time| Shot { cover: speck(time), ..Shot::still(time) });
    let held = Film::of(&scratch, &format!("{READ} --track 14,4,13,13 --track 96,80,12,12"));
    held.warns("--track 96,80,12,12 is lost in 4 frames");
    assert!(worst_misplacement(&held) < 0.06);
}

#[test]
fn a_rectangle_that_cannot_be_followed_is_refused() {
    let scratch: Scratch = film(2, |time| Shot { noise: 3.0, ..Shot::still(time) });
    for (rect, cause) in [
        ("20,40,16,16", "holds nothing to follow"),
        ("66,11,12,10", "only a straight edge"),
        ("19,9,3,3", "under 4 pixels"),
        ("150,90,16,16", "--track 150,90,16,16 reaches outside the frame"),
    ] {
        scratch.fails(1, &format!("{READ} --track {rect} -o out.tlc"), cause);
    }
    scratch.fails(1, &format!("{READ} --track 96,0,16,16 -o out.tlc"), "was left out");
    assert!(!scratch.path("out.tlc").exists());
}
