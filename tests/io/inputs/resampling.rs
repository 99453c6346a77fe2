//! Terrain in cells of another size or extent, maps on other grids, and gzip. The expected values are exact geometry.

use std::io::Write;

use flate2::write::GzEncoder;
use shallow_water::io::{Georeference, Raster, Regrid, Resampling};

use super::*;
use crate::{assert_refused, cells, raster};

const FOUR_BY_FOUR: &str = "1 2 5 5/3 4 5 5/0 0 nan 8/0 4 nan nan";

#[test]
fn a_larger_cell_is_the_mean_of_its_pixels_where_they_cover_half() {
    let coarse = |rows| bed(&ground(rows).read("terrain.cell_size = 20").unwrap().quiet());
    assert_eq!(coarse(FOUR_BY_FOUR), [Some(1.0), None, Some(2.5), Some(5.0)]);
    assert_eq!(coarse("1 nan/3 nan"), [Some(2.0)]);
    let stepper = ground("0 3 6/0 3 6/0 3 6").read("terrain.cell_size = '1500 cm'").unwrap().quiet();
    assert_close(&stepper.state().bed().to_vec(), &[1.0, 5.0, 1.0, 5.0], "pixels that are shared");
    ground("1").read("terrain.cell_size = 2").unwrap().warned(&["terraces"]);
}

#[test]
fn an_extent_cuts_at_the_nearest_pixels_unless_the_cells_are_new() {
    let folder = ground(FOUR_BY_FOUR);
    let place = |text: &str| {
        let cells = folder.case(text).unwrap().georeference().clone();
        (cells.corner(), [cells.nx(), cells.ny()])
    };
    assert_eq!(place("terrain.extent = [11, 19, 29, 42]"), ([10.0, 20.0], [2, 2]));
    assert_eq!(bed(&folder.read("terrain.extent = [11, 19, 29, 42]").unwrap().quiet()), [4.0, 5.0, 2.0, 5.0].map(Some));
    assert_eq!(place("terrain.extent = [1, 2, 40, 39]\nterrain.cell_size = 12"), ([1.0, 3.0], [3, 3]));
    assert_eq!(place("terrain.cell_size = 12"), ([0.0, 4.0], [3, 3]));
    let wider = folder.read("terrain.extent = [-10, 30, 10, 40]").unwrap().warned(&["beyond the raster"]);
    assert_eq!(bed(&wider), [None, Some(1.0)]);
    for (text, cause) in [
        ("terrain.extent = [70, 80, 90, 90]", "50 m from the raster"),
        ("terrain.extent = [0, 40, 40, 0]", "west, south, east and north"),
        ("terrain.extent = [0, 40]", "four numbers"),
        ("terrain.cell_size = 100", "no cell"),
        ("terrain.cell_size = 0", "positive"),
        ("terrain.cell_size = 1e-9", "too large"),
    ] {
        assert_refused(folder.read(text), &["line 3", text.split(' ').next().unwrap(), cause]);
    }
}

#[test]
fn no_mean_hides_a_mark_or_a_value_out_of_range() {
    let stepper = ground("1 3/-9999 5").read("terrain.cell_size = 20").unwrap().warned(&["-9999", "no data"]);
    assert_eq!(bed(&stepper), [Some(3.0)]);
    ground("1 1/-3000 1").read("terrain.cell_size = 20").unwrap().warned(&["3001 m below"]);
    let fine = |rows| ground("0").grid("map", [0.0; 2], 5.0, rows);
    assert_refused(fine("1 1/1 -1").read("friction.manning = 'map'"), &["friction.manning", "map", "-1.0"]);
    assert_eq!(depths(&fine("2 2/2 -9999").read("initial.level = 'map'").unwrap().quiet()), [2.0]);
}

#[test]
fn a_map_on_another_grid_is_averaged_and_a_depth_keeps_its_volume() {
    let folder = ground("0 0 0").grid("map", [-5.0, 0.0], 10.0, "2 4 nan");
    assert_eq!(depths(&folder.read("initial.depth = 'map'").unwrap().quiet()), [3.0, 2.0, 0.0]);
    assert_eq!(depths(&folder.read("initial.level = 'map'").unwrap().quiet()), [3.0, 4.0, 0.0]);
    assert_refused(folder.read("rain = { mm_per_hour = 1, pattern = 'map' }"), &["map", "no data for cell (2, 0)"]);
}

