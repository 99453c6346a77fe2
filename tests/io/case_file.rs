//! What the keys of a case file mean, and how mistakes in them are reported.

use proptest::prelude::*;
use shallow_water::forcing::{Boundary, Friction, Infiltration, Rain, Region, Series, Source, Wind};
use shallow_water::io::{Case, Error, Georeference, Precision, Raster};
use shallow_water::{Axis, Field, MacGrid, Scheme, Side, State, Stepper, TimeStep, VectorField};

use crate::{Folder, assert_refused, encodings};

/// Two lines, so a test's own text starts on line 3.
const START: &str = "terrain.bed = 'bed.tif'\ntime.end = 20\n";

fn bed(x: f64, y: f64) -> f64 {
    0.01 * (x - 100.0) + 0.002 * (y - 200.0)
}

fn roughness(x: f64, _: f64) -> f64 {
    if x < 130.0 { 0.03125 } else { 0.0625 }
}

/// Maps of 8 × 6 cells of 10 m from (100, 200), and a series.
fn folder() -> Folder {
    let folder = Folder::new();
    let write = |name, west: f64, map: &dyn Fn(f64, f64) -> f64| {
        let values = (0..48).map(|k| map(105.0 + 10.0 * f64::from(k % 8), 205.0 + 10.0 * f64::from(k / 8))).collect();
        let cells = Georeference::new([8, 6], [west, 200.0], [10.0; 2]).unwrap();
        Raster::new(cells, values).unwrap().write_geotiff(folder.path(name)).unwrap();
    };
    write("bed.tif", 100.0, &bed);
    write("rough.tif", 100.0, &roughness);
    write("shifted.tif", 105.0, &roughness);
    write("far.tif", 1000.0, &roughness);
    write("holed.tif", 100.0, &|x, y| if (x, y) == (115.0, 225.0) { f64::NAN } else { 1.0 });
    write("negative.tif", 100.0, &|x, y| if (x, y) == (115.0, 225.0) { -1.0 } else { 1.0 });
    write("empty.tif", 100.0, &|_, _| f64::NAN);
    folder.write("series.csv", "time,value\n0,1\n10,3\n20,2\n");
    folder.write("short.csv", "time,value\n0,1\n5,3\n");
    folder.write("unsorted.csv", "time,value\n0,1\n30,3\n20,2\n");
    folder
}

fn stepper(text: impl AsRef<[u8]>) -> Result<Stepper, Error> {
    Case::read(folder().write("case.toml", text))?.stepper()
}

fn grid() -> MacGrid {
    MacGrid::uniform([8, 6], 100.0..180.0, 200.0..260.0).unwrap()
}

fn lake(grid: &MacGrid) -> State {
    State::lake(Field::sample(grid, bed).unwrap(), 1.0).unwrap()
}

#[track_caller]
fn assert_same_run(text: &str, mut expected: Stepper) {
    let mut found = stepper(text).unwrap();
    [&mut found, &mut expected].into_iter().for_each(|stepper| stepper.run_until(20.0).unwrap());
    assert_eq!((found.state(), found.steps()), (expected.state(), expected.steps()), "{text}");
    assert_eq!(found.budget(), expected.budget());
}

