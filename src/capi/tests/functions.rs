//! The `sw_` functions against the Rust interface, and with bad arguments.

use std::ffi::{CString, c_int};

use super::{assert_refused, checkpoint, field};
use crate::{
    Axis, Field, MacGrid, Real, Scheme, Side, State, Stepper, TimeStep,
    capi::{codes::*, forcing::*, guard, model::Model, pointers::*, results::*, run::*, setup::*, tracers::*},
    forcing::{Boundary, Culvert, DataEdge, Friction, Infiltration, Rain, Region, Series, Source, Weir, Wind},
};

/// Makes calls on a model, each of which must succeed.
macro_rules! succeed {
    ($model:ident: $($function:ident($($argument:expr),*);)*) => {$(
        assert_eq!($function(Some(&mut $model) $(, $argument)*), 0, "{:?}", $model.last_error);
    )*};
}

const NONE: In<'static, f64> = In::NULL;
const CELLS: usize = 8 * 6;

fn ramp(from: f64, to: f64) -> Vec<f64> {
    (0..CELLS).map(|k| from + (to - from) * k as f64 / CELLS as f64).collect()
}

fn pond() -> Box<Model> {
    let mut model = sw_new();
    succeed! { model:
        sw_set_uniform_grid(8, 6, 0.0, 16.0, 0.0, 6.0);
        sw_start(In::of(&ramp(0.0, 0.3)), In::of(&ramp(1.0, 0.5)), CELLS);
    }
    model
}

#[test]
fn boundaries_on_the_edge_match_rust() {
    let (line, corners) = ([[0.0, 1.0], [0.0, 4.0]], [[9.0, -1.0], [17.0, -1.0], [17.0, 3.0]]);
    let (edge, mut model) = (SideCode::Edge as c_int, pond());
    succeed! { model:
        sw_define_edge(c"a".into(), EdgeCode::Line as c_int, In::of(line.as_flattened()), 2);
        sw_define_edge(c"b".into(), EdgeCode::Polygon as c_int, In::of(corners.as_flattened()), 3);
        sw_define_edge(c"c".into(), EdgeCode::Whole as c_int, NONE, 0);
        sw_set_boundary(c"a".into(), edge, 0.0, 0.0, BoundaryCode::Discharge as c_int, NONE, In::of(&[2.0]), 1, 0);
        sw_set_rating_curve(c"b".into(), edge, 0.0, 0.0, In::of(&[0.5, 2.0]), In::of(&[0.1, 0.9]), 2);
        sw_set_boundary(c"c".into(), edge, 0.0, 0.0, BoundaryCode::Outfall as c_int, NONE, NONE, 0, 0);
        sw_run_until(0.5);
    }
    let grid = MacGrid::uniform([8, 6], 0.0..16.0, 0.0..6.0).unwrap();
    let [bed, depth] = [ramp(0.0, 0.3), ramp(1.0, 0.5)].map(|values| Field::from_slice(&grid, &values).unwrap());
    let mut stepper = Stepper::new(State::new(bed, depth).unwrap(), Scheme::default()).unwrap();
    let rating = Boundary::rating_curve(Side::East, [(0.5, 0.1), (2.0, 0.9)]);
    stepper.set_boundary("a", Boundary::discharge(Side::East, 2.0).on(DataEdge::along(line))).unwrap();
    stepper.set_boundary("b", rating.on(DataEdge::inside(Region::polygon(corners)))).unwrap();
    stepper.set_boundary("c", Boundary::outfall(Side::East).on(DataEdge::whole())).unwrap();
    stepper.run_until(0.5).unwrap();
    assert_eq!(field(&mut model, Quantity::Depth), stepper.state().depth().to_vec());
}

