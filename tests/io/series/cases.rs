//! Dates, ramps and rating curves in a case file, and dates in its outputs.

use shallow_water::Stepper;
use shallow_water::io::{Case, Summary};

use super::*;

const START: &str = "time.start = 2016-07-06T00:00:00-04:00\n";

fn basin() -> Folder {
    let folder = Folder::new();
    folder.write("bed.asc", "ncols 4 nrows 1 xllcorner 0 yllcorner 0 cellsize 100\n1 1 1 1");
    folder.write("sites.csv", "name,x,y\n\"a, b\",350,50");
    folder
        .write("q.csv", "Date,Time (GMT),a,b\n2016/07/06,04:00,9,1000\n2016/07/06,04:05,9,-\n2016/07/06,04:10,9,3000");
    folder
}

fn case(folder: &Folder, text: &str) -> Result<Case, Error> {
    Case::read(folder.write("case.toml", format!("terrain.bed = 'bed.asc'\n{text}")))
}

fn finished(case: &Case) -> Stepper {
    assert_eq!(case.warnings().unwrap(), []);
    let mut stepper = case.stepper().unwrap();
    stepper.run_until(case.end_time()).unwrap();
    stepper
}

#[test]
fn the_end_and_the_series_may_be_dates() {
    let folder = basin();
    let source = |time: &str, series: &str| {
        case(&folder, &format!("{time}\nsource = [{{ x = 5, y = 5, discharge = {series} }}]"))
    };
    let file = "{ file = 'q.csv', column = 'b', unit = 'l/s', gaps = 'bridge' }";
    for end in ["600", "2016-07-06T04:10:00Z", "2016-07-06 00:10:00", "'2016-07-06 06:10 Europe/Rome'"] {
        for series in [
            file,
            "{ file = 'q.csv', time_column = ['Date', 2], column = 4, unit = 'l/s', zone = 'UTC', missing = [1], gaps = 'bridge' }",
            "[[2016-07-06T00:00:00, 1], [2016-07-06T04:10:00Z, 3]]",
            "{ points = [[0, 1], [10, 3]], time_unit = 'min' }",
        ] {
            let volume = finished(&source(&format!("{START}time.end = {end}"), series).unwrap()).budget().inflow();
            assert!((volume - 1200.0).abs() < 1e-9, "{end}, {series}: {volume}");
        }
    }
    let timed = format!("{START}time.end = 600");
    assert_refused(source(&timed, "'q.csv'"), &["line 4", "q.csv, line 1", "{ file = \"q.csv\", column = \"a\" }"]);
    assert_refused(source(&timed, "{ file = 'q.csv', column = 'b' }"), &["q.csv, line 3", "gaps = \"bridge\""]);
    assert_refused(source(&timed, "{ points = [[0, 1]], column = 'b' }"), &["column", "without a file"]);
    assert_refused(source(&timed, "{ file = 'q.csv', zone = 'Moon' }"), &["discharge.zone", "`Moon`"]);
    assert_refused(source(&timed, "{ file = 'q.csv', datum = 2 }"), &["discharge.datum", "levels"]);
    assert_refused(source("time.end = 600", file), &["q.csv, line 2", "time.start"]);
    assert_refused(source("time.end = 2016-07-06", "1"), &["line 2", "time.start"]);
    assert_refused(source(&format!("{START}time.end = 2016-07-05"), "1"), &["line 3", "no earlier than"]);
    assert_refused(source(&format!("{START}time.end = 1e13"), "1"), &["line 3", "calendar"]);
    assert_refused(source("time.start = 04:00:00\ntime.end = 1", "1"), &["line 2", "time.start"]);
    let spans = "covers 2016-07-06T00:00:00-04:00 to 2016-07-06T00:10:00-04:00, but the run needs";
    assert_refused(source(&format!("{START}time.end = 601"), file), &[spans, "beyond = \"hold\""]);

    folder.write("rain.csv", "2015-07-06,5\n2015-07-07,0");
    assert_refused(case(&folder, &format!("{timed}\nrain.mm_per_hour = 'rain.csv'")), &["covers 2015-07-06"]);
}

#[test]
fn a_ramp_starts_from_the_initial_water() {
    let folder = basin();
    let levels = |initial: &str, kind: &str, ramp: &str| {
        let value = format!("{{ points = [[0, 0.5], [4000, 0.5]], datum = '300 cm'{ramp} }}");
        let text =
            format!("time.end = 4000\n{initial}\nboundary = [{{ side = 'west', kind = '{kind}', value = {value} }}]");
        let mut stepper: Stepper = case(&folder, &text).unwrap().stepper().unwrap();
        let level =
            |step| stepper.run_until(f64::from(step) * 20.0).map(|_| stepper.reading(350.0, 50.0).unwrap().level);
        (1..=200).map(level).collect::<Result<Vec<_>, _>>().unwrap()
    };
    let greatest = |levels: &[f64]| levels.iter().copied().fold(0.0, f64::max);
    assert!(greatest(&levels("initial.level = 3", "level", "")) > 3.7, "a sudden tide rings");
    let eased = levels("initial.level = 3", "level", ", ramp = 3600");
    assert!(greatest(&eased) < 3.51 && eased.iter().all(|&level| level >= 3.0), "{eased:?}");
    assert!((eased[89] - 3.25).abs() < 0.01 && (eased[199] - 3.5).abs() < 0.01, "{eased:?}");
    assert!((levels("initial.level = 3", "wave", ", ramp = 3600")[9] - 3.0).abs() < 0.01);
    let halfway = levels("friction.manning = 0.05", "level", ", ramp = 3600")[89];
    assert!((halfway - 2.25).abs() < 0.2, "dry ground starts from its bed: {halfway}");

    let inflow = "time.end = 600\nsource = [{ x = 5, y = 5, discharge = { points = [[0, 2], [600, 2]], ramp = 200 } }]";
    assert!((finished(&case(&folder, inflow).unwrap()).budget().inflow() - 1000.0).abs() < 1e-9);
}

