//! What a raster's coordinates and values measure, and whether its lengths are those on the ground.

use super::crs::{Crs, Said, Surface, agreed_unit};
use super::error::{Error, ErrorKind, Result, WARP_OPTIONS};
use super::georeference::Georeference;
use super::metadata::Labels;
use super::units::{Quantity, Unit};

/// How far a map's lengths may be from the true ones.
const MAX_STRETCH: f64 = 1.02;
const UNMEASURED: &str = "stretches lengths here by an unknown amount";

/// Why a raster's cells are no rectangles of known size on the ground.
pub(super) fn needs_warping(reason: String, source_system: &str) -> ErrorKind {
    let advice = format!(
        "reproject it to a north-up system in metres, such as the local UTM zone, with terrain.crs in a case file or \
         `gdalwarp {source_system}-t_srs EPSG:<code> -r bilinear {WARP_OPTIONS}`"
    );
    ErrorKind::NotMetric { reason, advice }
}

impl Georeference {
    /// Checks that lengths and heights are metres on the ground, as the solver needs. A
    /// [`Case`](super::Case) converts other units by itself.
    ///
    /// A raster with no coordinate system is taken to be in metres.
    ///
    /// # Errors
    /// [`ErrorKind::NotMetric`] for degrees, feet and other units; for depths that count downwards;
    /// for a unit or a system that is not understood; for a projection of the world, such as
    /// Mercator's, where it stretches lengths by over 2%; and, with no coordinate system, for cells
    /// under 0.001 at what looks like a longitude and latitude.
    pub fn check_metric(&self) -> Result<(), Error> {
        let unit = self.checked_coordinate_unit()?;
        if !unit.is_metre() {
            let reason = format!("uses {}, not metres", unit.name);
            let advice = "read it through a case file, which converts lengths and heights; gdalwarp leaves the heights";
            return Err(self.error(ErrorKind::NotMetric { reason, advice: advice.into() }));
        }
        match self.height_unit() {
            Said::Unclear(reason) => Err(self.unclear(reason, "terrain.height_unit")),
            _ => self.check_heights_are_in(&Unit::metre()),
        }
    }

    /// Refuses heights that are known to be anything but upwards in the `wanted` unit.
    pub(super) fn check_heights_are_in(&self, wanted: &Unit) -> Result<()> {
        let reason = match self.height_unit() {
            Said::Unit(unit) if !unit.is_like(wanted) => {
                format!("uses {} for its heights, not {}", unit.name, wanted.name)
            }
            _ if self.points_down() => "holds depths that count downwards, not heights".into(),
            _ => return Ok(()),
        };
        let advice = "read it through a case file, which converts them; gdalwarp does not".into();
        Err(self.error(ErrorKind::NotMetric { reason, advice }))
    }

    /// The error for a unit that a `key` of the case file can settle.
    pub(super) fn unclear(&self, reason: String, key: &str) -> Error {
        let advice = format!("correct the file, or give the unit in the case file, as in {key} = \"m\"");
        self.error(ErrorKind::NotMetric { reason, advice })
    }

    /// The unit of the coordinates: the system's, or the one that was stated for it, or the metre.
    pub(super) fn coordinate_unit(&self) -> Unit {
        let own = self.crs.as_ref().and_then(|crs| crs.plane_unit().unit());
        own.or(self.stated_unit.as_ref()).cloned().unwrap_or_else(Unit::metre)
    }