#[test]
fn every_key_of_the_forcing_does_what_its_call_does() -> shallow_water::Result<()> {
    let (rows, short) = ([(0.0, 1.0), (10.0, 3.0), (20.0, 2.0)], [(0.0, 1.0), (5.0, 3.0)]);
    let (series, rough, mm_per_hour) = (Series::linear(rows)?, Field::sample(&grid(), roughness)?, 1e-3 / 3600.0);
    let check = |text: &str, set: &dyn Fn(&mut Stepper) -> shallow_water::Result<()>| {
        let mut expected = Stepper::new(lake(&grid()), Scheme::default()).unwrap();
        set(&mut expected).unwrap();
        expected.set_source("stir", Source::new(Region::point(125.0, 215.0), 5.0)).unwrap();
        let stir = "[[source]]\nname = 'stir'\nx = 125\ny = 215\ndischarge = 5";
        assert_same_run(&format!("{START}initial.level = 1\n{text}\n{stir}"), expected);
    };
    check("friction.manning = 'rough.tif'", &|s| s.set_friction(Friction::manning(rough.clone())));
    check("friction.chezy = 30", &|s| s.set_friction(Friction::chezy(30.0)));
    check("friction.darcy_weisbach = 0.2", &|s| s.set_friction(Friction::darcy_weisbach(0.2)));
    let held = Series::held(rows)?.scaled(mm_per_hour);
    check("rain.mm_per_hour = 'series.csv'", &|s| s.set_rain(Rain::uniform(held.clone())));
    check("[rain]\nmm_per_hour = { file = 'series.csv', between = 'linear' }\npattern = 'rough.tif'", &|s| {
        s.set_rain(Rain::patterned(series.clone().scaled(mm_per_hour), rough.clone()))
    });
    check("infiltration.mm_per_hour = 'rough.tif'", &|s| {
        s.set_infiltration(Infiltration::constant(rough.map(|rate| rate * mm_per_hour)))
    });
    check("infiltration = { mm_per_hour = 1, suction = 0.1, deficit = 0.3 }", &|s| {
        s.set_infiltration(Infiltration::green_ampt(mm_per_hour, 0.1, 0.3))
    });
    check("wind = { stress_x = 'series.csv', stress_y = -1, water_density = 1025 }", &|s| {
        s.set_wind(Wind::stress(series.clone(), -1.0).with_water_density(1025.0))
    });
    check("coriolis.parameter = 0.01", &|s| s.set_coriolis(0.01));
    check("coriolis.latitude_degrees = -90", &|s| s.set_coriolis(-2.0 * 7.292_115e-5));
    check("time.step = 0.5", &|s| s.set_time_step(TimeStep::Fixed(0.5)));
    check("time.max_step = 0.3", &|s| s.set_time_step(TimeStep::AtMost(0.3)));

    for (keys, boundary) in [
        ("side = 'west', kind = 'wall'", Boundary::wall(Side::West)),
        ("side = 'East', kind = 'open', from = 220", Boundary::open(Side::East).between(220.0, 260.0)),
        (
            "side = 'south', kind = 'wave', value = 1.1, to = 140",
            Boundary::wave(Side::South, 1.1).between(100.0, 140.0),
        ),
        (
            "side = 'north', kind = 'level', value = [[0, 1], [10, 3], [20, 2]]",
            Boundary::level(Side::North, series.clone()),
        ),
        (
            "side = 'west', kind = 'discharge', value = { file = 'short.csv', beyond = 'repeat' }",
            Boundary::discharge(Side::West, Series::linear(short)?.repeated()),
        ),
        (
            "side = 'east', kind = 'discharge', value = 90, depth = 0.2",
            Boundary::supercritical_inflow(Side::East, 90.0, 0.2),
        ),
        ("side = 'west', kind = 'normal-depth', slope = 0.01", Boundary::normal_depth(Side::West, 0.01)),
        (
            "side = 'west', kind = 'rating-curve', curve = [[0.5, 0], [1, 9]]",
            Boundary::rating_curve(Side::West, [(0.5, 0.0), (1.0, 9.0)]),
        ),
    ] {
        check(&format!("friction.manning = 0.03\nboundary = [{{ {keys} }}]"), &|s| {
            s.set_friction(Friction::manning(0.03))?;
            s.set_boundary("boundary 1", boundary.clone())
        });
    }
    let (disc, corners) = (Region::circle(140.0, 230.0, 12.0), [[150.0, 200.0], [180.0, 200.0], [180.0, 250.0]]);
    for (keys, source) in [
        ("discharge = -2", Source::new(disc.clone(), -2.0)),
        (
            "discharge = { points = [[0, 1], [5, 3]], between = 'hold', beyond = 'hold' }",
            Source::new(disc.clone(), Series::held(short)?.extended()),
        ),
        (
            "discharge = 2\noutlet.polygon = [[150, 200], [180, 200], [180, 250]]",
            Source::pump(disc, Region::polygon(corners), 2.0),
        ),
    ] {
        check(&format!("[[source]]\nx = 140\ny = 230\nradius = 12\n{keys}"), &|s| {
            s.set_source("source 1", source.clone())
        });
    }
    Ok(())
}

#[test]
fn the_grid_the_water_and_the_numerics_are_those_of_the_file() -> shallow_water::Result<()> {
    let text = "version = 1\nterrain.periodic = ['y']\ninitial = { depth = 'rough.tif', velocity = [0.5, -0.25] }\n\
        wall = [{ points = [[140, 200], [140, 240]] }]\n\
        numerics = { scheme = 'second-order', courant = 0.3, dry_depth = 0.04, gravity = 3.7 }";
    let grid = grid().periodic(Axis::Y).with_wall_along(&[[140.0, 200.0], [140.0, 240.0]])?;
    let state = State::new(Field::sample(&grid, bed)?, Field::sample(&grid, roughness)?)?;
    let state = state.with_velocity(VectorField::sample(&grid, |_, _| [0.5, -0.25])?)?;
    let scheme = Scheme::second_order().with_courant(0.3).with_dry_depth(0.04).with_gravity(3.7);
    assert_same_run(&format!("{START}{text}"), Stepper::new(state, scheme)?);

    let case = Case::read(folder().write("case.toml", format!("{START}numerics.precision = 'f32'"))).unwrap();
    assert_eq!((case.precision(), case.end_time()), (Precision::F32, 20.0));
    Ok(())
}

