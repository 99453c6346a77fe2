//! Columns, units, totals and gaps.

use shallow_water::io::{Gaps, Totals};

use super::*;

#[test]
fn a_column_is_chosen_by_its_heading_or_its_place() {
    let table = "Time,Main river (m3/s),Brook (l/s),7\n0,1,2000,3\n60,4,5000,6";
    assert_refused(
        flows(table, |file| file),
        &["line 1", "`Main river (m3/s)`, `Brook (l/s)`, `7`", "column = \"Main"],
    );
    for heading in ["Brook (l/s)", "brook [L/S]", "BROOK"] {
        assert_eq!(flows(table, |file| file.column(heading)).unwrap(), [(0.0, 2.0), (60.0, 5.0)]);
    }
    assert_eq!(flows("time,1,2\n0,3,4", |file| file.column("2")).unwrap(), [(0.0, 4.0)]);
    assert_eq!(flows("0 3 4\n9 5 6", |file| file.column(3)).unwrap(), [(0.0, 4.0), (9.0, 6.0)]);
    assert_eq!(flows("a,b,c\n7,60,2", |file| file.time_column("b").column("c")).unwrap(), [(60.0, 2.0)]);
    assert_refused(flows(table, |file| file.column("Creek")), &["line 1", "`Creek`", "`Brook (l/s)`"]);
    assert_refused(flows(table, |file| file.column(5)), &["`5`", "place"]);
    assert_refused(flows(table, |file| file.column("time")), &["holds the times"]);
    assert_refused(flows("t,q (cfs),q (l/s)\n0,1,2", |file| file.column("q")), &["columns 2 and 3"]);
    let unmeasured = "Date,Predicted (cfs),Verified (cfs)\n2016-07-06,1,-";
    assert_refused(flows(unmeasured, |file| file), &["`Predicted (cfs)`, `Verified (cfs)`"]);
    assert_refused(flows(unmeasured, |file| file.column("Verified")), &["no number", "Verified"]);
}

#[test]
fn a_coded_column_has_the_unit_of_its_legend() {
    let legend = "# TS parameter Description\n# 11 00060 Discharge, cubic feet per second\n# 12 00010 Temperature, water\n\
                  # 13 72137 Discharge, tidally filtered, cubic meters per second\n";
    let table = "agency_cd\tdatetime\ttz_cd\t11_00060\t12_00010\t13_72137\n5s\t20d\t6s\t14n\t14n\t14n\n\
                 USGS\t2016-07-06 00:00\tEDT\t100\t20\t3\n";
    let read = |legend: &str, column: &str| flows(format!("{legend}{table}"), |file| file.column(column));
    assert_points(&read(legend, "11_00060").unwrap(), &[(0.0, 100.0 * CFS)]);
    assert_points(&read("", "11_00060").unwrap(), &[(0.0, 100.0 * CFS)]);
    assert_points(&read(legend, "13_72137").unwrap(), &[(0.0, 3.0)]);
    assert_refused(read(legend, "12_00010"), &["12_00010", "unit of discharge"]);
    assert_refused(read("", "13_72137"), &["13_72137", "unit = "]);
}

#[test]
fn a_gap_within_the_run_is_bridged_only_on_request() {
    for mark in ["", "-", "NaN", "NA", "#N/A", "#DIV/0!", "Ice", "***", "-9999", "-999.000", "9.96921e36"] {
        for [first, gap, last] in [["0", "60", "120"], ["2016-07-06 04:00", "2016-07-06 04:01", "2016-07-06 04:02"]] {
            let table = format!("t,q\n{first},1.5\n{gap},{mark}\n{last},3");
            assert_refused(
                flows(&table, |file| file.end(120.0)),
                &["s.csv, line 3", &format!("`{mark}`"), "gaps = \"bridge\""],
            );
            assert_eq!(flows(&table, |file| file.gaps(Gaps::Bridge)).unwrap(), [(0.0, 1.5), (120.0, 3.0)]);
            assert_eq!(flows(&table, |file| file.gaps(Gaps::Zero)).unwrap()[1], (60.0, 0.0));
        }
    }
    assert_refused(flows("0,1\n60,1O\n120,3", |file| file.gaps(Gaps::Bridge)), &["line 2", "1O"]);
    assert_refused(flows("0,1\n60,99\n120,3", |file| file.missing(99.0)), &["line 2", "`99`"]);
    assert_refused(flows("t,q\n2016-07-09,1\n2016-07-08,-\n2016-07-07,1\n2016-07-06,1", |file| file), &["line 3"]);
}

