//! Maps of classes, and their tables.

use shallow_water::io::ClassTable;

use super::*;
use crate::{assert_refused, encodings};

/// Two cells: one where class 1 covers most, though 5 is the mean, and one with a tie of 9 and 5.
fn cover() -> Folder {
    ground("0 0").grid("cover", [0.0; 2], 5.0, "1 1 9 5/9 nan 5 9")
}

#[test]
fn a_cell_has_the_value_of_the_class_that_covers_most() {
    let folder = cover().with("t.csv", "class,depth (cm)\n1,25\n5,50\n9,75");
    let read = |keys: &str| folder.read(&format!("initial.depth = {{ classes = 'cover', {keys} }}"));
    for keys in ["table = 't.csv'", "table = { 1 = 0.25, 5 = 0.5 }", "table = { 1 = 25 }, default = 50, unit = 'cm'"] {
        assert_eq!(depths(&read(keys).unwrap().quiet()), [0.25, 0.5], "{keys}");
    }
    assert_refused(read("table = { 1 = 1 }"), &["initial.depth", "cover", "class 5", "cell (1, 0)", "`default`"]);
    assert_refused(read("table = { 1 = -1 }"), &["initial.depth.table.1", "not negative"]);
    assert_refused(read("table = { one = 1 }"), &["whole number"]);
    assert_refused(read("table = 't.csv', column = 'n'"), &["t.csv", "`depth (cm)`"]);
    assert_refused(read("default = 1"), &["initial.depth.table"]);
    assert_refused(folder.read("infiltration.mm_per_hour = { classes = 'cover', table = 't.csv' }"), &["depth (cm)"]);
    let blurred = ground("0").grid("cover", [0.0; 2], 10.0, "1.5");
    assert_refused(
        blurred.read("friction.manning = { classes = 'cover', table = {}, default = 1 }"),
        &["1.5", "whole"],
    );
}

#[test]
fn each_key_finds_its_own_column() {
    let folder = cover().with("t.csv", "code,n,Ksat (mm/h)\n1,0.03,2.5\n5,0.1,4\n");
    let map = "{ classes = 'cover', table = 't.csv' }";
    let stepper =
        folder.read(&format!("initial.depth = 1\ninfiltration.mm_per_hour = {map}\nfriction.manning = {map}"));
    let mut stepper = stepper.unwrap().quiet();
    stepper.run_until(3.6).unwrap();
    assert!((200.0 - stepper.state().volume() - 100.0 * 6.5e-6).abs() < 1e-10);
    assert_refused(folder.read(&format!("initial.depth = {map}")), &["t.csv", "`column`"]);
    folder.write("t.csv", "class,manning\n1,0.03\n5,0.1\n");
    folder.read(&format!("infiltration.mm_per_hour = {map}")).unwrap().warned(&["headed `manning`"]);
}

#[test]
fn a_table_is_read_as_agencies_and_spreadsheets_write_it() {
    let read = |content: &[u8], column| ClassTable::read(Folder::new().write("t", content), column);
    let mut tables = encodings("Klasse;Fläche;n\n11;Wasser;0,02\n41;Wald, dicht;0,15\n");
    for text in [
        "11 0.02\n41 0.15",
        "n,class\n0.02,11\n0.15,41",
        "NLCD,description,landuse,N\n11,water,11,0.02\n41,forest,41,0.15\n0,none,0,-999",
        ",class,value\n0,11.0,0.02\n1,41.0,0.15\n2,41.0,0.15",
    ] {
        tables.push(text.into());
    }
    let attributes = b"OID,Value,Count,n\n0,11,500,0.02\n1,41,70,0.15";
    for table in tables.iter().map(|table| read(table, None)).chain([read(attributes, Some("N"))]) {
        let table = table.unwrap();
        assert_eq!([11.0, 41.0, 0.0].map(|class| table.get(class)), [Some(0.02), Some(0.15), None]);
    }
    assert_refused(read(attributes, None), &["`Count`", "`column`"]);
    assert_refused(read(b"1,0.1\n1,0.2", None), &["line 2", "another value"]);
    assert_refused(read(b"class,n\n1,0,1\n2,0,2", None), &["line 2", "more numbers"]);
    assert_refused(read(b"0.1,1\n0.2,2\n3,x", None), &["line 3"]);
}