#[test]
fn the_water_is_absent_where_its_map_has_no_data() {
    for key in ["level", "depth"] {
        let stepper = stepper(format!("{START}initial.{key} = 'holed.tif'")).unwrap();
        let dry: Vec<_> = stepper.state().depth().iter().filter(|(_, depth)| *depth == 0.0).collect();
        assert_eq!(dry, [([1, 2], 0.0)]);
    }
}

#[test]
fn a_case_reads_alike_in_every_encoding() {
    for text in encodings(&format!("# Überflutung\n{START}[initial]\nlevel = 1_0e-1\n")) {
        assert_eq!(stepper(text).unwrap().state(), &lake(&grid()));
    }
}

#[test]
fn a_mistake_is_reported_with_its_file_line_key_and_cause() {
    let boundary = |keys| format!("[[boundary]]\nside = 'west'\n{keys}");
    let cases: &[(&str, usize, &[&str])] = &[
        ("[frction]\nmanning = 1", 3, &["unknown key `frction`", "`friction`"]),
        ("[friction]\nManing = 1", 4, &["`friction.Maning`", "`friction.manning`"]),
        ("[output]\ngauge_intervall = 1", 4, &["`output.gauge_interval`"]),
        ("[[boundaries]]", 3, &["`boundary`"]),
        ("[boundary]\nside = 'west'", 3, &["headed [[boundary]]"]),
        ("version = 2\nnovelty = 1", 3, &["version is `2`", "must be 1"]),
        ("[friction]\nmanning = 0,03", 4, &["not valid TOML", "manning = 0,03"]),
        ("[friction]\nmanning = '0.03'", 4, &["friction.manning", "no quotes"]),
        ("[friction]\nmanning = \"maps\\bed.tif\"", 4, &["friction.manning", "with /"]),
        ("[friction]\nmanning = -0.03", 4, &["friction.manning is `-0.03`", "not negative"]),
        ("[friction]\nmanning = nan", 4, &["finite"]),
        ("[friction]", 3, &["`friction.manning` or `friction.chezy`"]),
        ("[friction]\nmanning = 1\nchezy = 30", 5, &["friction.chezy", "contradicts friction.manning"]),
        ("[friction]\nmanning = 'absent.tif'", 4, &["friction.manning", "absent.tif"]),
        ("[friction]\nmanning = 'far.tif'", 4, &["far.tif", "not on the grid of", "bed.tif", "820 m away"]),
        ("[friction]\nmanning = 'holed.tif'", 4, &["holed.tif", "no data for cell (1, 2) at (115, 225)"]),
        ("[initial]\ndepth = 'negative.tif'", 4, &["initial.depth", "negative.tif", "-1.0 at cell (1, 2)"]),
        ("[initial]\nlevel = 1\ndepth = 1", 5, &["contradicts initial.level"]),
        ("[numerics]\nscheme = 'third'", 4, &["\"second-order\""]),
        ("[numerics]\ncourant = '0.5'", 4, &["without quotes"]),
        ("[numerics]\nscheme = “paper”", 4, &["plain spaces, quotes"]),
        ("[numerics]\ncourant = 2", 4, &["at most 1"]),
        ("[rain]\nmm_per_hour = 'short.csv'", 4, &["0 s to 5 s", "0 s to 20 s", "beyond = \"hold\""]),
        ("[rain]\nmm_per_hour = 'unsorted.csv'", 4, &["unsorted.csv, line 4", "later than"]),
        ("[rain]\nmm_per_hour = [[0, 1], [30, -1]]", 4, &["rain.mm_per_hour", "-1.0"]),
        ("[infiltration]\nmm_per_hour = 1\nsuction = 1", 3, &["`infiltration.deficit`"]),
        ("[coriolis]\nlatitude_degrees = 91", 4, &["between -90 and 90"]),
        (&boundary("kind = 'level'"), 3, &["`boundary.value`"]),
        (&boundary("kind = 'open'\nvalue = 1"), 6, &["boundary.value", "no effect"]),
        (&boundary("kind = 'open'\nfrom = 0\nto = 30"), 7, &["boundary.to", "200 to 260"]),
        (&boundary("kind = 'open'\nfrom = 240\nto = 210"), 3, &["greater than its start"]),
        (&boundary("kind = 'normal-depth'\nslope = 0.1"), 3, &["needs friction"]),
        (&boundary("kind = 'open'\n").repeat(2), 6, &["overlaps", "boundary 1"]),
        (&boundary("kind = 'open'\nname = 'a'\n").repeat(2), 7, &["\"a\" is used twice"]),
        ("[[source]]\nx = 0\ny = 0\ndischarge = 1", 3, &["point (0, 0) is outside"]),
        ("[[wall]]\npoints = [[0, 0], [1, 1]]", 4, &["wall.points", "misses the ground", "229 m away"]),
        ("[[wall]]\npoints = [[101, 201], [102, 202]]", 3, &["wall", "no two cell"]),
        ("[[wall]]\npoints = [[0, 0], [1]]", 4, &["wall.points is `[1]`"]),
        ("[output]\nfield_interval = 5", 4, &["without output.fields"]),
        ("[checkpoint]\ninterval = 0", 4, &["checkpoint.interval", "positive"]),
    ];
    let folder = folder();
    for (text, line, parts) in cases {
        let result =
            Case::read(folder.write("case.toml", format!("{START}{text}"))).and_then(|case| case.stepper::<f64>());
        assert_refused(result, &[&[&*format!("case.toml, line {line}: ")], *parts].concat());
    }
    let garbled = [START.as_bytes(), "section = [{ name = 'Brücke', points = [] }] # ".as_bytes(), b"\xe9"].concat();
    assert_refused(stepper(garbled), &["line 3", "save it as UTF-8"]);
    assert_refused(stepper("time.end = 1"), &["case.toml", "`terrain`"]);
    assert_refused(stepper("terrain.bed = 'empty.tif'\ntime.end = 1"), &["line 1", "empty.tif", "no cell with data"]);
    folder.write("degrees.asc", "ncols 1 nrows 1 xllcorner 8 yllcorner 47 cellsize 0.0002\n5");
    let in_degrees = Case::read(folder.write("case.toml", "terrain.bed = 'degrees.asc'\ntime.end = 1"));
    assert_refused(in_degrees, &["line 1", "degrees.asc", "gdalwarp"]);
}

