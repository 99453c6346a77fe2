//! Printing that does not panic, as `println!` does when its stream is closed or full.

use std::{
    fmt::Display,
    io::{self, ErrorKind::BrokenPipe, Write},
    sync::OnceLock,
};

static FAILURE: OnceLock<io::Error> = OnceLock::new();

/// Prints a line on standard output. The work goes on if that fails, so that its files are written.
pub fn say(line: impl Display) {
    // A reader that has left, as `head` does, has had all that it wanted.
    if let Some(error) = writeln!(io::stdout(), "{line}").err().filter(|error| error.kind() != BrokenPipe) {
        FAILURE.get_or_init(|| error);
    }
}

/// Prints a line on standard error. If that fails, there is nowhere left to say so.
pub fn remark(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Fails if something that was said has been lost.
pub(super) fn check() -> super::Outcome {
    FAILURE.get().map_or(Ok(()), |error| Err(format!("cannot write to standard output: {error}").into()))
}