/// Every kind of grid and forcing at once, through C and through Rust.
fn matches_rust<T: Real>(precision: Precision, (code, scheme): (SchemeCode, Scheme<T>)) {
    let (x, y) = ([0.0, 2.0, 3.0, 5.0, 8.0, 10.0, 12.0, 14.0, 16.0], [0.0, 1.0, 2.0, 3.5, 4.0, 5.0, 6.0]);
    let (bed, depth, rough, times) = (ramp(0.0, 0.3), ramp(1.0, 0.5), ramp(0.01, 0.05), [0.0, 1.0, 2.0]);
    let (flows, levels, rates, corners) =
        ([0.1, 0.5, 0.2], [1.0, 1.1, 1.0], [1e-3, 0.0, 2e-3], [[1.0, 1.0], [9.0, 1.0], [4.0, 5.0]]);
    let solid: Vec<_> = (0..CELLS).map(|k| c_int::from(k == 21)).collect();
    let [west, east, south, north] =
        [SideCode::West, SideCode::East, SideCode::South, SideCode::North].map(|side| side as c_int);
    let [held, extended, repeated] =
        [SeriesFlag::Held, SeriesFlag::Extended, SeriesFlag::Repeated].map(|flag| flag as c_int);
    let (at, mut model) = (In::of(&times), sw_new());
    succeed! { model:
        sw_set_grid_edges(In::of(&x), 9, In::of(&y), 7);
        sw_remove_cells(In::of(&solid), CELLS);
        sw_add_walls(AxisCode::Y as c_int, In::of(&[1, 2, 2, 3]), 2);
        sw_add_wall_along(In::of(&[12.0, 0.0, 12.0, 2.0]), 2);
        sw_set_scheme(code as c_int, precision as c_int);
        sw_set_constant(Constant::Gravity as c_int, 9.8);
        sw_set_constant(Constant::DryDepth as c_int, 0.55);
        sw_set_constant(Constant::Courant as c_int, 0.3);
        sw_start(In::of(&bed), In::of(&depth), CELLS);
        sw_set_time(0.5);
        sw_set_time_step(StepCode::AtMost as c_int, 0.03);
        sw_set_friction(FrictionCode::Manning as c_int, In::of(&rough), CELLS);
        sw_set_boundary(c"a".into(), west, 0.0, 3.0, BoundaryCode::Discharge as c_int, at, In::of(&flows), 3, extended);
        sw_set_boundary(c"b".into(), east, 0.0, 0.0, BoundaryCode::Level as c_int, at, In::of(&levels), 3, repeated);
        sw_set_boundary(c"c".into(), south, 0.0, 5.0, BoundaryCode::Wave as c_int, NONE, In::of(&[1.05]), 1, 0);
        sw_set_boundary(c"d".into(), south, 5.0, 10.0, BoundaryCode::Open as c_int, NONE, NONE, 0, 0);
        sw_set_boundary(c"e".into(), south, 10.0, 16.0, BoundaryCode::Wall as c_int, NONE, NONE, 0, 0);
        sw_set_boundary(c"k".into(), west, 5.0, 6.0, BoundaryCode::Reservoir as c_int, NONE, In::of(&[1.2]), 1, 0);
        sw_set_supercritical_inflow(c"f".into(), west, 4.0, 5.0, NONE, In::of(&[1.5]), In::of(&[0.2]), 1, 0);
        sw_set_normal_depth(c"g".into(), north, 0.0, 8.0, 1e-4);
        sw_set_rating_curve(c"h".into(), north, 8.0, 16.0, In::of(&[0.5, 2.0]), In::of(&[0.1, 0.9]), 2);
        sw_set_source(c"i".into(), In::of(corners.as_flattened()), 3, 0.0, at, In::of(&flows), 3, held + repeated);
        sw_set_pump(c"j".into(), In::of(&[4.0, 2.0]), 1, 2.5, In::of(&[15.0, 5.0]), 1, 0.0, NONE, In::of(&[0.3]), 1, 0);
        sw_set_weir(c"weir".into(), In::of(&[4.0, 0.0, 6.0, 6.0]), In::of(&[0.3, 0.4]), 2, 1.5);
        sw_set_gate(c"gate".into(), In::of(&[14.0, 0.0, 14.0, 3.0]), 2, 1.6, at, In::of(&flows), 3, extended);
        sw_set_culvert(c"pipe".into(), In::of(&[1.0, 0.5, 15.0, 4.5]), 0.0, 0.4, NONE, 0, 0.02, 0.7, 0);
        sw_set_culvert(c"box".into(), In::of(&[1.0, 4.5, 9.0, 0.5]), 0.5, 0.3, In::of(&[0.3, 0.2]), 2, 0.013, 0.5, 1);
        sw_set_rain(at, In::of(&rates), 3, held + extended, In::of(&depth), CELLS);
        sw_set_infiltration(In::of(&[1e-4]), 1, In::of(&bed), CELLS, In::of(&[0.3]), 1);
        sw_set_coriolis(0.01);
        sw_set_wind(NONE, In::of(&[2.0]), In::of(&[-1.0]), 1, 0, 1025.0);
        sw_track_envelopes(0.7, 0.8);
        sw_step(0.01);
        sw_step_toward(9.0);
        sw_run_until(3.0);
        sw_remove(c"j".into());
        sw_set_friction(FrictionCode::Chezy as c_int, In::of(&[30.0]), 1);
        sw_set_infiltration(In::of(&[1e-3]), 1, NONE, 0, NONE, 0);
        sw_set_rain(NONE, NONE, 0, 0, NONE, 0);
        sw_set_wind(NONE, NONE, NONE, 0, 0, 0.0);
        sw_run_until(3.5);
        sw_set_friction(FrictionCode::DarcyWeisbach as c_int, In::of(&[0.1]), 1);
        sw_set_time_step(StepCode::Fixed as c_int, 0.02);
        sw_run_until(4.0);
    }

    let rust = || -> crate::Result<Stepper<T>> {
        let grid =
            MacGrid::from_edges(x, y)?.without_cells(&solid.iter().map(|&flag| flag == 1).collect::<Vec<_>>())?;
        let grid =
            grid.with_wall(Axis::Y, 1, 2)?.with_wall(Axis::Y, 2, 3)?.with_wall_along(&[[12.0, 0.0], [12.0, 2.0]])?;
        let cells = |values: &[f64]| Field::from_slice(&grid, &values.iter().copied().map(T::of).collect::<Vec<_>>());
        let points = |values: [f64; 3]| times.into_iter().zip(values);
        let scheme = scheme.with_gravity(9.8).with_dry_depth(0.55).with_courant(0.3);
        let mut stepper = Stepper::new(State::new(cells(&bed)?, cells(&depth)?)?, scheme)?;
        stepper.set_time(0.5)?;
        stepper.set_time_step(TimeStep::AtMost(0.03))?;
        stepper.set_friction(Friction::manning(cells(&rough)?))?;
        for (name, boundary) in [
            ("a", Boundary::discharge(Side::West, Series::linear(points(flows))?.extended()).between(0.0, 3.0)),
            ("b", Boundary::level(Side::East, Series::linear(points(levels))?.repeated())),
            ("c", Boundary::wave(Side::South, 1.05).between(0.0, 5.0)),
            ("d", Boundary::open(Side::South).between(5.0, 10.0)),
            ("e", Boundary::wall(Side::South).between(10.0, 16.0)),
            ("k", Boundary::reservoir(Side::West, 1.2).between(5.0, 6.0)),
            ("f", Boundary::supercritical_inflow(Side::West, 1.5, 0.2).between(4.0, 5.0)),
            ("g", Boundary::normal_depth(Side::North, 1e-4).between(0.0, 8.0)),
            ("h", Boundary::rating_curve(Side::North, [(0.5, 0.1), (2.0, 0.9)]).between(8.0, 16.0)),
        ] {
            stepper.set_boundary(name, boundary)?;
        }
        stepper.set_source("i", Source::new(Region::polygon(corners), Series::held(points(flows))?.repeated()))?;
        stepper.set_source("j", Source::pump(Region::circle(4.0, 2.0, 2.5), Region::point(15.0, 5.0), 0.3))?;
        stepper.set_weir("weir", Weir::with_heights([[4.0, 0.0], [6.0, 6.0]], [0.3, 0.4]).with_coefficient(1.5))?;
        let gate = Weir::new([[14.0, 0.0], [14.0, 3.0]], Series::linear(points(flows))?.extended());
        stepper.set_weir("gate", gate.with_coefficient(1.6))?;
        let pipe = Culvert::round([[1.0, 0.5], [15.0, 4.5]], 0.4);
        stepper.set_culvert("pipe", pipe.with_manning(0.02).with_entrance_loss(0.7))?;
        let duct = Culvert::rectangular([[1.0, 4.5], [9.0, 0.5]], 0.5, 0.3);
        stepper.set_culvert("box", duct.with_inverts([0.3, 0.2]).one_way())?;
        stepper.set_rain(Rain::patterned(Series::held(points(rates))?.extended(), cells(&depth)?))?;
        stepper.set_infiltration(Infiltration::green_ampt(T::of(1e-4), cells(&bed)?, T::of(0.3)))?;
        stepper.set_coriolis(0.01)?;
        stepper.set_wind(Wind::stress(2.0, -1.0).with_water_density(1025.0))?;
        stepper.track_envelopes(0.7, 0.8)?;
        stepper.step(0.01)?;
        stepper.step_toward(9.0)?;
        stepper.run_until(3.0)?;
        stepper.remove("j")?;
        stepper.set_friction(Friction::chezy(T::of(30.0)))?;
        stepper.set_infiltration(Infiltration::constant(T::of(1e-3)))?;
        stepper.set_rain(None)?;
        stepper.set_wind(None)?;
        stepper.run_until(3.5)?;
        stepper.set_friction(Friction::darcy_weisbach(T::of(0.1)))?;
        stepper.set_time_step(TimeStep::Fixed(0.02))?;
        stepper.run_until(4.0).map(|()| stepper)
    };
    let (stepper, mut bytes) = (rust().unwrap(), Vec::new());
    stepper.save_checkpoint(&mut bytes).unwrap();
    assert!(checkpoint(&mut model) == bytes);

    let (state, flux, envelopes) = (stepper.state(), stepper.mass_flux().unwrap(), stepper.envelopes().unwrap());
    let speed =
        Field::<T>::from_fn(stepper.grid(), |i, j| stepper.cell_velocity(i, j).map(|[u, v]| u.hypot(v)).unwrap());
    for (quantity, expected) in [
        (Quantity::Depth, state.depth().to_vec()),
        (Quantity::Bed, state.bed().to_vec()),
        (Quantity::Level, state.level().to_vec()),
        (Quantity::XVelocity, state.velocity().x().to_vec()),
        (Quantity::YVelocity, state.velocity().y().to_vec()),
        (Quantity::Speed, speed.unwrap().to_vec()),
        (Quantity::XFlux, flux.x().to_vec()),
        (Quantity::YFlux, flux.y().to_vec()),
        (Quantity::Infiltrated, stepper.infiltrated().unwrap().to_vec()),
        (Quantity::MaxDepth, envelopes.max_depth().to_vec()),
        (Quantity::MaxLevel, envelopes.max_level().to_vec()),
        (Quantity::MaxSpeed, envelopes.max_speed().to_vec()),
        (Quantity::ArrivalTime, envelopes.arrival_time().to_vec()),
    ] {
        let expected: Vec<_> = expected.into_iter().map(T::as_f64).collect();
        assert_eq!(format!("{:?}", field(&mut model, quantity)), format!("{expected:?}"), "{quantity:?}");
    }
    assert_eq!(field(&mut model, Quantity::Area)[19..22], [4.5, 3.0, 0.0]);
    let (mut volumes, mut account, mut reading, mut step, mut steps) = ([0.0; 5], [0.0; 3], [0.0; 4], [0.0], [0]);
    let (mut nx, mut ny) = ([0], [0]);
    succeed! { model:
        sw_get_budget(Out::of(&mut volumes));
        sw_get_account(c"g".into(), Out::of(&mut account));
        sw_get_reading(4.0, 1.5, Out::of(&mut reading));
        sw_get_automatic_step(Out::of(&mut step));
        sw_get_steps(Out::of(&mut steps));
        sw_get_shape(Quantity::YFlux as c_int, Out::of(&mut nx), Out::of(&mut ny));
    }
    let (budget, water) = (stepper.budget(), stepper.reading(4.0, 1.5).unwrap());
    assert_eq!(volumes, [budget.initial, budget.current, budget.inflow(), budget.outflow(), budget.imbalance()]);
    assert_eq!(account, budget.account("g").map(|g| [g.inflow, g.outflow, g.shortfall]).unwrap());
    assert_eq!(reading, [water.depth, water.level, water.velocity[0], water.velocity[1]].map(T::as_f64));
    assert_eq!((step, steps, nx, ny), ([stepper.automatic_step()], [stepper.steps() as i64], [8], [7]));
}