#[test]
fn a_rotated_raster_keeps_its_integral() {
    for degrees in [27.0f64, 90.0, 135.0, 180.0, -60.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let turn = format!("3,{},{},4,{},{}", 10.0 * cos, 5.0 * sin, 10.0 * sin, -5.0 * cos);
        let folder = Folder::new()
            .tiff("bed", &[])
            .with("bed.aux.xml", format!("<PAMDataset><GeoTransform>{turn}</GeoTransform></PAMDataset>"));
        let grid = Regrid::new().with_cell_size(1.0).cells(folder.path("bed")).unwrap();
        let (map, _) = Raster::read_onto(folder.path("bed"), &grid, Resampling::MeanWithZeros).unwrap();
        assert_close(&[cells(&map).into_iter().flatten().sum()], &[21.0 * 50.0], &turn);
        // The middle of the file's last pixel.
        let [x, y] = [3.0 + 25.0 * cos + 7.5 * sin - grid.corner()[0], 4.0 + 25.0 * sin - 7.5 * cos - grid.corner()[1]];
        assert_eq!(map.values()[y as usize * grid.nx() + x as usize], 6.0, "{turn}");
        if degrees == 27.0 {
            folder.read("").unwrap().warned(&["rotated", "7.07107"]);
        }
    }
}

#[test]
fn a_large_raster_is_read_in_bands_that_leave_no_seam() {
    let (folder, nx, ny) = (Folder::new(), 3000, 180);
    let plane = (0..nx * ny).map(|k| (k / nx) as f64 + 0.5).collect();
    let fine = Raster::new(Georeference::new([nx, ny], [0.0; 2], [1.0; 2]).unwrap(), plane).unwrap();
    fine.write_geotiff(folder.path("bed")).unwrap();
    let stepper = folder.read("terrain.cell_size = 6\nterrain.extent = [6, 0, 12, 180]").unwrap().quiet();
    let expected: Vec<_> = (0..30).map(|j| 6.0 * f64::from(j) + 3.0).collect();
    assert_close(&stepper.state().bed().to_vec(), &expected, "a plane");
}

#[test]
fn a_text_with_too_few_values_is_refused_even_if_they_are_not_needed() {
    let folder = Folder::new()
        .with("bed", "ncols 2 nrows 200000 xllcorner 0 yllcorner 0 cellsize 1\n".to_owned() + &"1 ".repeat(399_999));
    assert_refused(folder.read("terrain.extent = [0, 199999, 2, 200000]"), &["found 399999"]);
}

#[test]
fn a_gzipped_raster_is_the_same_and_keeps_its_sidecars() {
    let packed = |content: &[u8]| {
        let mut encoder = GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(content).unwrap();
        encoder.finish().unwrap()
    };
    let text = "ncols 100 nrows 100 xllcorner 0 yllcorner 0 cellsize 1\n".to_owned() + &"7 ".repeat(10_000);
    for plain in [text.clone().into_bytes(), tiff(&north_up(&[]), &STORED, None)] {
        let mut bytes = packed(&plain);
        assert_eq!(cells(&raster(&bytes).unwrap()), cells(&raster(&plain).unwrap()));
        assert_refused(raster(&bytes[..bytes.len() - 9]), &["input"]);
        *bytes.iter_mut().nth_back(5).unwrap() ^= 1;
        assert_refused(raster(&bytes), &["input", "checksum"]);
    }
    let folder = Folder::new().with("a.asc.gz", packed(text.as_bytes())).with("a.prj", "EPSG:4326");
    let folder = folder.with("a.asc.aux.xml", band_sidecar("<Scale>2</Scale>"));
    let read = Raster::read(folder.path("a.asc.gz")).unwrap();
    assert_eq!(read.values()[0], 14.0);
    assert_refused(read.georeference().check_metric(), &["degrees"]);
}

#[test]
fn a_run_resumes_only_on_the_same_cells_and_buildings() {
    let folder = ground(FOUR_BY_FOUR);
    let run = |keys: &str, resume| {
        let case = folder.case(&format!("output.picture = false\ncheckpoint.interval = 300\n{keys}")).unwrap();
        case.run(folder.path("out")).resume(resume).execute()
    };
    let size = "terrain.cell_size = 20\n";
    let house = "[[building]]\npolygon = [[1, 1], [19, 1], [19, 19], [1, 19]]\n";
    run(size, false).unwrap();
    run(size, true).unwrap();
    for changed in [String::new(), format!("{size}{house}"), format!("{size}{house}height = 1")] {
        assert_refused(run(&changed, true), &["checkpoint.bin"]);
    }
}
