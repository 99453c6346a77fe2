//! The options, the timed run and the summary that `paraboloid` and `dam_break` share.

use std::{fmt, num::NonZeroUsize, path::PathBuf, time::Instant};

use clap::{Args, ValueEnum};
use shallow_water::{Real, Scheme, State, Stepper, TimeStep};

use crate::support::{self, Outcome, console::say, progress::Progress};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Method {
    /// As printed, with the paper's fixed step
    Paper,
    /// With shores and shocks treated, and the automatic step
    FirstOrder,
    /// With limited slopes and two stages, and the automatic step
    SecondOrder,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Precision {
    F64,
    F32,
}

#[derive(Args)]
pub struct Options {
    /// The numerical scheme
    #[arg(long, value_enum, default_value = "first-order")]
    pub scheme: Method,
    /// The float type
    #[arg(long, value_enum, default_value = "f64")]
    pub precision: Precision,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "K")]
    threads: Option<NonZeroUsize>,
    /// The time to stop at, in seconds [default: the paper's]
    #[arg(long, value_name = "T", value_parser = seconds, allow_negative_numbers = true)]
    pub end_time: Option<f64>,
    /// Where pictures go
    #[arg(long, value_name = "DIR", default_value = "output")]
    pub output: PathBuf,
    /// Print one JSON object and nothing else; write no files
    #[arg(long)]
    pub json: bool,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0).ok_or("must be a finite number, at least 0")
}

impl Options {
    /// Makes the directory for pictures if there will be any, and does `work` on the chosen threads.
    pub fn carry_out(&self, work: impl FnOnce() -> Outcome + Send) -> Outcome {
        if !self.json {
            support::make_directory(&self.output)?;
        }
        support::with_threads(self.threads.map(NonZeroUsize::get), work)
    }
}

/// A stepper with a stopwatch and a progress bar.
pub struct Run<T: Real> {
    pub stepper: Stepper<T>,
    progress: Progress,
    initial_volume: f64,
    solver_seconds: f64,
}

impl<T: Real> Run<T> {
    pub fn new(state: State<T>, method: Method, paper_step: f64, end_time: f64) -> Outcome<Self> {
        let (scheme, time_step) = match method {
            Method::Paper => (Scheme::paper(), TimeStep::Fixed(paper_step)),
            Method::FirstOrder => (Scheme::first_order(), TimeStep::Automatic),
            Method::SecondOrder => (Scheme::second_order(), TimeStep::Automatic),
        };
        let initial_volume = volume(&state);
        let mut stepper = Stepper::new(state, scheme)?;
        stepper.set_time_step(time_step)?;
        Ok(Self { stepper, progress: Progress::until(end_time), initial_volume, solver_seconds: 0.0 })
    }

    pub fn advance_to(&mut self, time: f64) -> Outcome {
        let start = Instant::now();
        self.stepper.run_observed(time, &mut [&mut self.progress])?;
        self.solver_seconds += start.elapsed().as_secs_f64();
        Ok(())
    }

    /// Erases the progress bar and sums the run up.
    pub fn finish(self, l1_error: Option<f64>) -> Summary {
        let (stepper, depth) = (&self.stepper, self.stepper.state().depth());
        let change = (volume(stepper.state()) - self.initial_volume).abs();
        Summary {
            cells: stepper.grid().shape()[0],
            steps: stepper.steps(),
            time: stepper.time(),
            solver_seconds: self.solver_seconds,
            min_depth: depth.min().as_f64(),
            max_depth: depth.max().as_f64(),
            volume_drift: if change == 0.0 { 0.0 } else { change / self.initial_volume },
            l1_error,
        }
    }
}

/// The volume in `f64`, so that the drift of an `f32` run is not lost in the rounding of its sum.
fn volume<T: Real>(state: &State<T>) -> f64 {
    let row_volume = |(j, row): (usize, &[T])| {
        row.iter().enumerate().map(|(i, depth)| state.grid().area(i, j) * depth.as_f64()).sum::<f64>()
    };
    state.depth().rows().enumerate().map(row_volume).sum()
}

pub struct Summary {
    /// Along each side.
    pub cells: usize,
    pub steps: u64,
    pub time: f64,
    pub solver_seconds: f64,
    pub min_depth: f64,
    pub max_depth: f64,
    pub volume_drift: f64,
    pub l1_error: Option<f64>,
}

impl Summary {
    pub fn print(&self, json: bool) {
        if json { say(self.to_json()) } else { say(self) }
    }

    fn to_json(&self) -> serde_json::Value {
        let mut object = serde_json::json!({
            "cells": self.cells,
            "steps": self.steps,
            "time": self.time,
            "solver_seconds": self.solver_seconds,
            "min_depth": self.min_depth,
            "max_depth": self.max_depth,
            "volume_drift": self.volume_drift,
        });
        if let Some(error) = self.l1_error {
            object["l1_error"] = error.into();
        }
        object
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cells, steps, time, solver_seconds, .. } = self;
        writeln!(f, "{cells} × {cells} cells, {steps} steps to t = {time:.4} s, solved in {solver_seconds:.2} s")?;
        writeln!(f, "depth         {:.4} to {:.4} m", self.min_depth, self.max_depth)?;
        write!(f, "volume drift  {:.1e}", self.volume_drift)?;
        self.l1_error.map_or(Ok(()), |error| write!(f, "\nL1 error      {error:.3e} m³"))
    }
}
