//! The scale, the unit and the direction of a raster's values.

use shallow_water::io::{Georeference, Raster};

use super::*;
use crate::geotiff::keys;
use crate::{assert_refused, cells};

#[track_caller]
fn assert_bed(stepper: Stepper, metres: f64, context: &str) {
    assert_close(&stepper.state().bed().to_vec(), &SAMPLES.map(|sample| sample * metres), context);
}

fn utm_with(vertical: &[(u16, u16)]) -> Tag {
    keys(&[&[(1024, 1), (3072, 32632)], vertical].concat())
}

#[test]
fn an_ascii_grid_takes_its_scale_offset_and_nodata_from_its_sidecar() {
    let sidecar = band_sidecar("<NoDataValue>7</NoDataValue><Offset>-2</Offset><Scale>0.01</Scale>");
    for name in ["bed.aux.xml", "bed.AUX.XML"] {
        let folder = ground("1000 6125 7").with(name, &sidecar);
        assert_eq!(cells(&Raster::read(folder.path("bed")).unwrap()), [Some(8.0), Some(59.25), None]);
        folder.with(name, "").grid("bed", [0.0; 2], 10.0, "1 2").read("").unwrap().warned(&[name, "is empty"]);
    }
}

#[test]
fn the_sidecar_of_a_geotiff_comes_before_its_own_tags() {
    let xml = r#"<?xml version="1.0"?><PAMDataset><!-- <Scale>9</Scale> -->
        <SRS dataAxisToSRSAxisMapping="1,2">LOCAL_CS[&quot;site&quot;,UNIT[&quot;foot&quot;,0.3048]]</SRS>
        <GeoTransform> 7.0e+01, 2, 0, 44, 0, -2</GeoTransform>
        <PAMRasterBand band="2"><Scale>9</Scale></PAMRasterBand>
        <PAMRasterBand band="1"><UnitType>cm</UnitType></PAMRasterBand></PAMDataset>"#;
    let folder = Folder::new().tiff("bed", &[utm_with(&[]), band_unit("m")]).with("bed.aux.xml", xml);
    let cells = Georeference::read(folder.path("bed")).unwrap();
    assert_eq!((cells.corner(), cells.dx(), cells.dy()), ([70.0, 40.0], 2.0, 2.0));
    let stepper = folder.read("").unwrap().quiet();
    assert_close(&[stepper.grid().area(0, 0)], &[4.0 * FOOT * FOOT], "the area");
    assert_bed(stepper, 0.01, "the band's unit");

    let esri = r#"<Metadata domain="xml:ESRI" format="xml"><GeodataXform><SpatialReference>
        <WKT>GEOGCS["G",UNIT["Degree",0.0174]]</WKT></SpatialReference></GeodataXform></Metadata>"#;
    for (xml, cause) in [
        ("<SRS>EPSG:4326</SRS>", "degrees"),
        (esri, "degrees"),
        ("<GeoTransform>0,1,1,0,1,1</GeoTransform>", "run the same way"),
        ("<GeoTransform>0,1,0</GeoTransform>", "six numbers"),
        (
            "<Metadata><GeodataXform><SourceGCPs><Double>1</Double></SourceGCPs></GeodataXform></Metadata>",
            "control points",
        ),
        ("<PAMRasterBand><Scale>nan</Scale></PAMRasterBand>", "finite"),
        ("<SRS>", "bed.aux.xml: GDAL's metadata is not valid XML"),
    ] {
        folder.write("bed.aux.xml", format!("<PAMDataset>{xml}</PAMDataset>"));
        assert_refused(folder.read(""), &[cause]);
    }
}

#[test]
fn a_vertical_code_gives_the_unit_and_the_direction() {
    // From the EPSG dataset.
    for (vertical, metres) in [
        (&[(4096, 5773)][..], 1.0),
        (&[(4096, 8050)], FOOT),
        (&[(4096, 8052)], SURVEY_FOOT),
        (&[(4096, 8228)], FOOT),
        (&[(4096, 6360)], SURVEY_FOOT),
        (&[(4096, 5702)], SURVEY_FOOT),
        (&[(4096, 5754)], 0.304_800_749_1),
        (&[(4096, 6358)], -SURVEY_FOOT),
        (&[(4096, 8051)], -FOOT),
        (&[(4096, 5715)], -1.0),
        (&[(4096, 5866)], -1.0),
        (&[(4096, 5703), (4099, 9003)], SURVEY_FOOT),
        (&[(4096, 5702), (4099, 9001)], 1.0),
        (&[(4096, 5103), (4099, 9002)], FOOT),
        (&[(4096, 5101)], 1.0),
        (&[(4096, 32767), (4099, 1033)], 0.01),
        (&[(4099, 9014)], 1.8288),
    ] {
        let folder = Folder::new().tiff("bed", &[utm_with(vertical)]);
        assert_bed(folder.read("").unwrap().quiet(), metres, &format!("{vertical:?}"));
        assert_eq!(Raster::read(folder.path("bed")).unwrap().to_grid().is_ok(), metres == 1.0, "{vertical:?}");
    }
}