#[test]
fn c_gets_the_bits_that_rust_gets() {
    matches_rust::<f64>(Precision::Double, (SchemeCode::FirstOrder, Scheme::first_order()));
    matches_rust::<f64>(Precision::Double, (SchemeCode::Paper, Scheme::paper()));
    matches_rust::<f32>(Precision::Single, (SchemeCode::SecondOrder, Scheme::second_order()));
}

#[test]
fn calls_out_of_order_are_refused() {
    let mut model = sw_new();
    assert_refused(sw_run_until(Some(&mut model), 1.0), &mut model, Status::Order, "not been started");
    assert_refused(sw_set_periodic(Some(&mut model), 0), &mut model, Status::Order, "no grid");
    assert_refused(sw_set_constant(Some(&mut model), 2, 1.5), &mut model, Status::Value, "Courant");
    let huge = sw_set_uniform_grid(Some(&mut model), usize::MAX, 2, 0.0, 1.0, 0.0, 1.0);
    assert_refused(huge, &mut model, Status::Memory, "memory");
    succeed! { model: sw_set_uniform_grid(1, 2, 0.0, 1.0, 0.0, 1.0); sw_set_periodic(AxisCode::Y as c_int); }
    assert_refused(sw_start_case(Some(&mut model), c"case.toml".into()), &mut model, Status::Order, "its own grid");
    let negative = sw_start(Some(&mut model), In::of(&[0.0; 2]), In::of(&[1.0, -1.0]), 2);
    assert_refused(negative, &mut model, Status::Value, "cell (0, 1)");
    succeed! { model: sw_start(In::of(&[0.0; 2]), In::of(&[1.0; 2]), 2); }
    assert_eq!(Axis::BOTH.map(|axis| model.grid().unwrap().is_periodic(axis)), [false, true]);
    assert_refused(sw_set_scheme(Some(&mut model), 0, 0), &mut model, Status::Order, "already been started");
}

