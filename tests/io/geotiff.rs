//! GeoTIFF files that are put together tag by tag.

use std::io::Cursor;

use shallow_water::io::{Georeference, Raster};
use tiff_reader::{Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriter, WriteOptions};

use crate::{Folder, assert_refused, cells, raster};

pub const STORED: [f32; 6] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];

/// A 3 × 2 image with a strip per row. Rows beyond `values` are omitted, as in a sparse file.
pub fn tiff(tags: &[Tag], values: &[f32], mask: Option<[u8; 6]>) -> Vec<u8> {
    let mut file = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::auto()).unwrap();
    let image = ImageBuilder::new(3, 2).sample_type::<f32>().strips(1);
    let image = file.add_image(tags.iter().cloned().fold(image, ImageBuilder::tag)).unwrap();
    for row in 0..2 {
        match values.chunks(3).nth(row) {
            Some(values) => file.write_block(&image, row, values).unwrap(),
            None => file.write_block_sparse(&image, row).unwrap(),
        }
    }
    if let Some(mask) = mask {
        let image = file.add_image(ImageBuilder::new(3, 2).sample_type::<u8>().strips(2).overview()).unwrap();
        file.write_block(&image, 0, &mask).unwrap();
    }
    let mut bytes = file.finish().unwrap().into_inner();
    // The writer has no masks, so an overview's subfile type is changed to that of one.
    if let Some(at) = bytes.windows(9).position(|entry| entry == [254, 0, 4, 0, 1, 0, 0, 0, 1]) {
        bytes[at + 8] = 4;
    }
    bytes
}

/// Cells of 10 × 5 from the north-west corner (100, 210).
pub fn north_up(others: &[Tag]) -> Vec<Tag> {
    let scale = Tag::new(33550, TagValue::Double(vec![10.0, 5.0, 0.0]));
    let tiepoint = Tag::new(33922, TagValue::Double(vec![0.0, 0.0, 0.0, 100.0, 210.0, 0.0]));
    [&[scale, tiepoint], others].concat()
}