#[test]
fn text_gives_the_unit_and_the_direction_in_every_dialect() {
    let plane = r#"LOCAL_CS["site",UNIT["metre",1]]"#;
    for (prj, metres) in [
        (format!(r#"COMPD_CS["c",{plane},VERT_CS["v",UNIT["foot",0.3048],AXIS["Depth",DOWN]]]"#), -FOOT),
        (format!(r#"{plane},VERTCS["v",PARAMETER["Direction",-1.0],UNIT["Meter",1.0]]"#), -1.0),
        (format!(r#"COMPOUNDCRS["c",{plane},VERTCRS["v",AXIS["h (H)",up,LENGTHUNIT["cm",0.01]]]]"#), 0.01),
        (r#"vert_cs("v",unit("foot",0.3048))"#.into(), FOOT),
        ("EPSG:32632+8050".into(), FOOT),
        ("+proj=utm +zone=32 +datum=WGS84 +units=m +vunits=us-ft".into(), SURVEY_FOOT),
        ("Projection UTM\nZone 32\nDatum WGS84\nZunits FEET\nUnits METERS\nParameters".into(), SURVEY_FOOT),
        ("Projection UTM\nZone 32\nDatum WGS84\nZunits 100\nUnits METERS\nParameters".into(), 0.01),
    ] {
        assert_bed(Folder::new().tiff("bed", &[]).with("bed.prj", &prj).read("").unwrap().quiet(), metres, &prj);
    }
}

#[test]
fn a_tag_gives_the_unit_in_any_spelling() {
    for (unit, metres) in [
        ("metre", 1.0),
        ("Meters", 1.0),
        ("m a.s.l.", 1.0),
        ("mAOD", 1.0),
        ("m NAP", 1.0),
        ("mOD", 1.0),
        ("mTAW", 1.0),
        ("m+NAP", 1.0),
        ("meter(s)", 1.0),
        ("metres above sea level", 1.0),
        ("unknown", 1.0),
        ("Not Set", 1.0),
        ("(null)", 1.0),
        ("?", 1.0),
        ("Height", 1.0),
        ("cm", 0.01),
        ("Centimeters", 0.01),
        ("mm", 0.001),
        ("dm", 0.1),
        ("0.1 m", 0.1),
        ("in", 0.0254),
        ("ft", FOOT),
        ("Feet", FOOT),
        ("feet above NAVD88", FOOT),
        ("Elevation (ft)", FOOT),
        ("US survey foot", SURVEY_FOOT),
        ("Foot_US", SURVEY_FOOT),
        ("ftUS", SURVEY_FOOT),
        ("fathoms", 1.8288),
    ] {
        let item = |name| gdal_items(&format!(r#"<Item name="{name}" sample="0">{unit}</Item>"#));
        let sidecar = format!(r#"<PAMDataset><Metadata><MDI key="Z_UNITS">{unit}</MDI></Metadata></PAMDataset>"#);
        let tagged = [band_unit(unit), item("UNITS"), item("units"), item("VerticalUnits")];
        let tagged = tagged.map(|tag| Folder::new().tiff("bed", &[utm_with(&[(4096, 5773)]), tag]));
        for folder in tagged.into_iter().chain([Folder::new().tiff("bed", &[]).with("bed.aux.xml", sidecar)]) {
            assert_bed(folder.read("").unwrap().quiet(), metres, unit);
        }
    }
    let others =
        r#"<Item name="x#units">km</Item><Item name="HORIZONTAL_UNITS">ft</Item><Item name="positive">down</Item>"#;
    assert_bed(Folder::new().tiff("bed", &[gdal_items(others)]).read("").unwrap().quiet(), -1.0, "positive down");
}

#[test]
fn a_unit_that_is_not_understood_is_refused_until_the_case_gives_it() {
    for (tags, cause) in [
        (vec![band_unit("cubits")], "`cubits`"),
        (vec![band_unit("m*100")], "`m*100`"),
        (vec![band_unit("1/10 m")], "`1/10 m`"),
        (vec![utm_with(&[(4099, 9999)])], "EPSG:9999"),
        (vec![utm_with(&[(4096, 1234)])], "EPSG:1234"),
        (vec![utm_with(&[(4096, 6360)]), band_unit("metre")], "both"),
        (vec![utm_with(&[(4096, 6360), (4099, 9001)])], "both"),
    ] {
        let folder = Folder::new().tiff("bed", &tags);
        assert_refused(folder.read(""), &["line 1", cause, "terrain.height_unit = \"m\""]);
        assert_refused(Raster::read(folder.path("bed")).unwrap().to_grid(), &[cause]);
        assert_bed(folder.read("terrain.height_unit = \"m\"").unwrap().quiet(), 1.0, cause);
    }
}

#[test]
fn every_map_is_converted_from_its_own_unit() {
    let depths = |tags: &[Tag], key: &str| {
        let folder = Folder::new().with("bed", tiff(&north_up(&[]), &[-9.0; 6], None)).tiff("map", tags);
        folder.read(&format!("initial.{key} = 'map'")).unwrap().quiet().state().depth().to_vec()
    };
    let above = |bed: f64, metres: f64| SAMPLES.map(|sample| sample * metres - bed);
    assert_close(&depths(&[band_unit("ft")], "depth"), &above(0.0, FOOT), "depths in feet");
    assert_close(&depths(&[utm_with(&[(4096, 8050)])], "level"), &above(-9.0, FOOT), "levels in feet");
    assert_close(&depths(&[utm_with(&[(4096, 5715)])], "level"), &above(-9.0, -1.0), "levels downwards");
    assert_close(&depths(&[utm_with(&[(4096, 5715)])], "depth"), &above(0.0, 1.0), "depths have no direction");

    let soaked = |unit: &str, keys: &str| {
        let folder = Folder::new().tiff("bed", &[]).tiff("map", &[band_unit(unit)]);
        let mut stepper = folder.read(&format!("initial.level = 7\n[infiltration]\n{keys}"))?.quiet();
        stepper.run_until(3.6)?;
        Ok::<_, Error>(stepper.infiltrated().unwrap().to_vec())
    };
    for (unit, metres) in [("in/hr", 0.0254), ("cm/h", 0.01), ("mm h-1", 0.001), ("metre", 0.001)] {
        assert_close(&soaked(unit, "mm_per_hour = 'map'").unwrap(), &above(0.0, metres / 1000.0), unit);
    }
    assert_refused(soaked("cm", "mm_per_hour = 'map'"), &["line 5", "`cm`", "unit = \"mm/h\""]);
    let stated = soaked("cm", "mm_per_hour = { file = 'map', unit = \"mm/h\" }").unwrap();
    assert_close(&stated, &above(0.0, 1e-6), "the remedy");
    // Only the product of the suction and the deficit counts.
    let by_suction = soaked("cm", "mm_per_hour = 9\nsuction = 'map'\ndeficit = 0.5").unwrap();
    let by_deficit = soaked("%", "mm_per_hour = 9\nsuction = '50 cm'\ndeficit = 'map'").unwrap();
    assert_close(&by_suction, &by_deficit, "centimetres and percent");
}

#[test]
fn the_library_makes_no_field_of_heights_in_feet_and_keeps_their_unit_in_a_copy() {
    let folder = Folder::new().tiff("bed", &[]).tiff("map", &[band_unit("ft")]);
    let grid = Raster::read(folder.path("bed")).unwrap().to_grid().unwrap();
    let map = Raster::read(folder.path("map")).unwrap();
    map.write_geotiff(folder.path("copy.tif")).unwrap();
    map.write_ascii(folder.path("copy.asc")).unwrap();
    for name in ["map", "copy.tif", "copy.asc"] {
        assert_refused(Raster::read(folder.path(name)).unwrap().to_field::<f64>(&grid), &[name, "feet", "case file"]);
    }
}

#[test]
fn the_library_still_makes_a_field_in_feet_on_a_grid_in_feet() {
    let folder = Folder::new().tiff("bed", &[keys(&[(1024, 1), (3072, 2263), (4096, 6360)])]);
    let grid = shallow_water::MacGrid::uniform([3, 2], 100.0..130.0, 200.0..210.0).unwrap();
    let bed = Raster::read(folder.path("bed")).unwrap();
    assert_eq!(bed.to_field::<f64>(&grid).unwrap().to_vec(), SAMPLES);
    assert_refused(bed.to_field::<f64>(folder.read("").unwrap().quiet().grid()), &["US survey foot", "not metres"]);
}

#[test]
fn levels_above_another_datum_are_doubted() {
    let folder = Folder::new()
        .with("bed", tiff(&north_up(&[utm_with(&[(4096, 5703)])]), &[0.0; 6], None))
        .tiff("map", &[utm_with(&[(4096, 7968)])]);
    folder.read("initial.level = 'map'").unwrap().warned(&["1929", "1988", "not shifted"]);
    folder.read("initial.depth = 'map'").unwrap().quiet();
}
