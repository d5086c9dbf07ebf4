//! Input from a file or standard input, and output that replaces a file only when it is whole.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Read, Write};
#[cfg(unix)]
pub(crate) use std::os::fd::AsFd as AsStream;
#[cfg(windows)]
pub(crate) use std::os::windows::io::AsHandle as AsStream;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempPath;

use super::usage;
use crate::stream::lending::{Inbox, PipeId};

static OUTPUT_CLOSED: AtomicBool = AtomicBool::new(false);

/// Whether the reader of our output has gone away.
pub(super) fn output_closed() -> bool {
    OUTPUT_CLOSED.load(Ordering::Relaxed)
}

/// Asks for a 1 MiB pipe buffer, which saves most context switches on a film. Does nothing to other files.
pub fn widen_pipe(pipe: impl AsStream) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(&pipe, 1 << 20);
    let _ = pipe;
}

/// A standard stream as a plain file, free of the standard library's line buffer.
fn unbuffered(stream: impl AsStream) -> io::Result<File> {
    widen_pipe(&stream);
    #[cfg(unix)]
    let borrowed = stream.as_fd();
    #[cfg(windows)]
    let borrowed = stream.as_handle();
    Ok(borrowed.try_clone_to_owned()?.into())
}

/// A small file that a person typed, in whatever encoding their editor chose, with plain line ends and spaces.
pub(crate) fn typed_text(bytes: &[u8]) -> String {
    let encoding = if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    encoding.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}

/// A named source of bytes.
pub struct Input {
    name: String,
    reader: Box<dyn BufRead + Send>,
    /// Where a pipe's writer may offer to lend its records.
    pub(crate) inbox: Option<Inbox>,
}

impl Input {
    /// Opens `path`, or standard input where it is absent or `-`. Never waits on a terminal.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        match path.filter(|path| *path != Path::new("-")) {
            Some(path) => {
                ensure!(!path.is_dir(), "{} is a folder, not a file", path.display());
                let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
                widen_pipe(&file);
                Ok(Self::of_file(path.display().to_string(), file))
            }
            None if io::stdin().is_terminal() => {
                Err(usage("no input: name a file or pipe one in; --help has an example"))
            }
            None => Ok(Self::of_file("standard input", unbuffered(io::stdin())?)),
        }
    }

    /// An open file or pipe, under the name that messages give it.
    pub fn of_file(name: impl Into<String>, file: impl Read + AsStream + Send + 'static) -> Self {
        Self { inbox: PipeId::of(&file).map(Inbox::new), ..Self::new(name, BufReader::new(file)) }
    }

    /// Any reader, under the name that messages give it.
    pub fn new(name: impl Into<String>, reader: impl BufRead + Send + 'static) -> Self {
        Self { name: name.into(), reader: Box::new(reader), inbox: None }
    }

    /// Whether standard input is a file or a pipe. A terminal and the null device are not: they hold nothing to read.
    pub fn is_redirected() -> bool {
        #[cfg(unix)]
        let is_device = |file: File| {
            file.metadata().is_ok_and(|about| std::os::unix::fs::FileTypeExt::is_char_device(&about.file_type()))
        };
        // Windows has no metadata for the null device.
        #[cfg(windows)]
        let is_device = |file: File| file.metadata().is_err();
        !io::stdin().is_terminal() && !unbuffered(io::stdin()).is_ok_and(is_device)
    }

    /// The file's name, or "standard input".
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The next line with its end, refused where it is over `limit` bytes. Empty at the end of the input.
    pub fn line(&mut self, limit: usize) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        let read = self.reader.by_ref().take(limit as u64 + 1).read_until(b'\n', &mut line);
        read.with_context(|| format!("cannot read {}", self.name))?;
        ensure!(line.len() <= limit, "{} has a line over the limit of {limit} bytes", self.name);
        Ok(line)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.reader.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.reader.consume(amount);
    }
}

