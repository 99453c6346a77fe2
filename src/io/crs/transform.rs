//! From the coordinates of one system to those of another. Heights are left as they are.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::datum::Helmert;
use super::method::{Role, Spelling};
use super::projection::{Earth, Projection};
use super::system::{Horizontal, Said, Surface};
use crate::io::error::excerpt;

pub(in crate::io) struct Transform {
    from: Chart,
    shift: Option<[Proj; 2]>,
    to: Chart,
    /// What had to be assumed of the datums.
    pub(in crate::io) doubt: Option<String>,
}

/// How a system's coordinates stand for a longitude from Greenwich and a latitude, in radians.
enum Chart {
    Angles { degrees_per_unit: f64, prime_meridian: f64 },
    Map { map_and_globe: Box<[Proj; 2]>, metres: f64 },
}

impl Transform {
    /// Each system comes with its name. The error completes "it cannot be reprojected, since …".
    pub(super) fn new(from: (&Horizontal, &str), to: (&Horizontal, &str)) -> Result<Self, String> {
        let ((from, own), (to, theirs)) = (Chart::named(from)?, Chart::named(to)?);
        if own.has_datum_of(theirs) {
            return Ok(Self { from, shift: None, to, doubt: None });
        }
        let datums = format!("the datums `{}` and `{}`", excerpt(&own.datum), excerpt(&theirs.datum));
        let unknown = || format!("the shift between {datums} is not known");
        let ties = own.tie().zip(theirs.tie()).ok_or_else(unknown)?;
        if ties == ([0.0; 7], [0.0; 7]) {
            let doubt = format!("{datums} are taken to coincide, which may be a few metres off");
            return Ok(Self { from, shift: None, to, doubt: Some(doubt) });
        }
        let shift = tied(own, ties.0).zip(tied(theirs, ties.1)).ok_or_else(unknown)?;
        let doubt = format!(
            "it is shifted between {datums} by Helmert's formula, which is mostly some metres off, and far more for a \
             datum with regional variants; to do better, reproject it with the national grid of shifts"
        );
        Ok(Self { from, shift: Some(shift.into()), to, doubt: Some(doubt) })
    }

    /// As [`new`](Self::new), but a longitude and a latitude mean the same on both datums.
    pub(super) fn unshifted(from: (&Horizontal, &str), to: (&Horizontal, &str)) -> Result<Self, String> {
        Ok(Self { from: Chart::named(from)?.0, shift: None, to: Chart::named(to)?.0, doubt: None })
    }

    /// Nothing, where either system does not reach.
    pub(in crate::io) fn apply(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let mut angles = self.from.angles(point)?;
        if let Some([from, to]) = &self.shift {
            angles = convert(from, to, angles)?;
        }
        self.to.point(angles)
    }
}

impl Chart {
    fn named<'a>((system, name): (&'a Horizontal, &str)) -> Result<(Self, &'a Earth), String> {
        Self::of(system).ok_or(format!("too little is known of {name}"))
    }

    fn of(system: &Horizontal) -> Option<(Self, &Earth)> {
        if system.surface == Surface::Degrees {
            let (earth, degrees_per_unit) = system.globe.as_ref()?;
            return Some((
                Self::Angles { degrees_per_unit: *degrees_per_unit, prime_meridian: earth.prime_meridian },
                earth,
            ));
        }
        let projection = system.upright_projection().filter(|_| !matches!(system.unit, Said::Unclear(_)))?;
        // A parameter that was passed over would move every point.
        projection.parameters.iter().all(|(name, value)| Spelling::of(name).is_some() || *value == 0.0).then_some(())?;
        let text = projection.proj_string().or_else(|| oblique_mercator(projection))?;
        let map_and_globe = Box::new(projection.map_and_globe(&text)?);
        Some((Self::Map { map_and_globe, metres: system.metres() }, &projection.earth))
    }

    fn angles(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        match self {
            Self::Angles { degrees_per_unit, prime_meridian } => {
                let [longitude, latitude] = [x * degrees_per_unit + prime_meridian, y * degrees_per_unit];
                (longitude.abs() <= 540.0 && latitude.abs() <= 90.0).then(|| [longitude, latitude].map(f64::to_radians))
            }
            Self::Map { map_and_globe, metres } => {
                convert(&map_and_globe[0], &map_and_globe[1], [x * metres, y * metres])
            }
        }
    }

    fn point(&self, angles: [f64; 2]) -> Option<[f64; 2]> {
        match self {
            Self::Angles { degrees_per_unit, prime_meridian } => {
                Some([angles[0].to_degrees() - prime_meridian, angles[1].to_degrees()].map(|x| x / degrees_per_unit))
            }
            Self::Map { map_and_globe, metres } => {
                Some(convert(&map_and_globe[1], &map_and_globe[0], angles)?.map(|x| x / metres))
            }
        }
    }
}

fn convert(from: &Proj, to: &Proj, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
    let is_finite = |point: &[f64; 2]| point.iter().all(|coordinate| coordinate.is_finite());
    is_finite(&[x, y]).then(|| transform_xy(from, to, x, y).ok())?.map(Into::into).filter(is_finite)
}

fn tied(earth: &Earth, tie: Helmert) -> Option<Proj> {
    let tie = tie.map(|number| number.to_string()).join(",");
    Proj::from_proj_string(&format!("+proj=longlat {} +towgs84={tie}", earth.figure())).ok()
}

/// Hotine's projection, whose stretch is not measured. Along a parallel it is the Swiss one.
fn oblique_mercator(projection: &Projection) -> Option<String> {
    let is_centred = projection.is("Hotine_Oblique_Mercator_Azimuth_Center");
    (is_centred || projection.is("Hotine_Oblique_Mercator")).then_some(())?;
    let (azimuth, meridian) = (projection.get(Role::Azimuth)?, projection.central_meridian());
    let skew = projection.get(Role::Skew).unwrap_or(azimuth);
    let method = match is_centred {
        true if (azimuth - 90.0).abs().max((skew - 90.0).abs()) < 1e-9 => format!("somerc +lon_0={meridian}"),
        true => format!("omerc +lonc={meridian} +alpha={azimuth} +gamma={skew}"),
        false => format!("omerc +lonc={meridian} +alpha={azimuth} +gamma={skew} +no_uoff"),
    };
    let [latitude, scale, x, y] =
        [Role::Latitude, Role::Scale, Role::Easting, Role::Northing].map(|role| projection.get(role));
    Some(format!("+proj={method} +lat_0={} +k={} +x_0={} +y_0={}", latitude?, scale?, x?, y?))
}
