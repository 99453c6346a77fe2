//! Weirs and culverts in a case are those of the library.

use shallow_water::forcing::{Culvert, Series, Weir};

use super::ground;
use crate::assert_refused;

const LINE: [[f64; 2]; 2] = [[20.0, 0.0], [20.0, 20.0]];
const ENDS: [[f64; 2]; 2] = [[5.0, 5.0], [35.0, 5.0]];

#[test]
fn structures_are_those_of_the_library() {
    let folder = ground("0 0 0 0/0 0 0 0")
        .grid("level", [0.0; 2], 10.0, "2 2 1 1/2 2 1 1")
        .with("dike.geojson", r#"{"type": "LineString", "coordinates": [[20, 0, 1.2], [20, 20, 1.8]]}"#);
    let read = |text: &str| folder.read(&format!("initial.level = 'level'\n{text}")).unwrap().stepper;
    let sloping = Weir::with_heights(LINE, [1.2, 1.8]);
    let gate = Weir::new(LINE, Series::linear([(0.0, 2.0), (600.0, 0.0)]).unwrap());
    let pipe = Culvert::round(ENDS, 0.5).with_inverts([0.2, 0.1]).with_manning(0.02).with_entrance_loss(0.9);
    let duct = Culvert::rectangular(ENDS, 2.0, 1.0).with_inlet_control([0.03, 1.0, 0.1, 0.9]).one_way();
    let (line, piped) = ("points = [[20, 0], [20, 20]]", "diameter = '50 cm'\ninverts = [0.2, 0.1]\nmanning = 0.02");
    let boxed = "width = 2\nheight = 1\ninlet_control = [0.03, 1, 0.1, 0.9]\none_way = true";
    for (weir_keys, weir, culvert_keys, culvert) in [
        (format!("{line}\ncrest = 1.5\ncoefficient = 1.4"), Weir::new(LINE, 1.5).with_coefficient(1.4), boxed, &duct),
        (format!("{line}\ncrest = [1.2, 1.8]"), sloping.clone(), &format!("{piped}\nentrance_loss = 0.9"), &pipe),
        ("points = 'dike.geojson'".into(), sloping, boxed, &duct),
        (format!("{line}\ncrest_series = [[0, 2], [600, 0]]"), gate, boxed, &duct),
    ] {
        let mut found =
            read(&format!("[[weir]]\n{weir_keys}\n[[culvert]]\npoints = [[5, 5], [35, 5]]\n{culvert_keys}"));
        let mut expected = read("");
        expected.set_weir("weir 1", weir).and(expected.set_culvert("culvert 1", culvert.clone())).unwrap();
        found.run_until(5.0).and(expected.run_until(5.0)).unwrap();
        assert_eq!(found.budget(), expected.budget(), "{weir_keys}");
        assert!(found.budget().accounts.iter().all(|account| account.net() > 0.0), "{weir_keys}");
    }
}

#[test]
fn bad_structures_name_their_key() {
    let (weir, culvert) = ("[[weir]]\npoints = [[20, 0], [20, 10]]", "[[culvert]]\npoints = [[5, 5], [35, 5]]");
    for (text, parts) in [
        (weir.to_owned(), ["weir", "crest"]),
        (format!("{weir}\ncrest = [1, 2, 3]"), ["crest", "needs 2"]),
        (format!("{culvert}\nwidth = 1"), ["culvert", "height"]),
        (format!("{culvert}\ndiameter = 0"), ["diameter", "positive"]),
        ("[[culvert]]\npoints = [[5, 5], [6, 5]]\ndiameter = 1".to_owned(), ["culvert", "one cell"]),
    ] {
        assert_refused(ground("0 0 0 0").read(&text), &parts);
    }
}