#[test]
fn bad_arguments_give_a_code_and_change_nothing() {
    let (mut model, mut values, two) = (pond(), [0.0; CELLS], In::of(&[0.0, 1.0]));
    succeed! { model: sw_run_until(0.5); }
    let before = checkpoint(&mut model);
    macro_rules! refused {
        ($($function:ident($($argument:expr),*) => $status:ident, $words:literal;)*) => {$(
            assert_eq!($function(None $(, $argument)*), Status::Null as c_int);
            assert_refused($function(Some(&mut model) $(, $argument)*), &mut model, Status::$status, $words);
            assert!(checkpoint(&mut model) == before, $words);
        )*};
    }
    refused! {
        sw_get_field(0, Out::NULL, CELLS) => Null, "null";
        sw_get_field(2, Out::of(&mut values), CELLS) => Length, "has 48 values, but needs 54";
        sw_get_field(17, Out::of(&mut values), CELLS) => Value, "17 is none of the SW_FIELD_";
        sw_get_field(13, Out::of(&mut values), CELLS) => Order, "not being tracked";
        sw_set_field(0, NONE, CELLS) => Null, "null";
        sw_set_field(0, two, usize::MAX) => Length, "needs 48";
        sw_set_field(0, In::of(&ramp(0.49, -0.47)), CELLS) => Value, "cell (1, 3)";
        sw_set_field(1, In::of(&[f64::NAN; CELLS]), CELLS) => Value, "the bed is NaN";
        sw_set_field(5, In::of(&[-1.0; CELLS]), CELLS) => Value, "the rainfall";
        sw_set_field(7, In::of(&values), CELLS) => Value, "only be read";
        sw_get_time(Out::NULL) => Null, "null";
        sw_get_account(c"sea".into(), Out::of(&mut values)) => Value, "no account \"sea\"";
        sw_get_reading(-1.0, 0.0, Out::of(&mut values)) => Value, "outside";
        sw_set_friction(1, two, 2) => Length, "needs 48";
        sw_set_friction(1, NONE, 1) => Null, "the roughness";
        sw_set_boundary(In::NULL, 0, 0.0, 0.0, 1, NONE, NONE, 0, 0) => Null, "the name";
        sw_set_boundary(c"\xff".into(), 0, 0.0, 0.0, 1, NONE, NONE, 0, 0) => Value, "UTF-8";
        sw_set_boundary(c"sea".into(), 5, 0.0, 0.0, 1, NONE, NONE, 0, 0) => Value, "SW_SIDE_";
        sw_set_boundary(c"sea".into(), 4, 0.0, 0.0, 1, NONE, NONE, 0, 0) => Order, "sw_define_edge";
        sw_set_boundary(c"sea".into(), 4, 0.0, 2.0, 1, NONE, NONE, 0, 0) => Value, "must be 0";
        sw_define_edge(c"sea".into(), 0, NONE, 2) => Length, "no points";
        sw_set_boundary(c"sea".into(), 0, 0.0, 0.0, 1, two, two, 2, 0) => Length, "takes no values";
        sw_set_boundary(c"sea".into(), 0, 0.0, 0.0, 3, NONE, two, 2, 0) => Null, "times";
        sw_set_boundary(c"sea".into(), 0, 0.0, 0.0, 3, two, two, 0, 0) => Length, "the series";
        sw_set_boundary(c"sea".into(), 0, 0.0, 0.0, 3, two, two, usize::MAX, 0) => Length, "cannot have";
        sw_set_boundary(c"sea".into(), 0, 0.0, 0.0, 3, two, two, 2, 6) => Value, "SW_SERIES_";
        sw_set_source(c"well".into(), two, 0, 0.0, two, two, 2, 0) => Length, "the polygon";
        sw_remove(c"sea".into()) => Value, "\"sea\"";
        sw_step(100.0) => Step, "would make the depth";
        sw_run_until(f64::NAN) => Value, "NaN";
        sw_set_threads(usize::MAX) => Value, "threads";
        sw_restore_checkpoint(c"absent.checkpoint".into()) => File, "absent.checkpoint";
        sw_restore_checkpoint_bytes(In::of(&before), 100) => Checkpoint, "truncated";
        sw_save_checkpoint_bytes(Out::of(&mut [0; 9]), 9, Out::of(&mut [0])) => Length, "has 9 bytes";
    }
    sw_free(None);
}

