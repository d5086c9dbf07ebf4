//! The habits that every tool shares: `@args` files, exit codes, warnings, progress, input and output.

pub mod argfile;
mod bare;
mod files;
mod manual;
mod neighbours;

use std::ffi::OsString;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub use bare::{implies_inches, is_bare};
pub(crate) use files::{AsStream, typed_text};
pub use files::{Content, Input, Output, OutputArgs, widen_pipe};
pub use neighbours::{prints_json, stdin_starts_with};

/// The running tool's name and its arguments, with `@args` files read in.
static INVOCATION: OnceLock<(String, Vec<OsString>)> = OnceLock::new();
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// An error with an exit code of its own. Every other error is bad input, and exits 1.
#[derive(Debug)]
enum Failure {
    Usage(String),
    Check(String),
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Usage(message) | Self::Check(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for Failure {}

/// An error in the use of flags, which exits 2.
pub fn usage(message: impl Display) -> anyhow::Error {
    Failure::Usage(message.to_string()).into()
}

/// An engineering check that failed, which exits 3.
pub fn check_failed(message: impl Display) -> anyhow::Error {
    Failure::Check(message.to_string()).into()
}

/// A tool's whole `main`: reads the arguments, calls `body`, and turns its error into a message and an exit code.
pub fn run<A: clap::Parser>(body: impl FnOnce(A) -> Result<()>) -> ExitCode {
    let mut command = A::command().args_override_self(true).max_term_width(110);
    let name = command.get_name().to_owned();
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    let outcome = manual::answer(&command, &words).unwrap_or_else(|| {
        let words = argfile::expand(&command, words)?;
        let all = std::iter::once(OsString::from(&name)).chain(words.iter().cloned());
        let matches = command.try_get_matches_from_mut(all)?;
        let args = A::from_arg_matches(&matches)?;
        INVOCATION.get_or_init(|| (name.clone(), words));
        bare::warn_of_bare_numbers(&command, &matches);
        body(args)
    });
    outcome.map_or_else(|error| report(&name, &error), |()| ExitCode::SUCCESS)
}

fn report(name: &str, error: &anyhow::Error) -> ExitCode {
    if let Some(error) = error.downcast_ref::<clap::Error>() {
        match error.to_string().strip_prefix("error: ") {
            Some(text) => say(name, text.trim_end()),
            None => drop(error.print()),
        }
        return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
    }
    let failure = error.downcast_ref::<Failure>();
    if failure.is_none() && files::output_closed() {
        return ExitCode::SUCCESS;
    }
    say(name, format_args!("{error:#}"));
    ExitCode::from(match failure {
        None => 1,
        Some(Failure::Usage(_)) => 2,
        Some(Failure::Check(_)) => 3,
    })
}

/// The tool's name and arguments. Outside a tool, "tlc" and none.
pub(crate) fn invocation() -> (&'static str, &'static [OsString]) {
    INVOCATION.get().map_or(("tlc", &[]), |(name, words)| (name, words))
}

/// Prints one line of information to standard error.
pub fn note(message: impl Display) {
    say(invocation().0, message);
}

/// One write, so that the lines of tools in a pipeline do not mingle.
fn say(name: &str, message: impl Display) {
    let _ = io::stderr().write_all(format!("{name}: {message}\n").as_bytes());
}

/// Prints a warning once, and keeps it for the history of what the tool writes.
pub fn warn(message: impl Display) {
    let message = message.to_string();
    let mut warnings = WARNINGS.lock().unwrap_or_else(PoisonError::into_inner);
    if !warnings.contains(&message) {
        note(format_args!("warning: {message}"));
        warnings.push(message);
    }
}

/// The warnings given so far.
pub fn warnings() -> Vec<String> {
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// A progress bar over `total` things, drawn only when standard error is a terminal and cleared when dropped.
pub fn progress(total: Option<u64>, things: &'static str) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{prefix} {wide_bar} {pos}/{len} {msg}, {eta} left"),
        None => (ProgressBar::no_length(), "{prefix} {spinner} {pos} {msg}"),
    };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_prefix(invocation().0).with_message(things).with_finish(ProgressFinish::AndClear)
}