/// Whether output may go to a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Text,
    Binary,
}

/// The `-o` flag.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct OutputArgs {
    /// Write to FILE, which is replaced only once the result is whole [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl OutputArgs {
    /// Opens the output. Call it before long work, so that a bad path fails at once.
    pub fn create(&self, content: Content) -> Result<Output> {
        Output::create(self.output.as_deref(), content)
    }
}

type Sink = Box<dyn Write + Send + Sync + UnwindSafe + RefUnwindSafe>;

/// Standard output, or a temporary file that [`Output::finish`] renames into place.
pub struct Output {
    name: String,
    writer: BufWriter<Sink>,
    is_terminal: bool,
    rename: Option<(TempPath, PathBuf)>,
}

impl Output {
    /// Opens `path`, or standard output where it is absent or `-`.
    pub fn create(path: Option<&Path>, content: Content) -> Result<Self> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name = path.map_or_else(|| "standard output".into(), |path| path.display().to_string());
        let (file, rename) = Self::open(path).with_context(|| format!("cannot write {name}"))?;
        let is_terminal = file.is_terminal();
        if content == Content::Binary && is_terminal {
            return Err(usage("the output is binary: pipe it to the next tool, or give -o FILE"));
        }
        // The Windows console shows ° and µ rightly only through the standard library's own stream.
        let sink: Sink = if is_terminal && path.is_none() { Box::new(io::stdout()) } else { Box::new(file) };
        Ok(Self { name, writer: BufWriter::with_capacity(1 << 16, sink), is_terminal, rename })
    }

    fn open(path: Option<&Path>) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
        let Some(path) = path else { return Ok((unbuffered(io::stdout())?, None)) };
        let old = fs::metadata(path).ok();
        let is_windows_device = cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul");
        if is_windows_device || old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a named pipe is written in place, never replaced.
            return Ok((File::options().write(true).open(path)?, None));
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(
            old.map_or_else(|| std::os::unix::fs::PermissionsExt::from_mode(0o666), |old| old.permissions()),
        );
        let (file, temporary) = builder.prefix(".tlc-").tempfile_in(folder)?.into_parts();
        Ok((file, Some((temporary, target))))
    }

    /// Whether a person is reading this.
    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Completes the output. Without this call an earlier file stays as it was.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let Self { writer, rename, name, .. } = self;
        drop(writer);
        let Some((temporary, target)) = rename else { return Ok(()) };
        let whole = temporary.keep().with_context(|| format!("cannot write {name}"))?;
        Self::replace(&whole, &target)
    }

    /// Gives the finished file `whole` the name `target`, in place of any file of that name.
    ///
    /// Windows refuses while another program has either file open. A virus scanner lets go within a moment, so this
    /// tries again for two seconds. If it still fails, the result is kept under a second name, which the error gives.
    pub fn replace(whole: &Path, target: &Path) -> Result<()> {
        let mut outcome = fs::rename(whole, target);
        let retries = if cfg!(windows) { 20 } else { 0 };
        for _ in 0..retries {
            if outcome.is_err() {
                std::thread::sleep(Duration::from_millis(100));
                outcome = fs::rename(whole, target);
            }
        }
        let Err(error) = outcome else { return Ok(()) };
        let name = target.file_name().unwrap_or_default().display();
        let spare = target.with_file_name(format!("new-{name}"));
        let kept = if !spare.exists() && fs::rename(whole, &spare).is_ok() {
            format!(". The new result is beside it, as new-{name}")
        } else {
            let _ = fs::remove_file(whole);
            String::new()
        };
        bail!("cannot replace {name}: {error}; if another program has it open, close it there{kept}")
    }

    fn explain(&self, error: io::Error) -> io::Error {
        OUTPUT_CLOSED.fetch_or(error.kind() == io::ErrorKind::BrokenPipe, Ordering::Relaxed);
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.explain(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.explain(error))
    }
}