#[test]
fn a_raster_makes_a_field_only_on_its_own_grid_and_with_data() {
    let folder = folder();
    let read = |name| Raster::read(folder.path(name)).unwrap();
    assert_eq!(read("bed.tif").to_grid().unwrap(), grid());
    assert_eq!(read("rough.tif").to_field(&grid()).unwrap(), Field::sample(&grid(), roughness).unwrap());
    assert_refused(read("shifted.tif").to_field::<f64>(&grid()), &["shifted.tif", "corner"]);
    assert_refused(read("holed.tif").to_field::<f64>(&grid()), &["holed.tif", "cell (1, 2)"]);
    let holed = read("holed.tif").to_grid().unwrap();
    assert_eq!((holed.fluid_cells().count(), holed.is_fluid(1, 2)), (47, false));
}

#[test]
fn no_value_of_any_key_panics() {
    let keys = "version terrain.periodic time.step initial.level initial.velocity numerics.gravity numerics.dry_depth \
        friction.chezy rain.mm_per_hour infiltration.mm_per_hour wind.stress_x coriolis.parameter wall source boundary \
        section output.gauges output.fields checkpoint.interval";
    let values = "0 -1 1e308 1e-320 inf 0xff 99999999999999999999 true 1979-05-27 '' 'é' '.' 'bed.tif' 'series.csv' [] [[]] \
        [[1e308,-1e308],[-1e308,1e308]] {} {file=1} [{}] [{points=[]}] [{points=[[1e308,0],[-1e308,230]]}] \
        [{polygon=[],discharge=1}] [{x=125,y=215,radius=1e308,discharge=1}] [{side='west',kind='rating-curve',curve=[]}]";
    let pick = |words: &'static str| prop::sample::select(words.split_whitespace().collect::<Vec<_>>());
    let folder = folder();
    proptest!(ProptestConfig::with_cases(1000), |(key in pick(keys), value in pick(values), noise in "(\\PC{0,9})?")| {
        let path = folder.write("case.toml", format!("{START}{key} = {value}\n{noise}"));
        if let Err(error) = Case::read(path).and_then(|case| case.stepper::<f64>()) {
            prop_assert!(error.to_string().contains("case.toml"));
        }
    });
}