#[test]
fn a_panic_is_caught_and_ends_the_models_use() {
    let mut model = pond();
    assert_refused(guard(Some(&mut model), |_| panic!("an example")), &mut model, Status::Panic, "an example");
    assert_refused(sw_step(Some(&mut model), 0.01), &mut model, Status::Panic, "an example");
}

#[test]
fn checkpoints_go_back_in_time() {
    let (folder, mut model) = (tempfile::tempdir().unwrap(), pond());
    let path = CString::new(folder.path().join("pond").to_str().unwrap()).unwrap();
    succeed! { model: sw_run_until(1.0); sw_save_checkpoint(path.as_c_str().into()); }
    let early = checkpoint(&mut model);
    succeed! { model: sw_run_until(2.0); }
    let late = checkpoint(&mut model);
    succeed! { model: sw_restore_checkpoint(path.as_c_str().into()); }
    assert!(checkpoint(&mut model) == early && early != late);
    succeed! { model: sw_restore_checkpoint_bytes(In::of(&late), late.len()); }
    assert!(checkpoint(&mut model) == late);
}

#[test]
fn a_models_own_threads_give_the_same_bits() {
    let run = |threads| {
        let (mut model, depth) = (sw_new(), (0..256 * 256).map(|k| 1.0 + f64::from(k % 7)).collect::<Vec<_>>());
        succeed! { model:
            sw_set_uniform_grid(256, 256, 0.0, 256.0, 0.0, 256.0);
            sw_start(In::of(&depth), In::of(&depth), depth.len());
            sw_set_threads(threads);
            sw_run_until(0.2);
        }
        checkpoint(&mut model)
    };
    assert!(run(1) == run(3));
}

