//! A split grid gives the bits of a whole one.

use shallow_water::{
    Axis, Field, Location, MacGrid, Real, Scheme, Side, State, Stepper, VectorField,
    distributed::{DistributedStepper, Ranks},
    forcing::{
        Boundary, CellWater, Culvert, DataEdge, EddyViscosity, FaceWater, Friction, Infiltration, Rain, Region, Series,
        Source, SourceTerm, Tracer, Weir, Wind,
    },
    observe::{Gauge, Section},
};

pub const TESTS: &[crate::Test] = &[
    ("every scheme, with every boundary and source", |ranks| each_scheme(ranks, Setting::RIVER)),
    ("periodic sides", |ranks| each_scheme(ranks, Setting { periodic: true, ..Setting::RIVER })),
    ("uneven cells", |ranks| each_scheme(ranks, Setting { uneven: true, ..Setting::RIVER })),
    ("as few rows as can be", |ranks| {
        let shape = [21, 4 * ranks.count().max(2)];
        [false, true].into_iter().for_each(|periodic| each_scheme(ranks, Setting { shape, periodic, uneven: false }));
    }),
    ("boundaries on a ragged edge of the data", ragged_edge),
    ("single precision", |ranks| compare::<f32>(ranks, Setting::RIVER, Scheme::second_order())),
    ("rain by zones, and in frames", rain_that_varies),
    ("a front crosses seams on threads, over ground that is skipped", front_on_threads),
    ("a checkpoint passes between any numbers of ranks", checkpoints),
    ("ranks hold equal numbers of fluid cells", balance),
];

/// A basin of 40 m by 60 m.
#[derive(Clone, Copy)]
struct Setting {
    shape: [usize; 2],
    periodic: bool,
    uneven: bool,
}

fn is_solid(x: f64, y: f64) -> bool {
    (x - 20.0).hypot(0.3 * (y - 28.0)) < 4.0 || (x > 34.0 && y < 9.0) || (7.0 * x + 3.0 * y).sin() > 0.995
}

fn bed(x: f64, y: f64) -> f64 {
    0.02 * x + 0.3 * (0.4 * x).sin() * (0.3 * y).cos() + if (y / 7.0).fract() < 0.2 { 0.25 } else { 0.0 }
}

struct Leak;

impl<T: Real> SourceTerm<T> for Leak {
    fn acceleration(&self, face: FaceWater<T>) -> T {
        -T::of(1e-3 * face.position[1]) * face.velocity
    }

    fn depth_rate(&self, cell: CellWater<T>) -> T {
        T::of(-1e-5 * cell.position[1])
    }
}

impl Setting {
    const RIVER: Self = Self { shape: [41, 75], periodic: false, uneven: false };

    fn edges(self) -> [Vec<f64>; 2] {
        let along =
            |cells: usize, length: f64| (0..=cells).map(|k| length * (k as f64 / cells as f64).powf(1.15)).collect();
        [along(self.shape[0], 40.0), along(self.shape[1], 60.0)]
    }

    fn whole<T: Real>(self, scheme: Scheme<T>) -> Stepper<T> {
        let [x, y] = self.edges();
        let grid =
            if self.uneven { MacGrid::from_edges(x, y) } else { MacGrid::uniform(self.shape, 0.0..40.0, 0.0..60.0) };
        let mut stepper = Stepper::new(self.state(grid.unwrap().without(is_solid)).unwrap(), scheme).unwrap();
        self.force(&mut stepper).unwrap();
        stepper
    }

