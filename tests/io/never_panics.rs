//! Whatever a file holds, a reader returns something sound or an error that names the file.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use shallow_water::io::{Case, Error, Gaps, Quantity, Raster, RatingFile, SeriesFile, Totals};

use crate::ascii_grid::GRID;
use crate::geotiff::{STORED, keys, nodata, north_up, tiff};
use crate::tables::{gauges, series};
use crate::{Folder, raster};

const SYSTEMS: &[&str] = &[
    r#"COMPD_CS["c",PROJCS["p",GEOGCS["g",DATUM["d",SPHEROID["s",6378137,298.3]],PRIMEM["m",0],UNIT["d",0.0174533]],PROJECTION["Albers"],PARAMETER["standard_parallel_1",30],PARAMETER["standard_parallel_2",45],PARAMETER["false_northing",10000],UNIT["ft",0.3048]],VERT_CS["v",UNIT["m",1],AUTHORITY["EPSG","5715"]]]"#,
    "+proj=lcc +lat_0=44 +lat_1=45 +lat_2=46 +k=1 +y_0=100000 +a=6378137 +b=6356752 +to_meter=0.5",
    "+proj=stere +lat_0=90 +lat_ts=70 +x_0=100000 +ellps=GRS80 +vunits=ft",
    "+proj=merc +lat_ts=10 +k=1.0 +y_0=1000000 +R=6378137",
    "+proj=aeqd +lat_0=10 +x_0=1000000",
    "Projection UTM\nZone 12\nDatum NAD83\nUnits 3.28\nZunits 100\nYshift 0",
    "EPSG:2263+6360",
];
const SIDECAR: &str = r#"<PAMDataset><SRS>EPSG:7415</SRS><GeoTransform>1,2,0,3,0,-2</GeoTransform>
    <PAMRasterBand band="1"><UnitType>0.1 m</UnitType><Scale>1e10</Scale><Offset>-5</Offset></PAMRasterBand></PAMDataset>"#;

/// Text made of the pieces that the parsers look for.
fn pieces(pieces: &'static str) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces.split('~').collect::<Vec<_>>()), 0..40).prop_map(|parts| parts.concat())
}

/// `original` with a few bytes changed, and sometimes cut short.
fn damaged(original: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let changes = prop::collection::vec((any::<Index>(), prop_oneof![any::<u8>(), 0..5u8, b'0'..=b'9']), 0..5);
    (changes, prop::option::weighted(0.1, any::<Index>())).prop_map(move |(changes, cut)| {
        let mut bytes = original.clone();
        for (at, byte) in changes {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(cut.map_or(usize::MAX, |at| at.index(original.len())));
        bytes
    })
}

fn is_sound<T>(result: Result<T, Error>, check: impl Fn(T) -> bool) -> bool {
    result.map_or_else(|error| error.path().is_some(), check)
}

fn is_sound_raster(raster: Raster) -> bool {
    let grid = raster.georeference();
    is_sound(grid.check_metric(), |()| true)
        && grid.check_same_grid(grid).is_ok()
        && !raster.values().iter().any(|value| value.is_infinite())
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn tables(bytes in prop_oneof![
        prop::collection::vec(any::<u8>(), 0..100),
        damaged(b"name;x;y\n1;1,5;2\n2;3.000,5;4\n".to_vec()),
        pieces("0~1~234~1e999~.~,~,~;~\t~ ~\n~\n~\r~\"~#~-~−~é~\u{feff}~time~name~x~y~m").prop_map(String::into_bytes),
    ]) {
        prop_assert!(is_sound(series(&bytes), |rows| !rows.is_empty() && rows.is_sorted_by(|a, b| a.0 < b.0)));
        prop_assert!(is_sound(gauges(&bytes), |sites| sites.iter().all(|(name, [x, y])| !name.is_empty() && x.is_finite() && y.is_finite())));
    }

    #[test]
    fn dated_tables(bytes in prop_oneof![
        damaged(b"Date;Time (UTC+1);q\n6.7.2016;04:00:00.5;1,5\n07JUL2016;2400;-\n20160709;1:15 PM;2\n".to_vec()),
        damaged(b"# //RATING EXPANSION=logarithmic OFFSET1=0.9\nh\tq\n1\t2\n3\t4e1\n".to_vec()),
        pieces("2016-07-06~06/07/16~20160706~Jul~04:00~1~99~T~Z~+~-~:~.~,~,~;~\t~ ~\n~\n~é~time~year,month,day~(~)~#~EST").prop_map(String::into_bytes),
    ]) {
        let folder = Folder::new();
        let path = folder.write("s.csv", bytes);
        let file = SeriesFile::new(&path).start("2016-07-06 Europe/Rome".parse().unwrap());
        for file in [file.clone(), file.clone().end(9.0).column(2), file.gaps(Gaps::Bridge).totals(Totals::Preceding).unit("mm")] {
            prop_assert!(is_sound(file.read(Quantity::Rate), |(series, _)| series.value(0.0).is_finite()));
        }
        prop_assert!(is_sound(RatingFile::new(&path).read(), |(curve, _)| curve.len() >= 2));
    }

    #[test]
    fn ascii_grids(bytes in prop_oneof![
        damaged(GRID.into()),
        pieces("ncols ~nrows ~xllcenter ~yllcorner ~cellsize ~1 ~2\n~-1 ~1e30 ~nan ~é").prop_map(String::into_bytes),
    ]) {
        prop_assert!(is_sound(raster(bytes), is_sound_raster));
    }

    #[test]
    fn geotiffs(bytes in damaged(tiff(&north_up(&[keys(&[(1024, 1), (3072, 32632)]), nodata("2")]), &STORED, Some([1; 6])))) {
        prop_assert!(is_sound(raster(bytes), is_sound_raster));
    }

    #[test]
    fn sidecars_and_headings(
        (name, bytes) in prop_oneof![
            (Just("bed.prj"), select(SYSTEMS).prop_flat_map(|text| damaged(text.into()))),
            (Just("bed.asc.aux.xml"), damaged(SIDECAR.into())),
            (Just("q.csv"), pieces("m~3~-1~/~ ~_~(~)~[~s~in~cfs~1000~0~.~é~³~x~cubic~us~ft~per~acre~Cum").prop_map(|heading| {
                format!("time;{heading}\n0;1\n9;2").into_bytes()
            })),
        ],
    ) {
        let folder = Folder::new();
        folder.write("q.csv", "0,1\n9,2");
        folder.write(name, bytes);
        let bed = Raster::read(folder.write("bed.asc", GRID));
        prop_assert!(is_sound(bed, |bed| bed.write_ascii(folder.path("copy")).is_ok() && bed.write_geotiff(folder.path("copy")).is_ok()));
        let text = "terrain.bed = 'bed.asc'\ntime.end = 9\ninitial.level = 'bed.asc'\nrain.mm_per_hour = 'q.csv'";
        let stepper = Case::read(folder.write("case.toml", text)).and_then(|case| case.stepper::<f64>());
        prop_assert!(is_sound(stepper, |stepper| stepper.state().volume().is_finite()));
    }

    #[test]
    fn prj_files(prj in pieces("PROJCS~GEOGCS~UNIT~AUTHORITY~EPSG~[~[~]~,~\"~1~é~ ~\n~Units")) {
        let folder = Folder::new();
        folder.write("bed.prj", prj);
        prop_assert!(is_sound_raster(Raster::read(folder.write("bed.asc", GRID)).unwrap()));
    }
}