    /// That unit, if lengths in it are lengths on the ground.
    pub(super) fn checked_coordinate_unit(&self) -> Result<Unit> {
        /// A laboratory's grid this fine would lie near its own origin.
        const FINEST_IN_METRES: f64 = 1e-3;
        let warp = |reason: String| Err(self.error(needs_warping(reason, "")));
        let Some(crs) = &self.crs else {
            return match self.resemblance_to_degrees(FINEST_IN_METRES) {
                Some(reason) => Err(self.error(needs_warping(reason, "-s_srs EPSG:4326 "))),
                None => Ok(self.coordinate_unit()),
            };
        };
        match (crs.surface(), crs.plane_unit()) {
            (Surface::Degrees, _) => warp("uses degrees, not metres".into()),
            (Surface::Geocentric, _) => warp("has coordinates from the Earth's centre".into()),
            (_, Said::Unclear(reason)) if self.stated_unit.is_none() => {
                Err(self.unclear(reason.clone(), "terrain.coordinate_unit"))
            }
            (Surface::World(name), _) => match self.undue_stretch(crs) {
                Some(how) if how != UNMEASURED => warp(format!("is in the projection {name}, which {how}")),
                // The user may know it for a local one.
                Some(how) if self.stated_unit.is_none() => warp(format!(
                    "is in the projection {name}, which {how} (if it keeps them, say so with \
                     terrain.coordinate_unit = \"m\")"
                )),
                _ => Ok(self.coordinate_unit()),
            },
            (Surface::Regional, _) => Ok(self.coordinate_unit()),
        }
    }

    /// How the projection errs here, if by too much or by an unknown amount. It completes "which …".
    pub(super) fn undue_stretch(&self, crs: &Crs) -> Option<String> {
        let ([west, south], [east, north]) = (self.corner(), self.far_corner());
        let middle = [0.5 * (west + east), 0.5 * (south + north)];
        match crs.stretch(&[[west, south], [east, south], [west, north], [east, north], middle]) {
            Some(stretch) if stretch > MAX_STRETCH => Some(format!("makes lengths here {stretch:.2} times too long")),
            Some(stretch) if stretch.recip() > MAX_STRETCH => {
                Some(format!("makes lengths here {:.2} times too short", stretch.recip()))
            }
            Some(_) => None,
            None => Some(UNMEASURED.into()),
        }
    }

    /// Why a raster with no system and no stated unit, and with cells under `finest`, may be in degrees.
    pub(super) fn resemblance_to_degrees(&self, finest: f64) -> Option<String> {
        let [x, y] = self.corner().map(f64::abs);
        let extent = (self.nx() as f64 * self.dx()).max(self.ny() as f64 * self.dy());
        let is_on_the_globe = x <= 360.0 && y <= 90.0 && x.max(y) > extent.max(5.0);
        (self.crs.is_none() && self.stated_unit.is_none() && self.dx() < finest && is_on_the_globe).then(|| {
            format!(
                "names no coordinate system, and its cells of {} at {:?} look like degrees",
                self.dx(),
                self.corner()
            )
        })
    }

    /// What the tags say of the unit of values that measure `quantity`.
    pub(super) fn tagged_unit(&self, quantity: Quantity) -> Said {
        self.labels.units.iter().fold(Said::Nothing, |said, tag| match (said, quantity.tagged_unit(tag)) {
            (unclear @ Said::Unclear(_), _) => unclear,
            (_, None) => Said::unknown_unit(tag),
            (Said::Nothing, Some(unit)) => Said::Unit(unit),
            (Said::Unit(first), Some(second)) => agreed_unit(first, second),
        })
    }

    /// What the tags and the vertical system say of the unit of heights.
    pub(super) fn height_unit(&self) -> Said {
        match (self.tagged_unit(Quantity::Length), self.crs.as_ref().map_or(Said::Nothing, Crs::height_unit)) {
            // A system in metres often just names the datum of values in another unit.
            (Said::Unit(tagged), Said::Unit(own)) if !own.is_metre() => agreed_unit(own, tagged),
            (Said::Nothing, own) => own,
            (tagged, _) => tagged,
        }
    }

    pub(super) fn points_down(&self) -> bool {
        self.labels.points_down || self.crs.as_ref().is_some_and(Crs::points_down)
    }

    /// The same cells, for values that are no heights, in the `unit` given.
    pub(super) fn for_values(&self, unit: Option<&str>) -> Self {
        let mut cells = self.clone();
        cells.crs = self.crs.as_ref().map(Crs::without_heights);
        cells.labels = Labels { units: unit.into_iter().map(String::from).collect(), points_down: false };
        cells
    }

    /// The same cells, for heights in metres above the same datum.
    pub(super) fn for_levels(&self, unit: Option<&str>) -> Self {
        let mut cells = self.for_values(unit);
        cells.crs = self.crs.as_ref().map(Crs::with_heights_in_metres);
        cells
    }
}
