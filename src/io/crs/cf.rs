//! Projections as the grid mappings of the CF conventions, appendix F.

use super::method::Role;
use super::projection::Projection;

/// A grid mapping's name and its numeric attributes.
pub(in crate::io) struct GridMapping {
    pub(in crate::io) name: &'static str,
    pub(in crate::io) numbers: Vec<(&'static str, Vec<f64>)>,
}

impl GridMapping {
    /// For coordinates in a unit of so many `metres`, if a mapping says exactly what the projection does.
    pub(super) fn of(projection: &Projection, metres: f64) -> Option<Self> {
        let number = |role| projection.get(role).unwrap_or(0.0);
        let (longitude, scale) = (vec![number(Role::Longitude)], projection.get(Role::Scale).unwrap_or(1.0));
        let origin = ("latitude_of_projection_origin", vec![number(Role::Latitude)]);
        let meridian = ("longitude_of_central_meridian", longitude.clone());
        let centre = ("longitude_of_projection_origin", longitude.clone());
        let central_scale = ("scale_factor_at_projection_origin", vec![scale]);
        let first = projection.get(Role::FirstParallel).unwrap_or(number(Role::Latitude));
        let parallels =
            ("standard_parallel", [first].into_iter().chain(projection.get(Role::SecondParallel)).collect());
        let (name, mut numbers) = match projection.method?.proj {
            "tmerc" => {
                ("transverse_mercator", vec![origin, meridian, ("scale_factor_at_central_meridian", vec![scale])])
            }
            "lcc" if scale == 1.0 => ("lambert_conformal_conic", vec![origin, meridian, parallels]),
            "aea" => ("albers_conical_equal_area", vec![origin, meridian, parallels]),
            "laea" => ("lambert_azimuthal_equal_area", vec![origin, centre]),
            "aeqd" => ("azimuthal_equidistant", vec![origin, centre]),
            "ortho" => ("orthographic", vec![origin, centre]),
            "stere" if projection.is("Polar_Stereographic") => {
                let parallel = projection.polar_parallel();
                let pole = (origin.0, vec![90f64.copysign(parallel)]);
                let scale = if parallel.abs() == 90.0 { central_scale } else { (parallels.0, vec![parallel]) };
                ("polar_stereographic", vec![pole, ("straight_vertical_longitude_from_pole", longitude), scale])
            }
            "stere" => ("stereographic", vec![origin, centre, central_scale]),
            _ => return None,
        };
        let earth = &projection.earth;
        let figure = match earth.inverse_flattening {
            0.0 => vec![("earth_radius", earth.radius)],
            flattening => vec![("semi_major_axis", earth.radius), ("inverse_flattening", flattening)],
        };
        let shared = [
            ("false_easting", number(Role::Easting) / metres),
            ("false_northing", number(Role::Northing) / metres),
            ("longitude_of_prime_meridian", earth.prime_meridian),
        ];
        numbers.extend(shared.into_iter().chain(figure).map(|(name, value)| (name, vec![value])));
        Some(Self { name, numbers })
    }
}
