//! Values that are legal, but that no real flood has. Every part of a split grid finds the same.

use std::path::Path;

use crate::io::gap_marks;
use crate::io::metadata::sidecar;
use crate::link::Link;
use crate::{Field, Real};

/// Above the 0.8 that the NRCS's TR-55 gives for sheet flow through dense underbrush.
const ROUGHEST_MANNING: f64 = 1.0;

/// The law that a roughness is given for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Law {
    Manning,
    Chezy,
    DarcyWeisbach,
}

/// What the values of a map have in common.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub(super) least: f64,
    pub(super) greatest: f64,
    is_whole: bool,
}

impl Spread {
    pub(super) fn uniform(value: f64) -> Self {
        Self { least: value, greatest: value, is_whole: value.fract() == 0.0 }
    }

    pub(super) fn of<T: Real>(field: &Field<T>, link: &dyn Link) -> Self {
        let values = || field.iter().map(|(_, value)| value.as_f64());
        let greatest = |sign: f64| link.max(values().map(|value| sign * value).fold(f64::NEG_INFINITY, f64::max));
        let is_whole = !link.any(values().any(|value| value.fract() != 0.0));
        Self { least: -greatest(-1.0), greatest: greatest(1.0), is_whole }
    }
}

pub(super) fn roughness(law: Law, Spread { least, greatest, is_whole }: Spread) -> Option<String> {
    // The other laws are compared with Manning's in water 1 m deep, where C = 1/n and f = 8 g n².
    let (roughest, manning, usual) = match law {
        Law::Manning => (greatest, greatest, "Manning's n is about 0.01 to 0.2, and Strickler's k is 1/n"),
        Law::Chezy => (least, 1.0 / least, "Chézy's C is about 10 to 90"),
        Law::DarcyWeisbach => (greatest, (greatest / (8.0 * 9.81)).sqrt(), "the factor f is about 0.01 to 3"),
    };
    if is_whole && least < greatest && (manning >= ROUGHEST_MANNING || matches!(law, Law::DarcyWeisbach)) {
        return Some(format!(
            "the map holds only whole numbers, from {least} to {greatest}, like classes of land cover; {usual}"
        ));
    }
    (manning > ROUGHEST_MANNING).then(|| format!("no ground is as rough as {}; {usual}", roughest as f32))
}

/// A rate that is as small as this in mm/h is surely in m/s.
pub(super) fn tiny_rate(greatest: f64) -> Option<String> {
    const LEAST_MM_PER_HOUR: f64 = 1e-3;
    (greatest > 0.0 && greatest < LEAST_MM_PER_HOUR)
        .then(|| format!("the rate is at most {:e} mm/h, which looks like a number in m/s", greatest as f32))
}

pub(super) fn suction(spread: Spread) -> Option<String> {
    /// In metres: ten times that of clay.
    const STRONGEST: f64 = 3.0;
    (spread.greatest > STRONGEST)
        .then(|| format!("no soil has a suction of {} m; that of clay is about 0.3 m", spread.greatest as f32))
}

/// From the initial depths, and the levels or depths that were `given` for them.
pub(super) fn initial_water(depth: Spread, given: Spread) -> Option<String> {
    if gap_marks::is_mark(given.greatest) && given.greatest > 0.0 && given.least < given.greatest {
        return Some(format!("its {} is read as a value, but looks like the mark of a gap", given.greatest));
    }
    (depth.greatest == 0.0 && given.greatest != 0.0)
        .then(|| "it lies below all the ground, so the run starts dry".into())
}

/// A failed export leaves an empty file where a scale or a unit should be.
pub(super) fn empty_sidecar(raster: &Path) -> Option<String> {
    let mut sidecars = sidecar(raster, ".aux.xml").into_iter().chain([raster.with_extension("prj")]);
    let empty = sidecars.find(|path| path.metadata().is_ok_and(|file| file.len() == 0))?;
    Some(format!("{} is empty, so any unit, scale or system that it had is lost", empty.file_name()?.display()))
}
