//! A message points at the true cause.

use super::*;
use crate::tables::{gauges, series};
use crate::{assert_refused, raster};

#[test]
fn a_value_out_of_range_is_blamed_on_its_own_key() {
    let folder = ground("0 0").grid("map", [0.0; 2], 10.0, "0.3 4");
    let soil = |keys| folder.read(&format!("numerics.precision = 'f32'\n[infiltration]\nmm_per_hour = 5\n{keys}"));
    assert_refused(soil("suction = 0.1\ndeficit = 4"), &["line 7", "infiltration.deficit is `4`", "from 0 to 1"]);
    assert_refused(soil("suction = 0.1\ndeficit = 'map'"), &["line 7: infiltration.deficit", "cell (1, 0)", "0 to 1"]);
    assert_refused(soil("suction = 1e39\ndeficit = 0.3"), &["line 6: infiltration.suction", "precision"]);
}

#[test]
fn an_inflow_on_a_side_without_ground_says_so() {
    for kind in ["discharge", "level", "wave"] {
        let read =
            ground("0 nan / 0 nan").read(&format!("boundary = [{{ side = 'east', kind = '{kind}', value = 1 }}]"));
        assert_refused(read, &["line 3", "\"boundary 1\" touches no ground", "no data in any cell along it"]);
    }
}

#[test]
fn a_dated_series_is_refused_for_its_dates() {
    for (file, date) in [
        (
            "# USGS\nagency_cd\tsite_no\tdatetime\tq\n5s\t15s\t20d\t14n\nUSGS\t01\t2016-07-06 00:00\t45\n",
            "2016-07-06 00:00",
        ),
        ("Date,Time (GMT),Predicted (m),Verified (m)\n1989/09/20,04:00,2.55,2.426\n", "1989/09/20"),
        ("Datum;Abfluss\n06.07.2016;1,5\n07.07.2016;2,5\n", "06.07.2016"),
        ("2016-07-06T00:00:00Z,1\n2016-07-06T01:00:00Z,2\n", "2016-07-06T00:00:00Z"),
        ("Ordinate,Date,Flow\n1,06JUL2016 0100,5\n", "06JUL2016"),
    ] {
        assert_refused(series(file), &["dates or clock times", date, "seconds from the start"]);
    }
    assert_eq!(series("0,1,2016-07-06\n60,2,2016-07-07").unwrap(), [(0.0, 1.0), (60.0, 2.0)]);
    assert_refused(series("0,1,2016-07-06\n0,2,2016-07-07"), &["later than"]);

    let folder = ground("0 0").with("q.csv", "1467763200,1\n1467766800,2");
    let source = |series| folder.read(&format!("source = [{{ x = 5, y = 5, discharge = {series} }}]"));
    assert_refused(source("'q.csv'"), &["1467763200 s", "count from the start of the run"]);
    source("{ file = 'q.csv', beyond = 'hold' }").unwrap().warned(&["after the run's end"]);
}

#[test]
fn a_file_of_another_format_is_named_for_what_it_is() {
    for (start, format) in [
        (&b"CDF\x01\0\0\0\0\0\0\0\x0a"[..], "NetCDF"),
        (b"\x89HDF\r\n\x1a\n\0\0\0\0", "NetCDF-4"),
        (b"GRIB\0\0\0\x02\0\0", "GRIB"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"\0\0\x27\x0a\0\0\0\0", "shapefile"),
        (b"<VRTDataset rasterXSize=", "virtual raster"),
        (b"\x07\x91\x02\x03abcdefgh\x01\x05\x04\xff", "binary"),
    ] {
        assert_refused(series(start), &[format, "must be CSV"]);
        assert_refused(gauges(start), &[format]);
        assert_refused(raster(start), &[format]);
    }
    assert_refused(series(tiff(&north_up(&[]), &STORED, None)), &["TIFF"]);
}

#[test]
fn a_key_that_is_like_none_gets_the_list_and_no_guess() {
    for key in ["[[sediment]]", "[bridges]", "manning = 0.03"] {
        let message = ground("0").read(key).unwrap_err().to_string();
        assert!(
            message.contains("the keys here are `version`, `terrain`") && !message.contains("nearest"),
            "{message}"
        );
    }
    assert_refused(ground("0").read("[rainfall]"), &["the nearest known one is `rain`"]);
}

#[test]
fn the_advice_on_a_table_mends_it() {
    for (faulty, advice, mended) in [
        ("0,1,5\n1200,2,5", "by semicolons", "0;1,5\n1200;2,5"),
        ("0,1.5,7\n1200,2.5,7", "remove the other columns", "0,1.5\n1200,2.5"),
        ("0;1,5\n1.200;2.5", "without a thousands separator", "0;1,5\n1200;2.5"),
        ("0,1.5,\"a\n1200,2.5", "close it", "0,1.5,\"a\"\n1200,2.5"),
        ("# time in hours\n0,1.5\n1200,2.5", "`time_s`", "# time in hours\ntime_s,q\n0,1.5\n1200,2.5"),
        ("Min Stage\n0\t1.5\n20\t2.5", "in seconds", "24 hour storm\n0\t1.5\n1200\t2.5"),
    ] {
        assert_refused(series(faulty), &[advice]);
        assert_eq!(series(mended).unwrap(), [(0.0, 1.5), (1200.0, 2.5)], "{mended}");
    }
}

#[test]
fn a_header_is_sought_as_far_as_the_manual_says() {
    let table = |titles| series("title\n".repeat(titles) + "time,q\n0,1");
    assert_eq!(table(9_999).unwrap(), [(0.0, 1.0)]);
    assert_refused(table(10_000), &["line 10001"]);
    let grid = |words| raster("title ".repeat(words) + crate::ascii_grid::GRID);
    assert_eq!(grid(200).unwrap().values().len(), 6);
    assert_refused(grid(201), &["ESRI ASCII header"]);
}

#[test]
fn a_text_file_beyond_the_limit_is_refused_unread() {
    let folder = Folder::new().with("big.csv", "0,1\n".repeat(300));
    std::fs::File::options().write(true).open(folder.path("big.csv")).unwrap().set_len((128 << 20) + 1).unwrap();
    assert_refused(shallow_water::io::read_series(folder.path("big.csv")), &["big.csv", "128 MiB"]);
}
