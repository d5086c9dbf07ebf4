//! Temperatures through time, turning, binning, rectifying and tracking.

use tlc_core::infrared;
use tlc_tests::Scratch;

use super::Film;
use super::scene::{Shot, covered, times};

const READ: &str = "tlc-hue frames --infrared --fps 10";

/// A wall whose temperature is linear in x, y and time, so that any mean or interpolation of it is known exactly.
fn wall(x: f32, y: f32, time: f32) -> f32 {
    20.0 + 0.1 * x + 0.2 * y + 2.0 * time.max(0.0)
}

/// Grids of 48 by 32. A warm dot lies at 36,10, a cue at 2,2,4,4 warms at time 0, and the sensor's pixel 21,21 is dead.
fn grids(shot: impl Fn(f32) -> Shot) -> Scratch {
    let scratch = Scratch::new();
    for (number, time) in times(8).enumerate() {
        let cell = |column: usize, row: usize| {
            let (x, y) = shot(time).source(column, row);
            let cue = time >= 0.0 && (2..6).contains(&column) && (2..6).contains(&row);
            let extra = 5.0 * covered(3.0 - (x - 36.0).hypot(y - 10.0)) + 10.0 * f32::from(cue);
            if (column, row) == (21, 21) { "NaN".into() } else { format!("{:.4}", wall(x, y, time) + extra) }
        };
        let rows = (0..32).map(|row| (0..48).map(|column| cell(column, row)).collect::<Vec<_>>().join(",") + "\n");
        scratch.write(&format!("frames/{number}.csv"), rows.collect::<String>());
    }
    scratch
}

fn temperature(stream: &Film, frame: usize, x: usize, y: usize) -> f32 {
    let [left, top] = stream.header.origin;
    infrared::temperatures(&stream.records[frame]).unwrap()[(y - top) * stream.header.width + x - left]
}

#[test]
fn temperatures_are_timed_turned_binned_and_rectified() {
    let scratch = grids(Shot::still);
    scratch.write(
        "surface.csv",
        "pixel_x,pixel_y,surface_x (mm),surface_y (mm)\n10.5,16,0,0\n40.5,16,30,0\n10.5,26,0,10\n40.5,26,30,10\n",
    );
    let dead_left_out = (wall(20.0, 20.0, 0.2) + wall(21.0, 20.0, 0.2) + wall(20.0, 21.0, 0.2)) / 3.0;
    for (flags, (x, y), expected) in [
        ("--crop 10,12,20,16", (15, 20), wall(15.0, 20.0, 0.2)),
        ("--rotate 90", (11, 15), wall(15.0, 20.0, 0.2)),
        ("--bin 2", (7, 10), wall(14.5, 20.5, 0.2)),
        ("--bin 2", (10, 10), dead_left_out),
        ("--rectify surface.csv --pixel-size 1mm", (4, 3), wall(14.5, 19.0, 0.2)),
    ] {
        let cue = if flags.contains("rotate") { "26,2,4,4" } else { "2,2,4,4" };
        let stream = Film::of(&scratch, &format!("{READ} --cue {cue} {flags}"));
        assert!(infrared::holds(&stream.header) && stream.records[7].label.t_s == Some(0.2));
        assert!((temperature(&stream, 7, x, y) - expected).abs() < 1e-3, "{flags}");
    }
    assert!(temperature(&Film::of(&scratch, READ), 7, 21, 21).is_nan());
    scratch.fails(1, &format!("{READ} --cue 30,24,4,4"), "a cue is a sudden 2 K or more");
    scratch.fails(2, &format!("{READ} --grey 30,24,4,4"), "infrared frames hold temperatures");
}

#[test]
fn a_warm_dot_is_tracked() {
    let stream = Film::of(&grids(Shot::shaken), &format!("{READ} --start 0.5 --track 29,3,15,15"));
    for (frame, time) in times(8).enumerate() {
        // A twentieth of a pixel is 0.01 K.
        assert!((temperature(&stream, frame, 12, 14) - wall(12.0, 14.0, time)).abs() < 0.01, "frame {frame}");
    }
    // At 0.2 s the scene has moved 2.5 pixels to the right.
    assert!(temperature(&stream, 7, 47, 14).is_nan());
}
