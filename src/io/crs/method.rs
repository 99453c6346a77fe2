//! The methods of projection, under the names that each format gives them.

use super::wkt::plain;

#[derive(Debug, PartialEq)]
pub(super) struct Method {
    /// The name in version 1 of well-known text.
    pub(super) name: &'static str,
    /// EPSG's and ESRI's names, as [`plain`] gives them.
    aliases: &'static str,
    /// The values of GeoTIFF's `ProjMethodGeoKey`.
    geotiff: &'static [u16],
    /// The name in PROJ, or nothing if the stretch is not to be measured.
    pub(super) proj: &'static str,
    /// Whether it is made to show the whole world, and so stretches most of it.
    pub(super) is_for_the_world: bool,
}

const fn regional(name: &'static str, aliases: &'static str, geotiff: &'static [u16], proj: &'static str) -> Method {
    Method { name, aliases, geotiff, proj, is_for_the_world: false }
}

const fn world(name: &'static str, aliases: &'static str, geotiff: &'static [u16], proj: &'static str) -> Method {
    Method { is_for_the_world: true, ..regional(name, aliases, geotiff, proj) }
}

const METHODS: &[Method] = &[
    regional(
        "Transverse_Mercator",
        "gausskruger transversemercatorcomplex transversemercator3d transverse",
        &[1],
        "tmerc",
    ),
    regional(
        "Lambert_Conformal_Conic",
        "lambertconformalconic1sp lambertconformalconic2sp lambertconicconformal1sp lambertconicconformal2sp",
        &[8, 9],
        "lcc",
    ),
    regional("Albers_Conic_Equal_Area", "albers albersequalarea", &[11], "aea"),
    regional("Lambert_Azimuthal_Equal_Area", "", &[10], "laea"),
    regional("Azimuthal_Equidistant", "", &[12], "aeqd"),
    regional("Equidistant_Conic", "", &[13], "eqdc"),
    regional("Stereographic", "", &[14], "stere"),
    regional(
        "Polar_Stereographic",
        "polarstereographicvarianta polarstereographicvariantb stereographicnorthpole stereographicsouthpole",
        &[15],
        "stere",
    ),
    regional("Oblique_Stereographic", "doublestereographic", &[16], "sterea"),
    regional("Cassini_Soldner", "cassini", &[18], "cass"),
    regional("Gnomonic", "", &[19], "gnom"),
    regional("Orthographic", "", &[21], "ortho"),
    regional("Polyconic", "americanpolyconic", &[22], "poly"),
    regional("Transverse_Mercator_South_Orientated", "", &[27], ""),
    regional("Hotine_Oblique_Mercator", "hotineobliquemercatorvarianta", &[3], ""),
    regional("Hotine_Oblique_Mercator_Azimuth_Center", "hotineobliquemercatorvariantb", &[9815], ""),
    regional("Laborde_Oblique_Mercator", "", &[4], ""),
    regional("New_Zealand_Map_Grid", "", &[26], ""),
    world("Mercator", "mercator1sp mercator2sp mercatorvarianta mercatorvariantb", &[7], "merc"),
    world("Mercator_Auxiliary_Sphere", "popularvisualisationpseudomercator", &[], "merc"),
    world("Equirectangular", "equidistantcylindrical equidistantcylindricalspherical platecarree", &[17], "eqc"),
    world("Cylindrical_Equal_Area", "lambertcylindricalequalarea lambertcylindricalequalareaspherical", &[28], "cea"),
    world("Sinusoidal", "", &[24], "sinu"),
    world("Miller_Cylindrical", "", &[20], "mill"),
    world("Robinson", "", &[23], "robin"),
    world("Mollweide", "", &[], "moll"),
    world("Equal_Earth", "", &[], "eqearth"),
];

/// Parts of the names of the other methods of national and local grids, which stretch little.
const OTHER_REGIONAL: &str = "krovak lambertazimuthal lambertconic lambertconformal transversemercator obliquemercator \
    rectifiedskew swissoblique cassini polarstereographic azimuthalequidistant colombiaurban planocartesiano guam \
    tunisia bonnesouth local stateplane omerc somerc nzmg";

impl Method {
    pub(super) fn named(name: &str) -> Option<&'static Self> {
        let name = plain(name);
        let has_alias = |method: &Self| method.aliases.split_whitespace().any(|alias| alias == name);
        METHODS.iter().find(|method| plain(method.name) == name || has_alias(method))
    }

    pub(super) fn of_geotiff(code: u16) -> Option<&'static Self> {
        METHODS.iter().find(|method| method.geotiff.contains(&code))
    }

    pub(super) fn of_proj(name: &str) -> Option<&'static Self> {
        METHODS.iter().find(|method| !name.is_empty() && method.proj == name)
    }

    pub(super) fn is_other_regional(name: &str) -> bool {
        let name = plain(name);
        OTHER_REGIONAL.split_whitespace().any(|part| name.contains(part))
    }
}

/// The parameters that many methods share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Latitude,
    Longitude,
    FirstParallel,
    SecondParallel,
    Scale,
    Easting,
    Northing,
    Azimuth,
    Skew,
}

pub(super) struct Spelling {
    pub(super) role: Role,
    /// In version 1 of well-known text.
    pub(super) name: &'static str,
    /// The starts of the other names, as [`plain`] gives them.
    starts: &'static str,
    pub(super) geokeys: &'static [u16],
    pub(super) proj: &'static str,
}

const fn spelling(
    role: Role,
    name: &'static str,
    starts: &'static str,
    geokeys: &'static [u16],
    proj: &'static str,
) -> Spelling {
    Spelling { role, name, starts, geokeys, proj }
}

pub(super) const SPELLINGS: [Spelling; 9] = [
    spelling(
        Role::Latitude,
        "latitude_of_origin",
        "latitudeofnatural latitudeoffalse latitudeofcent latitudeofprojection centralparallel",
        &[3081, 3085, 3089],
        "lat_0",
    ),
    spelling(Role::Longitude, "central_meridian", "longitudeof", &[3080, 3084, 3088, 3095], "lon_0"),
    spelling(Role::FirstParallel, "standard_parallel_1", "latitudeof1ststandard latitudeofstandard", &[3078], "lat_1"),
    spelling(Role::SecondParallel, "standard_parallel_2", "latitudeof2ndstandard", &[3079], "lat_2"),
    spelling(Role::Scale, "scale_factor", "scalefactor", &[3092, 3093], "k"),
    spelling(Role::Easting, "false_easting", "eastingat", &[3082, 3086, 3090], "x_0"),
    spelling(Role::Northing, "false_northing", "northingat", &[3083, 3087, 3091], "y_0"),
    spelling(Role::Azimuth, "azimuth", "azimuth", &[3094], "alpha"),
    spelling(Role::Skew, "rectified_grid_angle", "anglefromrectified", &[3096], "gamma"),
];

impl Spelling {
    pub(super) fn of(name: &str) -> Option<&'static Self> {
        let name = plain(name);
        let starts_so = |known: &Self| known.starts.split(' ').any(|start| name.starts_with(start));
        SPELLINGS.iter().find(|known| plain(known.name) == name || starts_so(known))
    }
}
