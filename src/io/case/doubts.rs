//! Values that are legal, but that no real flood has. Every part of a split grid finds the same.

use super::forcing::Law;
use crate::link::Link;
use crate::{Field, Real};

/// Above the 0.8 that the NRCS's TR-55 gives for sheet flow through dense underbrush.
const ROUGHEST_MANNING: f64 = 1.0;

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
