//! tlc-hue: a film or stills become frames of colour or temperature.

mod brightness;
mod cmd;
mod cue;
mod cutout;
mod grey;
mod hsv;
mod lamp;
mod light;
mod motion;
mod orientation;
mod picture;
mod planes;
mod rgb;
mod source;
mod steady;
mod surface;
mod track;
mod view;
mod warp;
mod watch;
mod ycbcr;

fn main() -> std::process::ExitCode {
    tlc_core::cli::run(cmd::run)
}
