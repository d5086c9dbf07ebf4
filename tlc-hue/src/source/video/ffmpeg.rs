//! Running the user's ffmpeg on local files.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::PathBuf;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::thread::JoinHandle;

use anyhow::{Context, Result, anyhow, ensure};

/// Containers that hold their own frames and the time of each. Playlists, which name other files, are not among them.
const TIMED: &str = "mov,matroska,avi,mpegts,mpeg,mxf,asf,flv,nut,ogg,dv,ivf,yuv4mpegpipe,cine,mlv,dhav,gif,apng";
/// Bare streams, for which ffmpeg makes up a frame rate.
pub const UNTIMED: &str = "h264,hevc,m4v,mpegvideo,mjpeg,jpeg_pipe,mpjpeg,obu,ser";

/// One stream of pictures for ffmpeg to read.
#[derive(Clone, Debug)]
pub struct Input {
    /// One file, or several whose bytes go on from one to the next.
    pub paths: Vec<PathBuf>,
    /// ffmpeg's number for the stream. None means the first stream of pictures.
    pub stream: Option<usize>,
    /// Whether to tell ffmpeg to leave the container's crop tag alone. Only versions from 7.1 on apply that tag, and
    /// only they accept this.
    pub uncropped: bool,
}

/// What ffmpeg writes to its standard output.
pub type Output = Box<dyn Read + Send>;

/// A running ffmpeg, which ends when this is dropped.
pub struct Process {
    child: Child,
    /// The thread that sends it joined files.
    feeder: Option<JoinHandle<io::Result<()>>>,
}

impl Process {
    /// Starts ffmpeg, logging at `level`, and gives its output and its log too.
    pub fn start(
        input: &Input,
        level: &str,
        input_flags: &[&str],
        outputs: &[&str],
    ) -> Result<(Self, Output, ChildStderr)> {
        let mut command = Command::new("ffmpeg");
        command.env("AV_LOG_FORCE_NOCOLOR", "1").env_remove("AV_LOG_FORCE_COLOR").env_remove("FFREPORT");
        command.args(["-hide_banner", "-nostdin", "-nostats", "-loglevel", &format!("repeat+level+{level}")]);
        // Without -copyts, ffmpeg closes up gaps and backward steps in the stamps of MTS and MPEG files.
        command.args(["-copyts", "-format_whitelist", &format!("{TIMED},{UNTIMED}")]).args(input_flags);
        if input.uncropped {
            command.args(["-apply_cropping", "codec"]);
        }
        if let [path] = &input.paths[..] {
            let url = OsString::from_iter(["file:".as_ref(), path.as_os_str()]);
            command.args(["-protocol_whitelist", "file", "-i"]).arg(url).stdin(Stdio::null());
        } else {
            command.args(["-protocol_whitelist", "pipe", "-i", "pipe:0"]).stdin(Stdio::piped());
        }
        let stream = input.stream.map_or("0:V:0".into(), |number| format!("0:{number}"));
        command.args(["-map", &stream, "-fps_mode", "passthrough"]);
        // Without these the log would repeat the file's own text among the lines about frames.
        command.args(["-map_metadata", "-1", "-map_chapters", "-1"]).args(outputs).stderr(Stdio::piped());

        let socket = connect_output(&mut command)?;
        let mut process = Self { child: command.spawn().map_err(explain)?, feeder: None };
        if let Some(mut inlet) = process.child.stdin.take() {
            let paths = input.paths.clone();
            let feed = move || paths.iter().try_for_each(|path| io::copy(&mut File::open(path)?, &mut inlet).map(drop));
            process.feeder = Some(std::thread::Builder::new().spawn(feed)?);
        }
        let output = socket.or_else(|| Some(Box::new(process.child.stdout.take()?)));
        let (output, log) = output.zip(process.child.stderr.take()).context("ffmpeg has no output")?;
        Ok((process, output, log))
    }

    /// Waits for the end, and checks that all went well.
    pub fn finish(&mut self) -> Result<()> {
        let status = self.child.wait()?;
        ensure!(status.success(), "ffmpeg failed ({status})");
        self.feeder.take().and_then(|feeder| feeder.join().ok()).transpose().context("cannot read all its files")?;
        Ok(())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// On Linux a local socket carries frames at half the cost of a pipe. Returns our end of it.
#[cfg(target_os = "linux")]
fn connect_output(command: &mut Command) -> io::Result<Option<Output>> {
    let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
    // With room for a whole frame, ffmpeg can go back to decoding sooner. The system may grant less.
    let _ = rustix::net::sockopt::set_socket_send_buffer_size(&theirs, 4 << 20);
    command.stdout(std::os::fd::OwnedFd::from(theirs));
    Ok(Some(Box::new(ours)))
}

#[cfg(not(target_os = "linux"))]
fn connect_output(command: &mut Command) -> io::Result<Option<Output>> {
    command.stdout(Stdio::piped());
    Ok(None)
}

/// Why ffmpeg did not start.
fn explain(error: io::Error) -> anyhow::Error {
    if error.kind() != ErrorKind::NotFound {
        return anyhow!("cannot run ffmpeg: {error}");
    }
    anyhow!(
        "reading a video takes ffmpeg 5.1 or later, and none is on the PATH; install it with \"sudo apt install \
         ffmpeg\" (Linux), \"brew install ffmpeg\" (macOS) or \"winget install ffmpeg\" (Windows), or give a folder of \
         stills"
    )
}
