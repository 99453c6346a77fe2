//! Where a raster's cells lie among points, and among those of another system.

use super::bounds::Bounds;
use super::crs::{Crs, Likeness, Transform};
use super::georeference::Georeference;

/// Enough steps along a side to follow its curve in another projection.
const LATTICE_STEPS: usize = 32;

impl Georeference {
    /// Those of a raster that is not tilted.
    pub(super) fn bounds(&self) -> Bounds {
        Bounds { least: self.corner(), greatest: self.far_corner() }
    }

    /// Points all over the raster, its corners among them.
    pub(super) fn lattice(&self) -> impl Iterator<Item = [f64; 2]> {
        let steps = |count: usize| (0..=LATTICE_STEPS).map(move |step| (step * count) as f64 / LATTICE_STEPS as f64);
        steps(self.ny()).flat_map(move |j| steps(self.nx()).map(move |i| self.point_at([i, j])))
    }

    /// Its bounds in the system of `other`.
    pub(super) fn bounds_in(&self, other: &Self) -> Option<Bounds> {
        match other.route(self.crs.as_ref(), other.crs.as_ref()).ok()?.0 {
            Some(transform) => Bounds::of(self.lattice().filter_map(|point| transform.apply(point))),
            None => Bounds::of(self.lattice()),
        }
    }

    /// The way between two systems, of which one is that of these cells, and what had to be assumed. There is
    /// nothing to do if they are one, or if either is absent. The error completes "…, since".
    pub(super) fn route(
        &self,
        from: Option<&Crs>,
        to: Option<&Crs>,
    ) -> Result<(Option<Transform>, Option<String>), String> {
        let Some((from, to)) = from.zip(to) else { return Ok((None, None)) };
        // Likeness tells no datums of degrees apart.
        let are_angles = from.full_turn().and(to.full_turn()).is_some();
        match self.compare(from, to) {
            Likeness::Same if !are_angles => Ok((None, None)),
            Likeness::Untold => {
                let doubt =
                    "its coordinate system is written otherwise than the terrain's, and is taken to be the same";
                Ok((None, Some(doubt.into())))
            }
            _ => {
                let mut transform = from.transform_to(to)?;
                let doubt = transform.doubt.take();
                Ok((Some(transform), doubt))
            }
        }
    }
}
