//! What the examples share: charts, pictures, printing, a progress bar, and the end of `main`.

#![allow(dead_code, reason = "each example uses a part")]

pub mod chart;
pub mod console;
pub mod picture;
pub mod progress;

use std::{error::Error, fs, path::Path, process::ExitCode};

/// The result of an example's work. Its error is a message for the user.
pub type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// Ends `main`, with one message on standard error and a non-zero status if the work failed.
pub fn report(outcome: Outcome) -> ExitCode {
    match outcome.and_then(|()| console::check()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::remark(format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

/// Fails with `message` unless `condition` holds: how an example checks its own result.
pub fn ensure(condition: bool, message: impl Into<String>) -> Outcome {
    if condition { Ok(()) } else { Err(message.into().into()) }
}

/// Runs `work` in a pool of this many threads, or of one for each core.
#[cfg(feature = "parallel")]
pub fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build()?.install(work)
}

/// Runs `work` on the only thread that this build has.
#[cfg(not(feature = "parallel"))]
pub fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    ensure(threads.is_none_or(|threads| threads <= 1), "more than one thread needs the feature `parallel`")?;
    work()
}

/// Makes a directory for results. Called before a run, it finds a bad path while nothing is lost.
pub fn make_directory(path: &Path) -> Outcome {
    fs::create_dir_all(path).map_err(|error| format!("cannot make the directory {}: {error}", path.display()).into())
}

/// Writes a file, makes its directory if need be, and says so on standard error.
pub fn write(path: &Path, bytes: &[u8]) -> Outcome {
    path.parent().map_or(Ok(()), make_directory)?;
    fs::write(path, bytes).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    console::remark(format!("wrote {}", path.display()));
    Ok(())
}

/// The least and the greatest finite value, moved apart if they are equal.
fn span(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let finite = values.filter(|value| value.is_finite()).map(|value| [value; 2]);
    let [low, high] = finite.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([1.0; 2]);
    let room = if high > low {
        0.0
    } else if low == 0.0 {
        1.0
    } else {
        0.1 * low.abs()
    };
    [low - room, high + room]
}
