//! The units that the headings of a series name.

use super::*;
use crate::assert_refused;

const RAIN: &str = "rain.mm_per_hour = SERIES\nboundary = [{ side = 'east', kind = 'outfall' }]";
const INFLOW: &str = "source = [{ x = 5, y = 5, discharge = SERIES }]";
const LEVEL: &str = "boundary = [{ side = 'west', kind = 'level', value = SERIES }]";
const WIND: &str = "initial.depth = 1\nwind.stress_x = SERIES";

fn read(key: &str, series: &str, file: &str) -> Result<Read, Error> {
    Folder::new().grid("bed", [0.0; 2], 1000.0, "0 0").with("s.csv", file).read(&key.replace("SERIES", series))
}

fn headed(key: &str, heading: &str) -> Result<Read, Error> {
    read(key, "'s.csv'", &format!("Time (s);{heading}\n0;2\n600;2\n"))
}

/// The water and its motion at the end.
fn outcome(mut stepper: Stepper) -> [f64; 2] {
    stepper.run_until(600.0).unwrap();
    [stepper.budget().inflow(), stepper.reading(5.0, 5.0).unwrap().velocity[0]]
}

#[track_caller]
fn assert_means(key: &str, sizes: &[(f64, &str)]) {
    for (size, headings) in sizes {
        let expected = outcome(read(key, &format!("{:e}", 2.0 * size), "").unwrap().quiet());
        assert_ne!(expected, [0.0; 2]);
        for heading in headings.split('|') {
            let found = headed(key, heading).unwrap();
            assert_eq!(found.warnings, [""; 0], "{heading}");
            assert_close(&outcome(found.stepper), &expected, heading);
        }
    }
}

#[test]
fn a_discharge_is_converted_from_the_unit_of_its_heading() {
    let cubic_foot = 0.028_316_846_592;
    assert_means(
        INFLOW,
        &[
            (
                1.0,
                "Q|Q(t)|Q_in|Inflow in m3/s|Q [m³/s]|discharge_m3_s|m3 s-1|Q (m^3/s)|Q (cumecs)|Q mÂ³/s|Q (m?/s)|Q100 (cms)",
            ),
            (1.0, "Flow at Ft Worth (m3/s)|Inflow/Outflow|Q (m³·s⁻¹)|Расход (м3/с)|Q at km 12 (m3/s)"),
            (
                cubic_foot,
                "Flow (cfs)|discharge_cfs|FlowCFS|Q ft3/s|Q [ft³/s]|Discharge, cubic feet per second|Q (cu ft/sec)|cusecs",
            ),
            (1e3 * cubic_foot, "Q (kcfs)|Q (1000 cfs)|Q (10^3 ft3/s)|Q (10³ ft³/s)|thousands of cfs"),
            (1e-3, "Flow (l/s)|Q_L_s|Q (litres per second)|Q lps|Q (l s-1)|Abfluss in l/s"),
            (1.0 / 3600.0, "Q (m3/h)|Q m3_hr"),
            (1e3 / 86_400.0, "Flow (ML/d)|Flow ML/day|Flow (MLD)"),
            (3_785.411_784 / 86_400.0, "Flow (MGD)"),
            (0.003_785_411_784 / 60.0, "Pump (gpm)"),
            (1_233.481_837_547_52 / 86_400.0, "Flow (acre-ft/day)"),
        ],
    );
}

#[test]
fn rain_is_converted_from_the_unit_of_its_heading() {
    assert_means(
        RAIN,
        &[
            (1.0, "Rain|rain_mm_per_hour|Rainfall intensity (mm/hr)|Rain in mm/h|mm h-1|mmh-1|Regen [mm/Std]|l/m²/h"),
            (25.4, "Rainfall (in/hr)|rain_in_hr|inches per hour|Rain iph"),
            (12.0, "Rain (mm/5min)|rain_mm_5min|Rain (mm per 5 minutes)"),
            (1.0 / 3.0, "Rain (mm/3h)|rain_mm_3h"),
            (60.0, "Rain (mm/min)"),
            (10.0, "Rain (cm/h)"),
            (0.1, "Rain (0.1 mm/h)"),
            (1.0 / 24.0, "Rain (mm/day)|P mm d-1"),
            (3600.0, "pr (kg m-2 s-1)|Rain (mm/s)|kg/m2/s"),
            (0.36, "Regenspende (l/(s*ha))|r [l/s/ha]"),
        ],
    );
}