    fn split<T: Real>(self, ranks: &Ranks, scheme: Scheme<T>) -> DistributedStepper<'_, T> {
        let [x, y] = self.edges();
        let grid = match self.uneven {
            true => ranks.grid_from_edges(&x, &y, is_solid),
            false => ranks.uniform_grid(self.shape, 0.0..40.0, 0.0..60.0, is_solid),
        };
        let mut stepper = ranks.stepper(|| self.state(grid?), scheme).unwrap();
        self.force(&mut stepper).unwrap();
        stepper
    }

    fn state<T: Real>(self, mut grid: MacGrid) -> shallow_water::Result<State<T>> {
        if self.periodic {
            grid = grid.periodic(Axis::X).periodic(Axis::Y);
        }
        let grid = grid.with_wall_along(&[[5.0, 8.0], [13.0, 53.0]])?;
        let depth = Field::sample(&grid, |x, y| T::of((0.55 + 0.1 * (0.2 * y).sin() - bed(x, y)).max(0.0)))?;
        let velocity = VectorField::sample(&grid, |x, y| [0.1 * (0.3 * y).cos(), 0.003 * y - 0.004 * x].map(T::of))?;
        State::new(Field::sample(&grid, |x, y| T::of(bed(x, y)))?, depth)?.with_velocity(velocity)
    }

    fn force<T: Real>(self, stepper: &mut Stepper<T>) -> shallow_water::Result<()> {
        let grid = stepper.grid().clone();
        let varied = |mean: f64| Field::sample(&grid, |x, y| T::of(mean * (1.0 + 0.5 * (x + 2.0 * y).sin())));
        stepper.set_friction(Friction::manning(varied(0.03)?))?;
        stepper.set_rain(Rain::patterned(Series::held([(0.0, 0.0), (1.0, 1e-3), (2.0, 0.0)])?, varied(1.0)?))?;
        stepper.set_infiltration(Infiltration::green_ampt(varied(1e-5)?, T::of(0.1), T::of(0.3)))?;
        stepper.set_wind(Wind::stress(0.3, -0.2))?;
        stepper.set_coriolis(0.01)?;
        stepper.set_viscosity(EddyViscosity::constant(0.01).with_smagorinsky(0.2))?;
        stepper.set_term("leak", Leak).unwrap();
        // These span every seam.
        stepper.set_source("spring", Source::new(Region::rectangle(27.0..30.0, 0.0..60.0), 4.0))?;
        let (intake, outlet) = (Region::rectangle(1.0..4.0, 2.0..58.0), Region::rectangle(31.0..33.0, 1.0..59.0));
        stepper.set_source("pump", Source::pump(intake, outlet, 1.5))?;
        stepper.set_source("drain", Source::new(Region::circle(36.0, 30.0, 5.0), -0.5))?;
        stepper.set_weir("levee", Weir::with_heights([[0.0, 0.0], [16.0, 60.0]], [0.3, 0.6]))?;
        stepper.set_culvert("culvert", Culvert::round([[2.5, 7.0], [6.5, 58.0]], 0.4))?;
        if !self.periodic {
            let tide = Series::linear([(0.0, 0.5), (2.0, 0.7), (4.0, 0.5)])?.repeated();
            for (name, boundary) in [
                ("river", Boundary::discharge(Side::West, 6.0).between(8.0, 47.0)),
                ("chute", Boundary::supercritical_inflow(Side::West, 3.0, 0.1).between(48.0, 60.0)),
                ("weir", Boundary::rating_curve(Side::East, [(0.6, 0.0), (1.5, 9.0)]).between(10.0, 35.0)),
                ("reach", Boundary::normal_depth(Side::East, 0.01).between(35.0, 60.0)),
                ("sea", Boundary::level(Side::South, tide.clone())),
                ("swell", Boundary::wave(Side::North, tide).between(0.0, 15.0)),
                ("beyond", Boundary::open(Side::North).between(15.0, 40.0)),
            ] {
                stepper.set_boundary(name, boundary)?;
            }
        }
        stepper.set_tracer("salt", Tracer::new(varied(1.0)?).with_diffusivity(0.05).with_decay(0.01))?;
        stepper.set_concentration("salt", if self.periodic { "spring" } else { "river" }, 3.0)?;
        stepper.track_envelopes(1e-3, 0.02)
    }
}

