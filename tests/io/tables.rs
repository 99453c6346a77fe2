//! Series and gauges as people save them.

use shallow_water::io::{Error, read_gauges, read_series};

use crate::{Folder, assert_refused, encodings};

pub fn series(content: impl AsRef<[u8]>) -> Result<Vec<(f64, f64)>, Error> {
    read_series(Folder::new().write("table.csv", content))
}

pub fn gauges(content: impl AsRef<[u8]>) -> Result<Vec<(String, [f64; 2])>, Error> {
    let sites = read_gauges(Folder::new().write("table.csv", content))?;
    Ok(sites.iter().map(|site| (site.name().to_owned(), site.position())).collect())
}

#[test]
fn every_form_of_a_series_reads_alike() {
    for form in [
        "time_s,q\n0,1.5\n1200,-2.125\n",
        "0,1.5\n1200,-2.125",
        "Inflow, 2020\n\nTIME (S),Q m³/s\n\n0, 1.5\n,\n1200 , -2.125,\n",
        "Inflow of 2020\n0,1.5\n1.2e3,-2.125\n",
        "sep=;\nZeit;Abfluß\ns;m³/s\n0;1,5\n1200;-2,125\n;\n",
        "0,0;1,5\n1.200,0;-2,125\n",
        "0\t1,5\n1\u{a0}200\t-2,125\n",
        "# time q\n  0   1.5\n# peak\n1200 \t-2.125\n",
        "Time (s) Flow (m3/s)\n0,0 1,5\n1200,0 -2,125\n",
        "\"t\",\"q\"\n\"0\",\"1.5\"\n\"1,200\",\"-2.125\"\n",
        "t,q\n0,\"1,5\"\n1200,\"-2,125\"\n",
        "Q(t),time,note\n1.5,0,start\n-2.125,1200,\"a, b\"\n",
        ",time,q\n0,0,1.5\n1,1200,-2.125\n",
    ] {
        for file in encodings(form) {
            assert_eq!(series(file).expect(form), [(0.0, 1.5), (1200.0, -2.125)], "{form}");
        }
    }
}

#[test]
fn a_doubtful_series_is_refused_with_its_line_and_cause() {
    for (form, parts) in [
        ("t,q\n\n0,1\n\n\n5,n/a\n", &["table.csv, line 6", "n/a"][..]),
        ("t,q\n0,1\n#DIV/0!,9\n9,2\n", &["line 3", "#DIV/0!"]),
        ("#NV;1\n5;2\n9;2\n", &["line 1", "#NV"]),
        ("0,1\n#####,2\n", &["line 2", "#####"]),
        ("0,1O\n5,2\n", &["line 1", "1O"]),
        ("O,1\n5,2\n", &["line 1", "`O`"]),
        ("t,q\n0,\n5,2\n", &["line 2", "no number"]),
        ("t,q\n0,nan\n", &["line 2", "finite"]),
        ("0,1\n9,1\n5,1\n", &["line 3", "later than the 9 s"]),
        ("t,q\n0,1,5\n", &["line 2", "semicolons"]),
        ("0;1\n600;2\n1.200;3\n", &["line 3", "1.2 or 1200"]),
        ("0;0,5\n10;1.125\n", &["line 2", "ambiguous"]),
        ("0,\"1,200\"\n", &["line 1", "ambiguous"]),
        ("time_h,q\n0,1\n", &["line 1", "time_h", "seconds"]),
        ("time,q\nmin,m3/s\n0,1\n", &["min", "seconds"]),
        ("time,q\n00:00,1\n00:10,2\n", &["line 2", "00:00", "seconds"]),
        ("0,1\n5,2,\"peak\n9,1\n", &["line 2", "quote"]),
        ("time,q\n", &["no rows"]),
    ] {
        for file in encodings(form) {
            assert_refused(series(file), parts);
        }
    }
    assert_refused(series(b"PK\x03\x04"), &["workbook"]);
}

#[test]
fn every_form_of_gauges_reads_alike() {
    for form in [
        "name,x_m,y_m\nBrücke 1,4.521,1.196\n#2,5.125,2.375\n",
        "Brücke 1,4.521,1.196\n#2,5.125,2.375\n",
        "Pegel\nNAME;X_M;Y_M\nBrücke 1;4,521;1,196\n\n#2;5,125;2,375\n",
        "Brücke 1;4.521;1.196\n#2;5.125;2.375\n",
        "Northing\tEasting\tID\tStation name\n1.196\t4.521\t7\tBrücke 1\n2.375\t5.125\t8\t#2\n",
        "name x y\n\"Brücke 1\" 4.521 1.196\n#2 5.125 2.375\n",
    ] {
        let expected = [("Brücke 1".to_owned(), [4.521, 1.196]), ("#2".to_owned(), [5.125, 2.375])];
        for file in encodings(form) {
            assert_eq!(gauges(file).expect(form), expected, "{form}");
        }
    }
    assert_eq!(gauges("007,1,2\n").unwrap()[0].0, "007");
    assert_eq!(gauges("Мост,1,2\n").unwrap()[0].0, "Мост");
}

#[test]
fn doubtful_gauges_are_refused_with_their_line_and_cause() {
    assert_refused(gauges("a,1,2\nb,3,4\na,5,6\n"), &["line 3", "line 1", "same name"]);
    assert_refused(gauges("name,x,y\n,1,2\n"), &["line 2", "no name"]);
    assert_refused(gauges("name,x,y\na,?,?\nb,1,2\n"), &["line 2", "x_m"]);
    assert_refused(gauges("a,?,?\nb,1,2\n"), &["line 1", "x_m"]);
    assert_refused(gauges("a,1O,2O\nb,1,2\n"), &["line 1", "1O"]);
    assert_refused(gauges("a,1,2\nb,3,4\nTotal,4,6\n"), &["line 3", "sums"]);
    assert_refused(gauges("\"a\nb\",1,2\n"), &["line 1", "one line"]);
    assert_refused(gauges("x,y\n1,2\n"), &["`name`"]);
    assert_refused(gauges("name,lat,lon\na,47,8\n"), &["lat", "metres"]);
    assert_refused(gauges("name,x,y\na,1,5,2,5\n"), &["line 2", "semicolons"]);
    assert_refused(gauges(b"\xcc\xee\xf1\xf2,1,2\n"), &["line 1", "UTF-8"]);
}