#[test]
fn levels_and_stresses_are_converted_too() {
    assert_means(
        LEVEL,
        &[
            (
                1.0,
                "Level|level_m|level_m_15min|Stage (m AOD)|Level in m|Level (m a.s.l.)|Level (mAHD)|Level Ft Myers (m)",
            ),
            (FOOT, "Stage (ft)|stage_ft|Gage height, feet|Level (ft NAVD88)|Level in ft|Level (ft a.m.s.l.)"),
            (0.01, "W [cm]|h_cm|Wasserstand in cm"),
            (0.0254, "Depth (in)|depth_inches"),
        ],
    );
    assert_means(WIND, &[(1.0, "tau (Pa)|tau (N/m2)|tau_N_m2|N m-2"), (0.1, "tau (dyn/cm²)")]);
}

#[test]
fn a_unit_is_found_wherever_the_header_puts_it() {
    let expected = outcome(headed(INFLOW, "cfs").unwrap().quiet());
    for file in [
        "time,flow\n,cfs\n0,2\n600,2",
        "time,flow\n[s],[ft3/s]\n0,2\n600,2",
        "Time (s) Flow (cfs)\n0 2\n600 2",
        "Time [s] River flow [cfs]\n0 2\n600 2",
        "# time cfs\n0 2\n600 2",
        "Time of day (s),cfs\n0,2\n600,2",
        "timestamp,cfs\n0,2\n600,2",
        "flow_cfs,time\n2,0\n2,600",
    ] {
        assert_eq!(outcome(read(INFLOW, "'s.csv'", file).expect(file).quiet()), expected, "{file}");
    }
    for file in
        ["# Discharge, cubic feet per second\ntime,q\n0,2\n600,2", "Flow in cfs\n0,2\n600,2", "0,2,cfs\n600,2,cfs"]
    {
        read(INFLOW, "'s.csv'", file).unwrap().warned(&["read as m3/s", "{ file = \"s.csv\", unit = \"m3/s\" }"]);
        assert_eq!(outcome(read(INFLOW, "{ file = \"s.csv\", unit = \"cfs\" }", file).unwrap().quiet()), expected);
    }
    for series in ["'2 cfs'", "'2cfs'", "'0.2e1\u{a0}ft3/s'", "{ points = [[0, 2], [600, 2]], unit = 'ft3/s' }"] {
        assert_close(&outcome(read(INFLOW, series, "").unwrap().quiet()), &expected, series);
    }
    assert_refused(read(INFLOW, "'2 ft'", ""), &["line 3", "unit of discharge"]);
    assert_refused(read(INFLOW, "'2 cfs.csv'", ""), &["2 cfs.csv", "No such file"]);
    for time in ["Time (h) Flow (cfs)", "Time (h) River flow (cfs)", "Zeit [Std] cfs"] {
        let hours = read(INFLOW, "'s.csv'", &format!("{time}\n0 2\n0.5 2")).unwrap().quiet();
        assert_close(&outcome(hours), &expected, time);
    }
    assert_refused(read(INFLOW, "'s.csv'", "Date Q\n0 2\n600 2"), &["line 1", "in seconds", "time_unit = \"s\""]);
}