#[track_caller]
fn assert_same<T: Real, L: Location>(what: &str, part: &Field<T, L>, whole: &Field<T, L>) {
    for (j, (own, expected)) in
        (part.grid().local_rows().start..).zip(part.rows().zip(whole.rows().skip(part.grid().local_rows().start)))
    {
        let differs = own.iter().zip(expected).position(|(a, b)| a.as_f64().to_bits() != b.as_f64().to_bits());
        if let Some(i) = differs {
            panic!(
                "{what} at ({i}, {j}) of rows {:?} is {:?}, not {:?}",
                part.grid().local_rows(),
                own[i],
                expected[i]
            );
        }
    }
}

#[track_caller]
fn assert_same_run<T: Real>(part: &Stepper<T>, whole: &Stepper<T>) {
    assert_same("the depth", part.state().depth(), whole.state().depth());
    assert_same("u", part.state().velocity().x(), whole.state().velocity().x());
    assert_same("v", part.state().velocity().y(), whole.state().velocity().y());
    assert_eq!(
        (part.time(), part.steps(), part.automatic_step()),
        (whole.time(), whole.steps(), whole.automatic_step())
    );
    assert_eq!(part.budget(), whole.budget());
    if let (Ok(own), Ok(all)) = (part.tracer("salt"), whole.tracer("salt")) {
        assert_same("the salt", own, all);
        assert_eq!(part.tracer_budget("salt").unwrap(), whole.tracer_budget("salt").unwrap());
    }
    if let (Some(own), Some(all)) = (part.envelopes(), whole.envelopes()) {
        assert_same("the greatest depth", &own.max_depth(), &all.max_depth());
        assert_same("the highest level", &own.max_level(), &all.max_level());
        assert_same("the greatest speed", &own.max_speed(), &all.max_speed());
        assert_same("the arrival", &own.arrival_time(), &all.arrival_time());
    }
    let (own, all) = (part.mass_flux().unwrap(), whole.mass_flux().unwrap());
    assert_same("the flux in x", own.x(), all.x());
    assert_same("the flux in y", own.y(), all.y());
    assert_eq!(part.step_limits().unwrap(), whole.step_limits().unwrap());
}

fn each_scheme(ranks: &Ranks, setting: Setting) {
    [Scheme::first_order(), Scheme::second_order()]
        .into_iter()
        .for_each(|scheme| compare::<f64>(ranks, setting, scheme));
    // The paper's scheme is not for dry ground.
    let (mut part, mut whole) = (setting.split(ranks, Scheme::paper()), setting.whole(Scheme::paper()));
    for stepper in [&mut *part, &mut whole] {
        stepper.set_state(State::lake(stepper.state().bed().clone(), 2.0).unwrap()).unwrap();
        stepper.run_until(1.0).unwrap();
    }
    assert_same_run(&part, &whole);
}

/// Runs with observers, moves the bed in the far north alone, edits the water, and runs on.
fn exercise<T: Real>(stepper: &mut Stepper<T>) -> shallow_water::Result<String> {
    let column = stepper.grid().edges(Axis::Y).windows(2).map(|edges| 0.5 * (edges[0] + edges[1]));
    let mut gauges: Vec<_> =
        column.filter_map(|y| Gauge::new(stepper, "gauge", 28.0, y).ok()?.every(0.7).ok()).collect();
    let mut section = Section::new(stepper, "diagonal", &[[1.0, 0.0], [39.0, 60.0]])?;
    let mut observers: Vec<&mut dyn shallow_water::Observer<T>> = vec![&mut section];
    observers.extend(gauges.iter_mut().map(|gauge| gauge as &mut dyn shallow_water::Observer<T>));
    stepper.run_observed(3.0, &mut observers)?;

    let slide = Field::sample(stepper.grid(), |x, y| T::of(bed(x, y) + if y > 55.0 { 0.1 } else { 0.0 }))?;
    stepper.set_bed(slide.clone())?;
    stepper.run_until(4.0)?;
    let (depth, velocity) =
        (stepper.state().depth().map(|depth| depth * T::of(0.9)), stepper.state().velocity().clone());
    stepper.set_state(State::new(slide, depth)?.with_velocity(velocity)?)?;
    stepper.remove("drain")?;
    stepper.run_until(6.0)?;
    assert!(gauges.len() > 4 && section.discharges().iter().any(|discharge| !discharge.is_zero()));
    Ok(format!("{:?} {:?}", section.discharges(), gauges.iter().map(Gauge::readings).collect::<Vec<_>>()))
}

