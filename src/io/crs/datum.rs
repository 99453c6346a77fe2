//! Geodetic datums: whether two are one, and how each is tied to WGS 84.

use super::epsg;
use super::projection::Earth;
use super::wkt::Node;

/// Helmert's shifts in metres, rotations in seconds of arc and scale in millionths, as `TOWGS84` has them.
pub(super) type Helmert = [f64; 7];

/// The starts of the names of frames that were fitted to satellites, and so lie within metres of WGS 84.
const GEOCENTRIC: &str = "wgs84 worldgeodeticsystem84 nad83 northamerican83 etrs89 etrf europeanterrestrial itrf gda94 \
    gda2020 sirgas jgd20 rgf93 cgcs2000 china2000 korea2000 kgd2002 rdn2008 sweref99 nzgd2000";

impl Earth {
    /// That of a geographic system in the EPSG dataset.
    pub(super) fn of_code(code: u16) -> Option<Self> {
        let root = Node::parse(epsg::definition(code)?)?;
        Self::of_wkt(root.children.first()?)
    }

    pub(super) fn has_datum_of(&self, other: &Self) -> bool {
        let (own, theirs) = (self.names(), other.names());
        let is_unnamed_alike = own.is_empty() && theirs.is_empty() && self.to_wgs84 == other.to_wgs84;
        (self.code.is_some() && self.code == other.code)
            || (self.has_figure_of(other) && (is_unnamed_alike || own.iter().any(|name| theirs.contains(name))))
    }

    /// The file's own tie, or else the dataset's. Datums that only a grid of shifts describes have none.
    pub(super) fn tie(&self) -> Option<Helmert> {
        let names = self.names();
        let is_geocentric = || {
            let is_listed = |name: &String| GEOCENTRIC.split_whitespace().any(|start| name.starts_with(start));
            self.has_figure_of(&Self::unnamed(6_378_137.0, 298.257_223_563))
                && (names.is_empty() || names.iter().any(is_listed))
        };
        // ESRI's dialect has no codes, and the classical datums have those from 4001 on.
        let by_name = || (4001..5000).filter_map(Self::of_code).find(|listed| listed.has_datum_of(self))?.to_wgs84;
        self.to_wgs84
            .or_else(|| Self::of_code(self.code?)?.to_wgs84)
            .or_else(|| is_geocentric().then_some([0.0; 7]))
            .or_else(by_name)
    }

    /// GRS 80 and WGS 84 count as one.
    fn has_figure_of(&self, other: &Self) -> bool {
        (self.radius - other.radius).abs() < 0.01 && (self.inverse_flattening - other.inverse_flattening).abs() < 1e-4
    }

    /// The names of the system and its datum, so spelt that `D_OSGB_1936` is `OSGB36`.
    fn names(&self) -> Vec<String> {
        let spell = |name: &String| {
            let name = name.trim_start_matches("GCS_").trim_start_matches("D_").to_ascii_lowercase();
            let kept: String = name.chars().filter(|&c| c.is_ascii_alphanumeric() || c == '+').collect();
            kept.replace("datum", "").replace("ensemble", "").replacen("19", "", 1)
        };
        let is_name = |name: &String| {
            !name.is_empty() && !["unknown", "unnamed", "notspecified"].iter().any(|word| name.starts_with(word))
        };
        [&self.name, &self.datum].into_iter().map(spell).filter(is_name).collect()
    }
}