#[test]
fn a_heading_that_is_not_understood_is_never_passed_over() {
    for (key, heading) in [
        (INFLOW, "Stage (ft)"),
        (INFLOW, "q (m2/s)"),
        (INFLOW, "Volume (m3)"),
        (INFLOW, "Flow (bbl/d)"),
        (INFLOW, "Flow (gal/min)"),
        (INFLOW, "flow_ml_d"),
        (INFLOW, "cfs or m3/s"),
        (INFLOW, "Q (m3/s x 1000)"),
        (INFLOW, "flow_1000cfs"),
        (INFLOW, "Q (cfs) (m3/s)"),
        (LEVEL, "discharge_cfs"),
        (RAIN, "Rain (mm/step)"),
        (RAIN, "Rain (mm)"),
        (RAIN, "rain_5min_mm"),
        (RAIN, "Cumulative rain"),
        (WIND, "Wind speed (m/s)"),
        (WIND, "wind_knots"),
    ] {
        assert_refused(headed(key, heading), &["line 1", heading, "{ file = \"s.csv\", unit = "]);
    }
    for (key, heading) in
        [(INFLOW, "Flow (miner's inches)"), (LEVEL, "Level (cubits)"), (LEVEL, "level_in"), (INFLOW, "stage_m")]
    {
        let message = headed(key, heading).map_or_else(|error| error.to_string(), |read| read.warnings.concat());
        assert!(message.contains(heading) && message.contains("unit = "), "{heading}: {message}");
    }
    for (key, heading) in [(LEVEL, "Level (10 m)"), (INFLOW, "Q (1e3 m3/s)")] {
        let expected = outcome(read(key, "2", "").unwrap().quiet());
        assert_close(&outcome(headed(key, heading).unwrap().warned(&[heading])), &expected, heading);
    }
    assert_refused(read(RAIN, "'s.csv'", "t,Total rain (mm)\n0,0\n3600,4\n7200,9"), &["may be a running total"]);
    let stated = read(RAIN, "{ file = \"s.csv\", unit = \"mm/5min\" }", "t,Rain (mm)\n0,2\n300,0").unwrap().quiet();
    assert_close(&outcome(stated)[..1], &[0.002 * 2e6], "2 mm on 2 km²");
    let hourly = read(RAIN, "'s.csv'", "t,Rain (in)\n0,6\n3600,0").unwrap().warned(&["the hour after"]);
    assert_close(&outcome(hourly)[..1], &[0.0254 * 2e6], "an inch in ten minutes");
}

#[test]
fn a_running_total_gives_its_rates() {
    let expected = outcome(read(RAIN, "[[0, 120], [60, 0], [120, 60], [420, 0]]", "").unwrap().quiet());
    assert_close(&expected[..1], &[0.007 * 2e6], "7 mm on 2 km²");
    for heading in ["Cumulative rain (mm)", "accum_rain_mm", "Niederschlag kumuliert [mm]", "CumRain (l/m2)"] {
        let file = format!("time,{heading}\n0,10\n60,12\n120,12\n420,17");
        assert_close(&outcome(read(RAIN, "'s.csv'", &file).unwrap().quiet()), &expected, heading);
        assert_refused(
            read(RAIN, "'s.csv'", &file.replace(",17", ",3")),
            &["running total at 420 s", "at least the 12"],
        );
        assert_refused(read(RAIN, "{ file = 's.csv', between = 'linear' }", &file), &["remove `between`"]);
    }
    let volume = read(INFLOW, "'s.csv'", "t,Cumulative volume (m3)\n0,0\n100,50\n200,900").unwrap().quiet();
    assert_close(&outcome(volume)[..1], &[900.0], "the volume");
}

#[test]
fn the_mark_of_a_gap_is_no_value() {
    for mark in ["-9999", "-999.0", "-9999.99", "-99999", "-32768", "-1e30", "9.96921e36"] {
        let file = format!("t,q\n0,4000\n300,{mark}\n600,4000");
        assert_refused(read(INFLOW, "'s.csv'", &file), &["s.csv, line 3", mark, "mark of a gap", "delete the row"]);
    }
    let bridged = read(INFLOW, "'s.csv'", "t,q\n0,1\n600,3").unwrap().quiet();
    assert_close(&outcome(bridged)[..1], &[1200.0], "without the row");
    for mark in ["-99.9", "9999"] {
        read(LEVEL, "'s.csv'", &format!("0,1\n300,{mark}\n600,1")).unwrap().warned(&[mark, "300 s", "mark of a gap"]);
    }
    for flows in ["0,-900\n300,-999\n600,-1100", "0,8000\n300,9999\n600,500", "0,1\n300,999\n600,99"] {
        read(INFLOW, "'s.csv'", flows).unwrap().quiet();
    }
}
