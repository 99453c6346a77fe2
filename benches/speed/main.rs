//! The figures of `docs/performance.md`: Criterion's measurements, then their ratios in this run.
//!
//! To include the yardstick, set `PYCLAW_PYTHON` to a Python that has `clawpack`.

mod cases;
mod outside;
mod session;

use std::{alloc::System, hint::black_box};

use shallow_water::{Operators, Scheme};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use cases::{OwnUpwind, dam_break, with_forcing};
use session::Session;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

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
    let mut session = Session::new();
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
    session.steps("forced, rough bed", 1000, 1, |cells| with_forcing(cases::rough_bed(cells, Scheme::first_order())));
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
    // `cargo test` only runs each benchmark once.
    if std::env::args().any(|argument| argument == "--bench") {
        report(session, schemes.map(|scheme| scheme.name()));
    }
}

fn report(mut session: Session, schemes: [&str; 3]) {
    if let Some(python) = std::env::var_os("PYCLAW_PYTHON") {
        if session.has("paraboloid to 2e-3") {
            let seconds = outside::pyclaw(&python, "paraboloid");
            session.add("peer's paraboloid", move || seconds);
        }
        session.add("yardstick", move || outside::pyclaw(&python, "dam-break"));
    }
    session.take_turns();
    println!("\n| Measure | Best turns | Median turns | Target |\n| --- | --- | --- | --- |");
    for (name, target) in schemes.into_iter().zip(["30", "18", "6"]) {
        let rough = format!("{name}, rough bed");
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
    session.ratio("The same on a rough bed", "forced, rough bed", "first-order, rough bed", "");
    session.ratio("Time when 90% dry", "mostly dry", "first-order", "at most 0.2");
    session.ratio("Time when 90% solid", "mostly solid", "first-order", "at most 0.2");
    session.ratio("Time per cell on 3200² over 1000²", "first-order, 3200", "first-order", "at most 1.25");
    if session.has("streaming floor") && session.has("first-order") {
        println!("| Bytes a cell, `first-order` | {:.1} | | at most 80 |", bytes_per_cell());
        let [clean, again, debug] = outside::user_build();
        println!("| Seconds to build the README's program | {clean:.0} | | under 60 |");
        println!("| The same after an edit | {again:.1} | | at most 3 |");
        println!("| Its run time in a debug build over an optimised one | {debug:.2} | | at most 2 |");
    }
    println!();
    for name in ["yardstick", "streaming floor"].into_iter().chain(schemes) {
        if let Some([best, median]) = session.seconds(name) {
            println!("{name}: {:.1} ns a cell at best, and {:.1} in the median", 1e9 * best, 1e9 * median);
        }
    }
}