#[test]
fn a_series_stops_at_the_gaps_around_the_run() {
    let table = "t,q\n-120,9\n-60,-\n0,1\n60,2\n120,-\n180,9";
    assert_eq!(flows(table, |file| file.end(60.0)).unwrap(), [(0.0, 1.0), (60.0, 2.0)]);
    assert_refused(flows(table, |file| file.end(61.0)), &["line 6"]);
    assert_eq!(flows(table, |file| file.end(120.0).held(true)).unwrap(), [(0.0, 1.0), (60.0, 2.0), (120.0, 2.0)]);
    assert_refused(flows("t,q\n0,0\n60,-", |file| file.end(61.0).held(true)), &["line 3"]);
    assert_refused(flows("t,q\n2016-07-06 04:00,\n2016-07-06 05:00,1", |file| file.end(9.0)), &["line 2"]);
}

#[test]
fn rows_that_a_regular_record_lacks_are_doubted() {
    let table: String = [4, 5, 6, 7, 11, 12].map(|hour| format!("2016-07-06 {hour}:00,1\n")).concat();
    let (_, warnings) = read_as(Quantity::Discharge, &table, |file| file).unwrap();
    assert!(warnings.contains("none follows 2016-07-06T07:00:00Z for 14400 s"), "{warnings}");
    flows(&table, |file| file.gaps(Gaps::Bridge)).unwrap();
    flows(&table, |file| file.end(3.0 * 3600.0)).unwrap();
}

#[test]
fn depths_of_rain_fall_in_the_intervals_that_the_user_names() {
    let table = "Date,Rain (mm)\n2016-07-06 05:00,2\n2016-07-06 06:00,6\n2016-07-06 07:00,3";
    assert_refused(read_as(Quantity::Rate, table, |file| file), &["line 1", "totals = \"preceding\""]);
    let hourly = |table: &str, totals, gaps| {
        let (rain, _) = read_as(Quantity::Rate, table, |file| file.totals(totals).gaps(gaps))?;
        Ok([0.0, 1.0, 2.0, 3.0].map(|hour| (1e6 * rain.integral(3600.0 * hour, 3600.0 * (hour + 1.0))).round() / 1e3))
    };
    assert_eq!(hourly(table, Totals::Preceding, Gaps::Refuse).unwrap(), [2.0, 6.0, 3.0, 0.0]);
    assert_eq!(hourly(table, Totals::Following, Gaps::Refuse).unwrap()[1..], [2.0, 6.0, 3.0]);
    let broken = table.replace(",6", ",-");
    assert_eq!(hourly(&broken, Totals::Preceding, Gaps::Zero).unwrap(), [2.0, 0.0, 3.0, 0.0]);
    assert_eq!(hourly(&broken, Totals::Running, Gaps::Bridge).unwrap()[1..], [0.5, 0.5, 0.0]);
    for totals in [Totals::Preceding, Totals::Following, Totals::Running] {
        assert_refused(hourly(&broken, totals, Gaps::Refuse), &["line 3", "gaps = \"zero\""]);
    }
    assert_refused(hourly(&table.replace("mm", "mm/h"), Totals::Running, Gaps::Refuse), &["mm/h", "unit = \"mm\""]);
}

#[test]
fn a_ramp_eases_a_series_in_and_then_leaves_it_alone() {
    let points = [(0.0, 2.0), (30.0, 4.0), (70.0, 2.0)];
    let own = Series::linear(points).unwrap().repeated();
    let ramped = own.clone().ramped(9.0, 9.0).unwrap().ramped(1.0, 100.0).unwrap();
    for time in (0..300).map(f64::from) {
        let share = (time / 100.0).min(1.0);
        let expected = 1.0 + (3.0 * share * share - 2.0 * share.powi(3)) * (own.value(time) - 1.0);
        assert!((ramped.value(time) - expected).abs() <= if time < 100.0 { 2e-3 } else { 0.0 }, "at {time} s");
    }
    // The midpoint rule is exact where no step spans a point.
    for series in [ramped.scaled(2.0), Series::held(points).unwrap().repeated().ramped(0.0, 100.0).unwrap()] {
        let sum: f64 = (16 * 20..16 * 250).map(|step| series.value((f64::from(step) + 0.5) / 16.0) / 16.0).sum();
        assert!((series.integral(20.0, 250.0) - sum).abs() < 1e-9);
    }
    for duration in [0.0, f64::NAN, 1e300] {
        assert!(own.clone().ramped(0.0, duration).is_err());
    }
}
