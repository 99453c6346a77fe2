//! Rain by zones, and the frames that a program gives.

use shallow_water::forcing::Rain;

use super::rain_grids::STILL;
use super::*;
use crate::assert_refused;

/// Three cells and a solid one, on a finer map of zones.
fn zoned() -> Folder {
    let folder =
        Folder::new().with("bed", "ncols 4 nrows 1 xllcorner 0 yllcorner 0 cellsize 10 nodata_value 9\n0 0 0 9");
    let folder = folder.grid("zones", [0.0; 2], 5.0, "7 7 2 7 0 0 5 5/7 2 2 2 0 0 5 5");
    folder.with("rain.csv", "time_s,North (mm/h),South (in/h),Hill (mm/h)\n0,6,1,0\n300,18,0,0\n600,0,0,0\n")
}

#[test]
fn each_zone_gets_its_own_series() {
    let ramp = "{ points = [[0, 0], [600, 24]], between = 'linear' }";
    for keys in [
        "rain.mm_per_hour = 'rain.csv'\nrain.columns = { 7 = 'North', 2 = 'South', 0 = 4 }".into(),
        format!("rain.mm_per_hour = {{ 0 = 0, 7 = {ramp}, 2 = {{ file = 'rain.csv', column = 'South' }}, 9 = 50 }}"),
    ] {
        let mut stepper = zoned().read(&format!("{STILL}rain.zones = 'zones'\n{keys}")).unwrap().stepper;
        stepper.run_until(600.0).unwrap();
        let expected = [2e-3, 0.0254 / 12.0, 0.0];
        assert_close(&depths(&stepper), &expected, &keys);
        assert_close(
            &[stepper.budget().account("rain").unwrap().inflow],
            &[100.0 * (expected[0] + expected[1])],
            &keys,
        );
    }
}

#[test]
fn no_zone_is_guessed() {
    for (keys, parts) in [
        ("rain.mm_per_hour = 'rain.csv'", &["rain.mm_per_hour", "rain.columns"][..]),
        ("rain.mm_per_hour = { file = 'rain.csv' }", &["rain.mm_per_hour", "rain.columns"]),
        ("rain.mm_per_hour = { 7 = 1, 0 = 2 }", &["rain.zones", "class 2", "cell (1, 0)"]),
        ("rain.mm_per_hour = { 7 = 1, 07 = 2 }", &["twice"]),
        ("rain.mm_per_hour = { 7 = 1, 2 = -2, 0 = 0 }", &["rain.mm_per_hour.2"]),
        ("rain.mm_per_hour = 5\nrain.columns = { 7 = 2 }", &["must be a file"]),
        ("rain.mm_per_hour = 'rain.csv'\nrain.columns = { 7 = 'West' }", &["rain.csv", "`West`"]),
        ("rain.mm_per_hour = { 7 = 1 }\nrain.pattern = 2", &["rain.pattern"]),
    ] {
        assert_refused(zoned().read(&format!("rain.zones = 'zones'\n{keys}")), parts);
    }
}

#[test]
fn the_library_refuses_what_is_no_zone_or_frame() {
    let mut stepper = ground("0 0").read("").unwrap().quiet();
    for zone in [0.5, 2.0, -1.0] {
        assert!(stepper.set_rain(Rain::zoned([1e-6, 2e-6], zone)).is_err(), "{zone}");
    }
    for times in [&[][..], &[0.0], &[1.0, 1.0], &[0.0, f64::NAN]] {
        assert!(Rain::<f64>::frames(times.to_vec(), |_, _, _| Ok(())).is_err(), "{times:?}");
    }
    for bad in [-1e-9, f64::NAN] {
        let rain = Rain::frames([0.0, 1.0, 2.0], move |frame, _, rates| {
            rates.fill([bad, 1e-5][frame]);
            Ok(())
        });
        stepper.set_rain(rain.unwrap()).unwrap();
        assert!(stepper.step(2.0).is_err() && stepper.time() == 0.0, "{bad}");
    }
}