#[test]
fn a_rating_curve_from_a_file_holds_its_level_above_the_datum() {
    let folder = basin();
    folder.write("r.csv", "Stage (ft),Flow (cfs)\n0,0\n2,1000\n4,4000");
    let outlet = |curve: &str| {
        let inflow = "{ side = 'west', kind = 'discharge', value = '1000 cfs' }";
        let boundaries = format!("[{inflow}, {{ side = 'east', kind = 'rating-curve', curve = {curve} }}]");
        case(&folder, &format!("time.end = 9000\ninitial.level = 2\nfriction.manning = 0.01\nboundary = {boundaries}"))
    };
    for curve in [
        "{ file = 'r.csv', datum = '5 ft' }",
        "{ file = 'r.csv', datum = '5 ft', level_column = 'Stage', discharge_column = 2, level_unit = 'ft' }",
        "{ points = [[0, 0], [2, 1000]], datum = '5 ft', level_unit = 'ft', discharge_unit = 'cfs' }",
    ] {
        let level = finished(&outlet(curve).unwrap()).reading(350.0, 50.0).unwrap().level;
        assert!((level - 7.0 * FOOT).abs() < 0.01, "{curve}: {level}");
    }
    for (curve, doubt) in [("'r.csv'", "`datum`"), ("{ file = 'r.csv', datum = 5 }", "\"5 ft\"")] {
        assert!(outlet(curve).unwrap().warnings().unwrap()[0].message.contains(doubt), "{curve}");
    }
}

fn run(folder: &Folder, time: &str, outputs: &str, resume: bool) -> Result<Summary, Error> {
    let keys = "initial.depth = 1\ncheckpoint.interval = 60\noutput.picture = false\noutput.gauge_interval = 30";
    case(folder, &format!("{time}\n{keys}\n{outputs}"))?.run(folder.path("out")).resume(resume).execute()
}

const TABLES: &str = "output.gauges = 'sites.csv'\nsection = [{ name = 's', points = [[200, 0], [200, 100]] }]\n";
const FRAMES: &str = "output.fields = 'netcdf'\noutput.field_interval = 30\n";

fn output(folder: &Folder, name: &str) -> String {
    String::from_utf8_lossy(&std::fs::read(folder.path("out").join(name)).unwrap()).into_owned()
}

#[test]
fn the_outputs_carry_dates_and_resume() {
    let (folder, outputs) = (basin(), [TABLES, FRAMES].concat());
    let stored = || ["gauges.csv", "sections.csv", "fields.nc"].map(|name| output(&folder, name));
    run(&folder, &format!("{START}time.end = 120"), &outputs, false).unwrap();
    let [gauges, sections, fields] = stored();
    assert!(gauges.starts_with("time_s,gauge,depth_m,level_m,u_m_s,v_m_s,date\n"), "{gauges}");
    assert!(gauges.contains("\n90,\"a, b\",1.0,2.0,0.0,0.0,2016-07-06T00:01:30-04:00\n"), "{gauges}");
    assert!(sections.starts_with("time_s,section,discharge_m3_s,date\n") && sections.ends_with("T00:02:00-04:00\n"));
    assert!(fields.contains("seconds since 2016-07-06 04:00:00"));
    let summary: serde_json::Value = serde_json::from_str(&output(&folder, "summary.json")).unwrap();
    assert_eq!([&summary["start"], &summary["date"]], ["2016-07-06T00:00:00-04:00", "2016-07-06T00:02:00-04:00"]);

    assert_eq!(run(&folder, &format!("{START}time.end = 60"), &outputs, false).unwrap().warnings, []);
    run(&folder, &format!("{START}time.end = 120"), &outputs, true).unwrap();
    for (outputs, file) in [(TABLES, "gauges.csv"), (FRAMES, "fields.nc")] {
        for start in ["", "time.start = 2016-07-06T00:00:00Z"] {
            assert_refused(
                run(&folder, &format!("{start}\ntime.end = 180"), outputs, true),
                &[file, "another time.start"],
            );
        }
    }
    assert_eq!(stored(), [gauges, sections, fields]);
}

#[test]
fn a_run_that_had_no_dates_resumes_without_them() {
    let (folder, outputs) = (basin(), [TABLES, FRAMES].concat());
    run(&folder, "time.end = 60", &outputs, false).unwrap();
    run(&folder, &format!("{START}time.end = 120"), &outputs, true).unwrap();
    assert!(output(&folder, "gauges.csv").ends_with("\n120,\"a, b\",1.0,2.0,0.0,0.0\n"));
    assert!(output(&folder, "fields.nc").contains("seconds since 1970-01-01"));
}
