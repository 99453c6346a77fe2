//! Boundaries on the edge of the data.

use super::*;
use crate::assert_refused;

/// Level ground of 40 m by 30 m amid no data, with a hole of one cell.
fn plateau() -> Folder {
    let (none, full) = ("nan nan nan nan nan nan", "nan 0 0 0 0 nan");
    ground(&format!("{none} / {full} / nan 0 nan 0 0 nan / {full} / {none}"))
}

/// The length of each boundary, from its first flow: Manning's law gives 1 m²/s.
fn lengths(places: &[&str], rest: &str) -> Vec<f64> {
    let outlet = |place| format!("{{ {place}, kind = 'normal-depth', slope = 1e-4 }},");
    let outlets: String = places.iter().map(outlet).collect();
    let text = format!("initial.depth = 1\nfriction.manning = 0.01\nboundary = [{outlets}]\n{rest}");
    let mut stepper = plateau().read(&text).unwrap().quiet();
    stepper.step(1e-3).unwrap();
    (1..=places.len()).map(|k| stepper.account(&format!("boundary {k}")).unwrap().outflow / 1e-3).collect()
}

#[test]
fn lines_and_polygons_take_their_faces_and_the_edge_has_the_rest() {
    assert_close(&lengths(&["side = 'edge'"], ""), &[140.0], "without the hole");
    let places =
        ["side = 'edge'", "points = [[10, 5], [10, 45]]", "polygon = [[47, 20], [55, 20], [55, 40], [47, 40]]"];
    assert_close(&lengths(&places, ""), &[90.0, 30.0, 20.0], "all three");
    let house = "building = [{ polygon = [[30, 10], [50, 10], [50, 20], [30, 20]] }]";
    assert_close(&lengths(&["side = 'edge'"], house), &[110.0], "without the house's walls");
}

#[test]
fn rain_leaves_by_the_edge() {
    let case = "rain.mm_per_hour = 50\nboundary = [{ side = 'edge', kind = 'outfall' }]";
    let mut stepper = ground("nan 9 nan nan / 9 6 3 nan / nan 9 nan nan").read(case).unwrap().quiet();
    stepper.run_until(600.0).unwrap();
    assert!(stepper.budget().outflow() > 0.5 * stepper.budget().inflow());
}

#[test]
fn a_misplaced_boundary_is_refused() {
    let read = |place: &str| plateau().read(&format!("boundary = [{{ {place}, kind = 'outfall' }}]"));
    assert_refused(read("points = [[90, 10], [90, 40]]"), &["points", "misses the ground", "45 m"]);
    let hole = "polygon = [[19, 19], [31, 19], [31, 31], [19, 31]]";
    assert_refused(read(hole), &["line 3", "misses the edge of the data", "9 m away"]);
    assert_refused(read("side = 'west', points = [[10, 5], [10, 45]]"), &["points", "leave `side` out"]);
    assert_refused(read("side = 'edge', from = 10"), &["from", "`points`"]);
    assert_refused(read("name = 'nowhere'"), &["side", "points", "polygon"]);
}
