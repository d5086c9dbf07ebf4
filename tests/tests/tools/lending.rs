//! tlc-hue lends its frames to a tlc tool that reads its pipe. The results must be those of the same frames in a file.

use tlc_tests::Scratch;

#[test]
fn lent_frames_give_the_same_results_as_saved_ones() {
    let scratch = Scratch::new();
    scratch.run(
        "tlc-rig simulate . --video --size 202x98 --duration 8 --fps 10 --fluid 80 && tlc-hue @hue.args -o frames.tlc && \
         tlc-calib @calib.args frames.tlc -o calib.json",
    );
    let solve = "tlc-solve @solve.args --calib calib.json";
    let saved = scratch.run(&format!("{solve} < frames.tlc")).stdout;
    for command in [
        format!("tlc-hue @hue.args -o /dev/stdout | {solve}"),
        format!("tlc-hue @hue.args | {solve}"),
        format!("tlc-hue @hue.args | tee copy.tlc | {solve}"),
        format!("mkfifo named && {{ tlc-hue @hue.args > named & }} && {solve} < named"),
        // The limit is under the size of the shared memory.
        format!("(ulimit -f 100 && tlc-hue @hue.args) | {solve}"),
    ] {
        assert!(after_header(&scratch.run(&command).stdout) == after_header(&saved), "{command}");
    }
    assert!(after_header(&scratch.read("copy.tlc")) == after_header(&scratch.read("frames.tlc")));
}

#[test]
fn a_failure_at_either_end_stops_the_other() {
    let scratch = Scratch::new();
    scratch.run("tlc-rig simulate . --video --size 202x98 --duration 8 --fluid 80 && tlc-reduce . calib.json");
    let solve = "tlc-solve @solve.args --calib results/calib.json -o h.tlc";
    // tlc-solve reads the frames before time 0, and then finds that the map is missing.
    let done = scratch.exits(1, &format!("{{ tlc-hue @hue.args; echo hue $? >&2; }} | {solve} --initial missing.tlc"));
    done.says("missing.tlc").says("hue 0");
    scratch.run("ffmpeg -v error -i video.mp4 -c copy whole.mkv && head -c $(($(wc -c < whole.mkv) * 2 / 3)) whole.mkv > cut.mkv");
    scratch.fails(1, &format!("tlc-hue @hue.args cut.mkv | {solve}"), "with no end line");
    assert!(!scratch.path("h.tlc").exists());
}

/// The header holds the commands, which differ.
fn after_header(stream: &[u8]) -> &[u8] {
    &stream[stream.iter().position(|byte| *byte == b'\n').unwrap()..]
}