#[test]
fn tracers_and_viscosity_reach_the_stepper() {
    let (mut model, mut values, mut amounts) = (pond(), [0.0; CELLS], [0.0; 6]);
    succeed! { model:
        sw_set_viscosity(0.1, 0.2);
        sw_set_rain(NONE, In::of(&[1e-3]), 1, 0, NONE, 0);
        sw_set_tracer(c"salt".into(), In::of(&[2.0]), 1, 0.1, 0.0);
        sw_set_concentration(c"salt".into(), c"rain".into(), NONE, In::of(&[2.0]), 1, 0);
        sw_run_until(0.5);
        sw_get_tracer(c"salt".into(), Out::of(&mut values), CELLS);
        sw_get_tracer_budget(c"salt".into(), Out::of(&mut amounts));
    }
    assert_eq!(values, [2.0; CELLS]);
    assert!((amounts[2] - 2.0 * 1e-3 * 0.5 * 96.0).abs() < 1e-14 && amounts[5].abs() < 1e-12, "{amounts:?}");
    assert_refused(sw_set_viscosity(Some(&mut model), -1.0, 0.0), &mut model, Status::Value, "eddy viscosity");
    let short = sw_get_tracer(Some(&mut model), c"salt".into(), Out::of(&mut values), 3);
    assert_refused(short, &mut model, Status::Length, "the array");
}
