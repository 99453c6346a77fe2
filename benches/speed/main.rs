//! The figures of `docs/performance.md`: Criterion's measurements, then their ratios in this run.
//!
//! To include the yardstick, set `PYCLAW_PYTHON` to a Python that has `clawpack`.

mod cases;
mod outside;

use std::{
    alloc::System,
    collections::HashMap,
    hint::black_box,
    time::{Duration, Instant},
};

use criterion::{Criterion, SamplingMode, Throughput};
use shallow_water::{Operators, Real, Scheme, Stepper};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use cases::{OwnUpwind, dam_break, with_forcing};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

struct Session {
    criterion: Criterion,
    /// The median seconds per element of each benchmark that ran.
    seconds: HashMap<String, f64>,
}

impl Session {
    /// Times `work` on what `set_up` gives, which is built only if the benchmark is selected.
    fn measure<S>(&mut self, name: &str, elements: usize, set_up: impl Fn() -> S, work: impl Fn(&mut S)) {
        let (mut subject, mut samples) = (None, Vec::new());
        let mut group = self.criterion.benchmark_group("speed");
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(elements as u64));
        group.bench_function(name, |bencher| {
            let subject = subject.get_or_insert_with(&set_up);
            bencher.iter_custom(|count| {
                let start = Instant::now();
                (0..count).for_each(|_| work(subject));
                let elapsed = start.elapsed();
                samples.push(elapsed.as_secs_f64() / count as f64 / elements as f64);
                elapsed
            });
        });
        group.finish();
        samples.sort_by(f64::total_cmp);
        self.seconds.extend(samples.get(samples.len() / 2).map(|&median| (name.to_owned(), median)));
    }

    fn steps<T: Real>(&mut self, name: &str, cells: usize, threads: usize, set_up: impl Fn(usize) -> Stepper<T>) {
        let set_up = || {
            let mut stepper = set_up(cells);
            stepper.set_threads(threads);
            stepper
        };
        self.measure(name, cells * cells, set_up, |stepper| {
            stepper.step_toward(f64::INFINITY).unwrap();
        });
    }

    /// Prints the time of `slower` over that of `faster`, if both ran.
    fn ratio(&self, what: &str, slower: &str, faster: &str, target: &str) {
        if let Some((slower, faster)) = self.seconds.get(slower).zip(self.seconds.get(faster)) {
            println!("| {what} | {:.2} | {target} |", slower / faster);
        }
    }
}

/// Reads four arrays and writes three of them back: the least that any step must do.
fn stream([h, u, v, z]: &mut [Vec<f64>; 4]) {
    for (((h, u), v), z) in h.iter_mut().zip(u).zip(v).zip(black_box(z)) {
        (*h, *u, *v) = (*h + *z, *u + *z, *v + *z);
    }
}

fn bytes_per_cell() -> f64 {
    let region = Region::new(ALLOCATOR);
    let mut stepper = dam_break::<f64>(1000, Scheme::first_order());
    stepper.step_toward(1.0).unwrap();
    (region.change().bytes_allocated - region.change().bytes_deallocated) as f64 / 1e6
}

fn main() {
    let criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300));
    let criterion = criterion.measurement_time(Duration::from_millis(1500)).configure_from_args();
    let mut session = Session { criterion, seconds: HashMap::new() };
    let schemes = [Scheme::<f64>::paper(), Scheme::first_order(), Scheme::second_order()];
    let (paper, first) =
        (|cells| dam_break::<f64>(cells, Scheme::paper()), |cells| dam_break::<f64>(cells, Scheme::first_order()));

    for scheme in &schemes {
        session.steps(scheme.name(), 1000, 1, |cells| dam_break(cells, scheme.clone()));
        session
            .steps(&format!("{}, rough bed", scheme.name()), 1000, 1, |cells| cases::rough_bed(cells, scheme.clone()));
    }
    session.steps("own interpolation", 1000, 1, |cells| {
        dam_break(cells, Operators::paper().with_flux_depth(OwnUpwind).into())
    });
    session.steps("f32", 1000, 1, |cells| dam_break::<f32>(cells, Scheme::first_order()));
    session.steps("two threads", 1000, 2, first);
    session.steps("forced", 1000, 1, |cells| with_forcing(first(cells)));
    session.steps("mostly dry", 1000, 1, cases::mostly_dry);
    session.steps("mostly solid", 1000, 1, cases::mostly_solid);
    session.steps("first-order, 3200", 3200, 1, first);
    session.steps("paper, 4000", 4000, 1, paper);
    session.measure(
        "streaming floor",
        4000 * 4000,
        || [1.0, 2.0, 3.0, 1e-9].map(|value| vec![value; 4000 * 4000]),
        stream,
    );
    session.measure("paraboloid to 2e-3", 1, || (), |()| cases::paraboloid_to_target());
    session.criterion.final_summary();

    // `cargo test` runs each benchmark once, and a filter selects some: neither wants the slow extras.
    let whole_run = std::env::args().any(|argument| argument == "--bench") && session.seconds.contains_key("paper");
    if whole_run {
        session.seconds.extend(outside::pyclaw("dam-break").map(|seconds| ("yardstick".to_owned(), seconds)));
    }
    if whole_run && session.seconds.contains_key("paraboloid to 2e-3") {
        session.seconds.extend(outside::pyclaw("paraboloid").map(|seconds| ("peer's paraboloid".to_owned(), seconds)));
    }
    println!("\n| Measure | Ratio | Target |\n| --- | --- | --- |");
    for (scheme, target) in schemes.iter().zip(["30", "18", "6"]) {
        let (name, rough) = (scheme.name(), format!("{}, rough bed", scheme.name()));
        session.ratio(&format!("`{name}` over the yardstick"), "yardstick", name, target);
        session.ratio(&format!("`{name}` over the yardstick, on a rough bed"), "yardstick", &rough, "");
    }
    session.ratio("Own interpolation over the built-in one", "paper", "own interpolation", "0.8");
    session.ratio("`paper` on 4000² over the streaming floor", "streaming floor", "paper, 4000", "0.3");
    session.ratio("`f32` over `f64`", "first-order", "f32", "1.7");
    session.ratio("Two threads over one", "first-order", "two threads", "1.7");
    session.ratio(
        "Speed to a paraboloid error of 2e-3, over PyClaw's",
        "peer's paraboloid",
        "paraboloid to 2e-3",
        "200",
    );
    session.ratio("Time with friction, rain and envelopes", "forced", "first-order", "at most 1.6");
    session.ratio("Time when 90% dry", "mostly dry", "first-order", "at most 0.2");
    session.ratio("Time when 90% solid", "mostly solid", "first-order", "at most 0.2");
    session.ratio("Time per cell on 3200² over 1000²", "first-order, 3200", "first-order", "at most 1.25");
    if whole_run && session.seconds.contains_key("streaming floor") {
        println!("| Bytes a cell, `first-order` | {:.1} | at most 80 |", bytes_per_cell());
        println!("| Seconds to build the README's program | {:.0} | under 60 |", outside::clean_build());
    }
    if let Some(seconds) = session.seconds.get("yardstick") {
        println!("\nThe yardstick made {:.1} million cell updates a second.", 1e-6 / seconds);
    }
}
