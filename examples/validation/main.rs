//! Runs three measured floods with both schemes, and writes their errors and plots.
//!
//! ```sh
//! cargo run --release --features io --example validation -- DATA --output docs
//! ```

mod floods;
#[path = "../support/mod.rs"]
mod support;

use std::{fmt::Write, fs, path::PathBuf, process::ExitCode};

use clap::Parser;
use floods::{Comparison, Flood};
use support::{
    Outcome,
    chart::Chart,
    console::{remark, say},
};

const SCHEMES: [&str; 2] = ["first-order", "second-order"];
/// Stands before and after the tables in `validation.md`.
const MARK: &str = "<!-- written by the example validation -->\n";

/// Compares three floods with their measurements.
#[derive(Parser)]
struct Options {
    /// The folder whose `cases` holds `monai`, `merewether` and `malpasset`
    data: PathBuf,
    /// Where `validation.md` has its tables written, and the plots go
    #[arg(long, value_name = "DIR", default_value = "output")]
    output: PathBuf,
}

fn main() -> ExitCode {
    support::report(validate(&Options::parse()))
}

fn validate(Options { data, output }: &Options) -> Outcome {
    support::make_directory(output)?;
    let mut errors = String::from(
        "| Mean absolute error | `first-order` | `second-order` | Peer | Limit |\n| --- | --- | --- | --- | --- |\n",
    );
    let mut runs = String::from(
        "| Run | Cells | Steps | Greatest speed (m/s) | Unexplained share of the volume |\n| --- | --- | --- | --- | --- |\n",
    );
    let mut passes = true;
    for (flood, peer, peer_errors) in [
        (Flood::Monai, "ANUGA", &[3.41e-3, 2.85e-3, 3.25e-3][..]),
        (Flood::Merewether, "TUFLOW", &[0.124]),
        (Flood::Malpasset, "GeoClaw", &[2.53, 2.89]),
    ] {
        let (first, second) = (flood.run(data, None)?, flood.run(data, Some(SCHEMES[1]))?);
        for (scheme, run) in SCHEMES.iter().zip([&first.0, &second.0]) {
            let (cells, steps, speed) = (run.cells, run.steps, run.max_speed);
            let share = run.budget.imbalance().abs() / run.budget.current;
            writeln!(runs, "| {flood:?}, `{scheme}` | {cells} | {steps} | {speed:.2} | {share:.0e} |")?;
            remark(format!("{flood:?}, {scheme}: {:.1} s", run.solver_seconds));
        }
        for ((first, second), &peer_error) in first.1.iter().zip(&second.1).zip(peer_errors) {
            let [a, b, peer_error, limit] = [first.error(), second.error(), peer_error, first.limit].map(length);
            writeln!(errors, "| {flood:?}, {} | {a} | {b} | {peer_error} ({peer}) | {limit} |", first.name)?;
            let file = format!("{}-{}.svg", flood.folder(), first.name.replace(' ', "-"));
            chart(flood, [first, second]).save(output.join("validation").join(file))?;
            passes &= first.error() <= first.limit;
        }
    }
    let (path, tables) = (output.join("validation.md"), format!("{MARK}\n{errors}\n{runs}\n{MARK}"));
    let old = if path.exists() { fs::read_to_string(&path)? } else { String::new() };
    let (before, rest) = old.split_once(MARK).unwrap_or((&old, ""));
    let after = rest.split_once(MARK).map_or(rest, |(_, after)| after);
    say(format!("{errors}\n{}", runs.trim_end()));
    support::write(&path, [before, &tables, after].concat().as_bytes())?;
    support::ensure(passes, "the default scheme exceeds a limit")
}

fn length(metres: f64) -> String {
    match metres {
        ..0.01 => format!("{:.2} mm", 1e3 * metres),
        ..1.0 => format!("{metres:.3} m"),
        _ => format!("{metres:.2} m"),
    }
}

fn chart(flood: Flood, schemes: [&Comparison; 2]) -> Chart {
    let (title, points) = (format!("{flood:?}, {}", schemes[0].name), |k: usize| schemes[k].points.iter());
    if flood == Flood::Monai {
        let measured = points(0).map(|&[time, _, measured]| (time, 1e3 * measured));
        let chart = Chart::new(&title, "time (s)", "level (mm)").legend_left().line("measured", measured);
        return (0..2)
            .fold(chart, |chart, k| chart.line(SCHEMES[k], points(k).map(|&[time, level, _]| (time, 1e3 * level))));
    }
    let [low, high] = [f64::min, f64::max].map(|pick| points(0).map(|point| point[2]).fold(f64::NAN, pick));
    let equal = [low, high].map(|level| (level, level));
    let chart = Chart::new(&title, "measured level (m)", "computed level (m)").legend_left().dashed("equal", equal);
    (0..2)
        .fold(chart, |chart, k| chart.dots(SCHEMES[k], points(k).map(|&[_, computed, measured]| (measured, computed))))
}