fn compare<T: Real>(ranks: &Ranks, setting: Setting, scheme: Scheme<T>) {
    let (mut part, mut whole) = (setting.split(ranks, scheme.clone()), setting.whole(scheme));
    assert!(whole.state().depth().iter().any(|(_, depth)| depth.is_zero()), "part of the ground is dry");
    assert_same_run(&part, &whole);
    let (own, expected) = (exercise(&mut part).unwrap(), exercise(&mut whole).unwrap());
    assert_same_run(&part, &whole);
    assert_same("the soil", part.infiltrated().unwrap(), whole.infiltrated().unwrap());
    assert!(own == expected, "the observers differ");
    assert!(checkpoint(&whole) == checkpoint(&part) || ranks.rank() > 0, "the checkpoints differ");
}

fn rain_that_varies(ranks: &Ranks) {
    let setting = Setting { shape: [32, 24], ..Setting::RIVER };
    let (mut part, mut whole) = (setting.split(ranks, Scheme::second_order()), setting.whole(Scheme::second_order()));
    for stepper in [&mut *part, &mut whole] {
        let zones = Field::sample(stepper.grid(), |x, y| ((x + y) / 9.0).floor() % 3.0).unwrap();
        stepper.set_rain(Rain::zoned([1e-3, 0.0, 3e-3], zones)).unwrap();
        stepper.run_until(0.5).unwrap();
        // Only the northernmost rank fails to read the last frame.
        let frames = Rain::frames([0.0, 0.7, 0.71, 1.0, 2.0], |frame, rows, rates| {
            (32 * rows.start..).zip(rates).for_each(|(cell, rate)| *rate = 1e-4 * (cell * frame % 7) as f64);
            if frame == 3 && rows.end == 24 { Err(shallow_water::Error::External("lost".into())) } else { Ok(()) }
        });
        stepper.set_rain(frames.unwrap()).unwrap();
        assert!(stepper.run_until(2.0).unwrap_err().to_string().contains("lost"));
        #[cfg(feature = "io")]
        {
            use shallow_water::io::{RainGrid, Regrid};
            let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/rain");
            let cells = Regrid::new().with_cell_size(250.0).cells(folder.join("bed.asc")).unwrap();
            let radar = RainGrid::new(folder.join("radar_*.nc")).start("2020-10-31T05:09:58.5Z".parse().unwrap());
            stepper.set_rain(radar.read(&cells, stepper, 2.0).unwrap().0).unwrap();
            stepper.run_until(2.0).unwrap();
        }
    }
    assert_same_run(&part, &whole);
}

fn front_on_threads(ranks: &Ranks) {
    let (shape, is_solid) = ([600, 200], |x: f64, y: f64| x > 100.0 && x < 200.0 && y > 30.0);
    let dam =
        |grid: MacGrid| State::on_flat_bed(Field::sample(&grid, |x, y| if x < 60.0 && y < 40.0 { 9.0 } else { 0.0 })?);
    let grid = MacGrid::uniform(shape, 0.0..600.0, 0.0..200.0).unwrap().without(is_solid);
    let mut whole = Stepper::new(dam(grid).unwrap(), Scheme::first_order()).unwrap();
    let grid = ranks.uniform_grid(shape, 0.0..600.0, 0.0..200.0, is_solid).unwrap();
    let mut part = ranks.stepper(|| dam(grid), Scheme::first_order()).unwrap();
    for stepper in [&mut *part, &mut whole] {
        stepper.track_envelopes(1e-3, 1e-3).unwrap();
        stepper.run_until(12.0).unwrap();
        // Rain wakes enough of the grid for every thread.
        stepper.set_rain(Rain::uniform(1e-3)).unwrap();
        stepper.run_until(13.0).unwrap();
    }
    assert!(whole.envelopes().unwrap().arrival_time().value_at(30.0, 160.0).unwrap() < 12.0);
    assert_same_run(&part, &whole);
}

