//! The integers that stand for statuses and choices, and the failures behind the statuses.

use std::ffi::c_int;

use crate::{CheckpointFault, Error, io};

/// An enum whose variant `SomeName` is the header's `<prefix>SOME_NAME`.
macro_rules! codes {
    ($(#[$attribute:meta])* $name:ident, $prefix:literal, { $($variant:ident = $code:literal),* $(,)? }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum $name {
            $($variant = $code),*
        }

        impl Code for $name {
            const PREFIX: &str = $prefix;
            const ALL: &[(Self, c_int)] = &[$((Self::$variant, $code)),*];
        }
    };
}

pub(super) trait Code: Copy + 'static {
    const PREFIX: &str;
    const ALL: &[(Self, c_int)];

    fn of(code: c_int) -> Outcome<Self> {
        let found = Self::ALL.iter().find(|entry| entry.1 == code).map(|entry| entry.0);
        found.ok_or_else(|| Fault::new(Status::Value, format!("{code} is none of the {}* constants", Self::PREFIX)))
    }
}

codes!(Status, "SW_STATUS_", {
    Ok = 0, Null = 1, Length = 2, Value = 3, Order = 4, Step = 5, File = 6, Checkpoint = 7, Memory = 8, Panic = 9,
});
codes!(AxisCode, "SW_AXIS_", { X = 0, Y = 1 });
codes!(SideCode, "SW_SIDE_", { West = 0, East = 1, South = 2, North = 3, Edge = 4 });
codes!(EdgeCode, "SW_EDGE_", { Whole = 0, Line = 1, Polygon = 2 });
codes!(SchemeCode, "SW_SCHEME_", { FirstOrder = 0, SecondOrder = 1, Paper = 2 });
codes!(Precision, "SW_PRECISION_", { Double = 0, Single = 1 });
codes!(Constant, "SW_CONSTANT_", { Gravity = 0, DryDepth = 1, Courant = 2 });
codes!(StepCode, "SW_STEP_", { Automatic = 0, AtMost = 1, Fixed = 2 });
codes!(BoundaryCode, "SW_BOUNDARY_", { Wall = 0, Open = 1, Wave = 2, Level = 3, Discharge = 4, Outfall = 5, Reservoir = 6 });
codes!(FrictionCode, "SW_FRICTION_", { None = 0, Manning = 1, Chezy = 2, DarcyWeisbach = 3 });
codes!(
    /// These are bits.
    SeriesFlag, "SW_SERIES_", { Linear = 0, Held = 1, Extended = 2, Repeated = 4 }
);
codes!(Quantity, "SW_FIELD_", {
    Depth = 0, Bed = 1, XVelocity = 2, YVelocity = 3, ManningN = 4, Rainfall = 5, Inflow = 6,
    Level = 7, Speed = 8, XFlux = 9, YFlux = 10, Area = 11, Infiltrated = 12,
    MaxDepth = 13, MaxLevel = 14, MaxSpeed = 15, ArrivalTime = 16,
});

pub(super) type Outcome<V = ()> = Result<V, Fault>;

#[derive(Debug)]
pub(super) struct Fault {
    pub(super) status: Status,
    pub(super) message: String,
}

impl Fault {
    pub(super) fn new(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into() }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        fn status(error: &Error) -> Status {
            match error {
                Error::Named { cause, .. } => status(cause),
                Error::Length { .. } | Error::TooFew { .. } => Status::Length,
                Error::StepFailed { .. } | Error::Stalled { .. } => Status::Step,
                Error::TooLarge { .. } => Status::Memory,
                Error::Checkpoint { cause: CheckpointFault::Io(_), .. } => Status::File,
                Error::Checkpoint { .. } => Status::Checkpoint,
                _ => Status::Value,
            }
        }
        Self::new(status(&error), error.to_string())
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::new(Status::File, error.to_string())
    }
}