fn matrix([dx, skew, x]: [f64; 3], [dy, y]: [f64; 2]) -> Vec<Tag> {
    let rows = [[dx, skew, 0.0, x], [0.0, dy, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
    vec![Tag::new(34264, TagValue::Double(rows.concat()))]
}

pub fn keys(pairs: &[(u16, u16)]) -> Tag {
    let entries = pairs.iter().flat_map(|&(key, value)| [key, 0, 1, value]);
    Tag::new(34735, TagValue::Short([1, 1, 0, pairs.len() as u16].into_iter().chain(entries).collect()))
}

pub fn nodata(text: &str) -> Tag {
    Tag::new(42113, TagValue::Ascii(text.into()))
}

#[test]
fn every_orientation_is_read_from_the_south_west() {
    let north_first = [4.0, 5.0, 6.0, 1.0, 2.0, 3.0];
    for (tags, corner, values) in [
        (north_up(&[]), [100.0, 200.0], north_first),
        (north_up(&[keys(&[(1025, 2), (3072, 32632)])]), [95.0, 202.5], north_first),
        (matrix([10.0, 0.0, 100.0], [5.0, 200.0]), [100.0, 200.0], STORED.map(f64::from)),
        (matrix([-10.0, 0.0, 130.0], [-5.0, 210.0]), [100.0, 200.0], [6.0, 5.0, 4.0, 3.0, 2.0, 1.0]),
    ] {
        let folder = Folder::new();
        let original = raster(tiff(&tags, &STORED, None)).unwrap();
        original.write_geotiff(folder.path("copy")).unwrap();
        for raster in [original, Raster::read(folder.path("copy")).unwrap()] {
            let grid = raster.georeference();
            assert_eq!((grid.corner(), grid.dx(), grid.dy()), (corner, 10.0, 5.0));
            assert_eq!(raster.values(), values);
        }
    }
}

#[test]
fn nodata_is_the_tags_value_in_the_precision_of_the_samples() {
    for (tag, stored) in [
        ("-99999", -99999.0),
        ("-9999.9", -9999.9),
        ("-3.40282e+38", f32::MIN),
        ("nan", f32::NAN),
        ("-1.7e308", f32::NEG_INFINITY),
    ] {
        let bed = raster(tiff(&north_up(&[nodata(tag)]), &[0.0, 0.0, 0.0, stored, -9999.0, f32::NAN], None));
        assert_eq!(cells(&bed.unwrap())[..4], [None, Some(-9999.0), None, Some(0.0)], "{tag}");
    }
}

#[test]
fn masked_and_omitted_cells_have_no_data() {
    let masked = raster(tiff(&north_up(&[]), &STORED, Some([0, 255, 255, 255, 255, 0]))).unwrap();
    assert_eq!(cells(&masked), [Some(4.0), Some(5.0), None, None, Some(2.0), Some(3.0)]);
    let sparse = raster(tiff(&north_up(&[nodata("-1")]), &STORED[..3], None)).unwrap();
    assert_eq!(cells(&sparse), [None, None, None, Some(1.0), Some(2.0), Some(3.0)]);
}

#[test]
fn scale_and_offset_apply_after_nodata() {
    let xml = r#"<GDALMetadata><Item name="OFFSET" sample="0" role="offset">100</Item>
        <Item name="SCALE" sample="0" role="scale">0.5</Item></GDALMetadata>"#;
    let tags = north_up(&[Tag::new(42112, TagValue::Ascii(xml.into())), nodata("5")]);
    let folder = Folder::new();
    let path = folder.write("bed.tif", tiff(&tags, &STORED, None));
    assert_eq!(cells(&Raster::read(&path).unwrap())[..3], [Some(102.0), None, Some(103.0)]);
    folder.write("bed.tif.aux.xml", "<PAMRasterBand><NoDataValue>4</NoDataValue><Scale>2</Scale></PAMRasterBand>");
    assert_eq!(cells(&Raster::read(&path).unwrap())[..3], [None, Some(110.0), Some(112.0)]);
}

#[test]
fn only_aligned_cells_in_metres_make_a_grid() {
    let grid = |pairs: &[_]| raster(tiff(&north_up(&[keys(pairs)]), &STORED, None)).unwrap().georeference().clone();
    let utm = grid(&[(1024, 1), (3072, 32632)]);
    utm.check_metric().unwrap();
    assert_refused(grid(&[(1024, 2), (2048, 4326)]).check_metric(), &["input", "degrees", "gdalwarp"]);
    assert_refused(grid(&[(1024, 1), (3072, 2263)]).check_metric(), &["foot"]);
    assert_refused(grid(&[(1024, 1), (3072, 32767), (3076, 9002)]).check_metric(), &["feet"]);
    assert_refused(grid(&[(1024, 1), (3072, 32632), (4099, 9003)]).check_metric(), &["heights"]);
    assert_refused(grid(&[(1024, 1), (3072, 32633)]).check_same_grid(&utm), &["EPSG:32633"]);

    // At 60° north, Mercator doubles lengths.
    let mercator = [matrix([10.0, 0.0, 0.0], [5.0, 8_399_738.0]), vec![keys(&[(1024, 1), (3072, 3857)])]].concat();
    assert_refused(raster(tiff(&mercator, &STORED, None)).unwrap().georeference().check_metric(), &["2.00 times"]);
    assert_refused(raster(tiff(&matrix([10.0, 1.0, 0.0], [-5.0, 0.0]), &STORED, None)), &["rotated", "gdalwarp"]);
    assert_refused(raster(tiff(&[], &STORED, None)), &["without georeferencing"]);
}

#[test]
fn a_band_in_feet_makes_no_grid() {
    let xml = r#"<Item name="UNITTYPE" sample="0" role="unittype">ft</Item>"#;
    let bed = raster(tiff(&north_up(&[Tag::new(42112, TagValue::Ascii(xml.into()))]), &STORED, None));
    assert_refused(bed.unwrap().georeference().check_metric(), &["feet"]);
}

#[test]
fn a_citation_of_several_names_is_written_back() {
    let citation = Tag::new(34737, TagValue::Ascii("GCS Name = A|Datum = B||".into()));
    let directory = Tag::new(34735, TagValue::Short(vec![1, 1, 0, 1, 2049, 34737, 24, 0]));
    let bed = raster(tiff(&north_up(&[directory, citation]), &STORED, None)).unwrap();
    let folder = Folder::new();
    bed.write_geotiff(folder.path("copy")).unwrap();
    let bytes = std::fs::read(folder.path("copy")).unwrap();
    assert!(String::from_utf8_lossy(&bytes).contains("GCS Name = A|Datum = B|"));
}

#[test]
fn a_header_that_claims_too_much_is_refused() {
    let mut bytes = tiff(&north_up(&[]), &STORED, None);
    let width = bytes.windows(8).position(|entry| entry == [0, 1, 4, 0, 1, 0, 0, 0]).unwrap() + 8;
    bytes[width..width + 4].copy_from_slice(&3_000_000_000u32.to_le_bytes());
    assert_refused(Georeference::read(Folder::new().write("big.tif", bytes)), &["3000000000 × 2", "limit"]);
}