fn checkpoint<T: Real>(stepper: &Stepper<T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    stepper.save_checkpoint(&mut bytes).unwrap();
    bytes
}

/// `compare` shows that a checkpoint's bytes do not depend on the ranks that wrote it.
fn checkpoints(ranks: &Ranks) {
    for setting in [Setting::RIVER, Setting { periodic: true, ..Setting::RIVER }] {
        let (mut part, mut whole) =
            (setting.split(ranks, Scheme::first_order()), setting.whole::<f64>(Scheme::first_order()));
        whole.run_until(1.5).unwrap();
        part.restore_checkpoint(&checkpoint(&whole)[..]).unwrap();
        assert_same_run(&part, &whole);
        [&mut *part, &mut whole].into_iter().for_each(|stepper| stepper.run_until(3.0).unwrap());
        assert_same_run(&part, &whole);
    }
}

fn balance(ranks: &Ranks) {
    let is_solid = |x: f64, y: f64| x > y;
    let all = MacGrid::uniform([300; 2], 0.0..1.0, 0.0..1.0).unwrap().without(is_solid).fluid_cells().count();
    let own = ranks.uniform_grid([300; 2], 0.0..1.0, 0.0..1.0, is_solid).unwrap().fluid_cells().count();
    assert!(own.abs_diff(all / ranks.count()) <= 300, "{own} of {all} cells is off by more than a row");
}

/// The shore crosses every seam, with a bay that only the top rank sees joined to the outside, and a hole.
fn ragged_edge(ranks: &Ranks) {
    let is_void = |x: f64, y: f64| {
        let is_bay = (x - 24.0).abs() < 1.5 && y > 9.0;
        x < 12.0 - 0.3 * y || x > 31.0 + 3.0 * (1.3 * y).sin() || is_bay || (x - 16.0).hypot(0.4 * (y - 16.0)) < 2.0
    };
    let state = |grid: MacGrid| State::lake(Field::sample(&grid, bed)?, 0.6);
    let run = |stepper: &mut Stepper| {
        let river = DataEdge::along([[11.4, 2.0], [3.0, 30.0]]);
        let sea = DataEdge::inside(Region::rectangle(27.0..40.0, 3.0..29.0));
        stepper.set_boundary("river", Boundary::discharge(Side::West, 9.0).on(river)).unwrap();
        stepper.set_boundary("sea", Boundary::level(Side::West, 0.9).on(sea)).unwrap();
        stepper.set_boundary("rest", Boundary::outfall(Side::West).on(DataEdge::whole())).unwrap();
        stepper.run_until(1.5).unwrap();
        let mut bytes = Vec::new();
        stepper.save_checkpoint(&mut bytes).unwrap();
        bytes
    };
    for scheme in [Scheme::first_order(), Scheme::second_order()] {
        let grid = MacGrid::uniform([40, 32], 0.0..40.0, 0.0..32.0).unwrap().without(is_void);
        let whole = run(&mut Stepper::new(state(grid).unwrap(), scheme.clone()).unwrap());
        let grid = ranks.uniform_grid([40, 32], 0.0..40.0, 0.0..32.0, is_void);
        let split = run(&mut ranks.stepper(|| state(grid?), scheme).unwrap());
        assert!(ranks.rank() > 0 || split == whole);
    }
}
