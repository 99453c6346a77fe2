//! ESRI shapefiles: the shapes, and the files beside them.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape as Stored, ShapeReader};

use super::dbf;
use super::feature::{Feature, Shape};
use crate::io::crs::Crs;
use crate::io::error::{Error, ErrorKind, Result, with_file};
use crate::io::raster::read_prj;
use crate::io::text::Text;

pub(super) const SIGNATURE: [u8; 4] = [0, 0, 0x27, 0x0a];

/// The file of a shapefile that has some ending.
pub(super) fn part(path: &Path, ending: &str) -> Option<PathBuf> {
    [ending.to_owned(), ending.to_uppercase()]
        .map(|ending| path.with_extension(ending))
        .into_iter()
        .find(|path| path.is_file())
}

pub(super) fn read(path: &Path) -> Result<(Vec<Feature>, Option<Crs>)> {
    let shapes = stored_shapes(path)?;
    let records = match part(path, "dbf") {
        None => vec![Some(Vec::new()); shapes.len()],
        Some(table) => with_file(&table, || {
            let code_page = part(path, "cpg").map(|path| Text::read(&path)).transpose()?;
            let records = dbf::parse(&fs::read(&table)?, code_page.as_ref().map_or("", |text| &text.content))?;
            ErrorKind::check_count("rows, one for each shape", shapes.len(), records.len())?;
            Ok(records)
        })?,
    };
    let kept = (1..).zip(shapes).zip(records).filter_map(|(shape, record)| Some((shape, record?)));
    let features =
        kept.map(|((number, shape), attributes)| Ok(Feature { number, shapes: shapes_of(shape)?, attributes }));
    Ok((features.collect::<Result<_>>()?, read_prj(path)?))
}

fn stored_shapes(path: &Path) -> Result<Vec<Stored>> {
    let damaged = |cause: shapefile::Error| Error::from(ErrorKind::conflict(format!("damaged shapefile: {cause}")));
    let open = |path: &Path| File::open(path).map(BufReader::new);
    // The length is in words of two bytes.
    let claimed = 2 * i64::from(ShapeReader::new(open(path)?).map_err(damaged)?.header().file_length);
    if !(0..=path.metadata()?.len() as i64).contains(&claimed) {
        return Err(ErrorKind::conflict("the shapefile is cut short").into());
    }
    // After an edit only the index tells the shapes from what is left of the old ones.
    let Some(index) = part(path, "shx") else {
        return ShapeReader::new(open(path)?).and_then(ShapeReader::read).map_err(damaged);
    };
    let mut reader =
        ShapeReader::with_shx(open(path)?, open(&index)?).map_err(|cause| damaged(cause).in_file(&index))?;
    (0..).map_while(|number| reader.read_nth_shape(number)).collect::<Result<_, _>>().map_err(damaged)
}

fn shapes_of(stored: Stored) -> Result<Vec<Shape>> {
    fn flat(point: &impl HasXY) -> [f64; 2] {
        [point.x(), point.y()]
    }
    fn points<P: HasXY>(points: &[P]) -> Vec<Shape> {
        points.iter().map(|point| Shape::Point(flat(point))).collect()
    }
    fn lines<P: HasXY>(parts: &[Vec<P>], height: fn(&P) -> f64) -> Vec<Shape> {
        parts.iter().map(|part| Shape::line(part.iter().map(|p| [p.x(), p.y(), height(p)]).collect())).collect()
    }
    fn polygon<P: HasXY>(rings: &[PolygonRing<P>]) -> Vec<Shape> {
        vec![Shape::polygon(rings.iter().map(|ring| ring.points().iter().map(flat).collect()).collect())]
    }
    Ok(match stored {
        Stored::NullShape => Vec::new(),
        Stored::Point(point) => points(&[point]),
        Stored::PointM(point) => points(&[point]),
        Stored::PointZ(point) => points(&[point]),
        Stored::Multipoint(all) => points(all.points()),
        Stored::MultipointM(all) => points(all.points()),
        Stored::MultipointZ(all) => points(all.points()),
        Stored::Polyline(line) => lines(line.parts(), |_| f64::NAN),
        Stored::PolylineM(line) => lines(line.parts(), |_| f64::NAN),
        Stored::PolylineZ(line) => lines(line.parts(), |point| point.z),
        Stored::Polygon(area) => polygon(area.rings()),
        Stored::PolygonM(area) => polygon(area.rings()),
        Stored::PolygonZ(area) => polygon(area.rings()),
        Stored::Multipatch(_) => {
            return Err(ErrorKind::unsupported("a multipatch", "export its footprints as polygons").into());
        }
    })
}
