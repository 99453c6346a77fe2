//! What values measure, and the units that others are defined by.

/// In metres: the international foot, and the US survey foot.
pub(in crate::io) const FOOT: f64 = 0.3048;
pub(in crate::io) const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
/// In m/s.
pub(in crate::io) const MM_PER_HOUR: f64 = 1e-3 / 3600.0;

/// The powers of length, time and force.
pub(super) type Dimension = [i32; 3];

/// What a value measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A level or a depth, in m.
    Length,
    /// In m³/s.
    Discharge,
    /// Of rain or infiltration, in m/s.
    Rate,
    /// In Pa.
    Stress,
    /// A share of one.
    Fraction,
}

impl Quantity {
    pub(super) fn dimension(self) -> Dimension {
        match self {
            Self::Length => [1, 0, 0],
            Self::Discharge => [3, -1, 0],
            Self::Rate => [1, -1, 0],
            Self::Stress => [-2, 0, 1],
            Self::Fraction => [0; 3],
        }
    }
}
