//! What a handle points to.

use std::{collections::HashMap, ffi::CString, path::Path, sync::Arc};

use super::{
    codes::{Constant, Fault, Outcome, Precision, SchemeCode, Status},
    mirror::Mirror,
    pool::Pool,
};
use crate::{Field, MacGrid, Real, Scheme, State, Stepper, forcing::DataEdge, io};

/// Evaluates `$body` with `$stepper` bound to the model's stepper, whatever its float type.
macro_rules! with_stepper {
    ($model:expr, $stepper:ident => $body:expr) => {
        match $model.engine.as_mut().ok_or_else($crate::capi::model::not_started)? {
            $crate::capi::model::Engine::Double($stepper) => $body,
            $crate::capi::model::Engine::Single($stepper) => $body,
        }
    };
}

pub(super) enum Engine {
    Double(Box<Stepper<f64>>),
    Single(Box<Stepper<f32>>),
}

#[derive(Default)]
pub(super) struct Model {
    draft: Draft,
    pub(super) engine: Option<Engine>,
    /// The end time of the case file, if the model came from one.
    pub(super) end: Option<f64>,
    /// The host's rainfall and inflow as it gave them; empty until it does.
    pub(super) supplies: [Vec<f64>; 2],
    /// Where the boundary of each name lies if its side is the edge.
    pub(super) edges: HashMap<String, DataEdge>,
    pub(super) mirrors: Vec<Mirror>,
    /// None while the caller's thread does all the work.
    pool: Option<Arc<Pool>>,
    pub(super) last_error: CString,
    pub(super) is_poisoned: bool,
}

/// What is settled before the model starts.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) grid: Option<MacGrid>,
    pub(super) scheme: Option<(SchemeCode, Precision)>,
    pub(super) constants: Vec<(Constant, f64)>,
}

pub(super) fn not_started() -> Fault {
    Fault::new(Status::Order, "the model has not been started")
}

pub(super) fn cells<T: Real>(grid: &MacGrid, values: &[f64]) -> crate::Result<Field<T>> {
    Field::from_fn(grid, |i, j| T::of(values[j * grid.shape()[0] + i]))
}

impl Draft {
    pub(super) fn grid(&self) -> Outcome<&MacGrid> {
        self.grid.as_ref().ok_or_else(|| Fault::new(Status::Order, "the model has no grid yet"))
    }

    pub(super) fn scheme<T: Real>(&self) -> Scheme<T> {
        let scheme = match self.scheme.map(|(scheme, _)| scheme) {
            None | Some(SchemeCode::FirstOrder) => Scheme::first_order(),
            Some(SchemeCode::SecondOrder) => Scheme::second_order(),
            Some(SchemeCode::Paper) => Scheme::paper(),
        };
        self.constants.iter().fold(scheme, |scheme, &(constant, value)| match constant {
            Constant::Gravity => scheme.with_gravity(value),
            Constant::DryDepth => scheme.with_dry_depth(value),
            Constant::Courant => scheme.with_courant(value),
        })
    }

    fn stepper<T: Real>(&self, bed: &[f64], depth: &[f64]) -> Outcome<Box<Stepper<T>>> {
        let state = State::new(cells(self.grid()?, bed)?, cells(self.grid()?, depth)?)?;
        Ok(Box::new(Stepper::new(state, self.scheme())?))
    }
}

impl Model {
    pub(super) fn draft(&mut self) -> Outcome<&mut Draft> {
        match self.engine {
            None => Ok(&mut self.draft),
            Some(_) => Err(Fault::new(Status::Order, "the model has already been started")),
        }
    }

    pub(super) fn grid(&mut self) -> Outcome<MacGrid> {
        Ok(with_stepper!(self, stepper => stepper.grid().clone()))
    }

    /// Starts from the draft, with a value for each cell in both slices.
    pub(super) fn start(&mut self, bed: &[f64], depth: &[f64]) -> Outcome {
        let draft = self.draft()?;
        self.engine = Some(match draft.scheme {
            Some((_, Precision::Single)) => Engine::Single(draft.stepper(bed, depth)?),
            _ => Engine::Double(draft.stepper(bed, depth)?),
        });
        self.limit_threads()
    }

    pub(super) fn start_case(&mut self, path: &Path) -> Outcome {
        let draft = self.draft()?;
        if draft.grid.is_some() || draft.scheme.is_some() || !draft.constants.is_empty() {
            return Err(Fault::new(Status::Order, "a case file brings its own grid and scheme, but some were set"));
        }
        let case = io::Case::read(path)?;
        self.engine = Some(match case.precision() {
            io::Precision::F32 => Engine::Single(Box::new(case.stepper()?)),
            io::Precision::F64 => Engine::Double(Box::new(case.stepper()?)),
        });
        self.end = Some(case.end_time());
        self.limit_threads()
    }

    pub(super) fn set_threads(&mut self, count: usize) -> Outcome {
        self.pool = (count != 1).then(|| Pool::new(count)).transpose()?.map(Arc::new);
        if self.engine.is_some() { self.limit_threads() } else { Ok(()) }
    }

    fn limit_threads(&mut self) -> Outcome {
        with_stepper!(self, stepper => stepper.set_threads(usize::from(self.pool.is_none())));
        Ok(())
    }

    pub(super) fn in_pool(&mut self, work: impl FnOnce(&mut Self) -> Outcome + Send) -> Outcome {
        match self.pool.clone() {
            Some(pool) => pool.threads.install(|| work(self)),
            None => work(self),
        }
    }
}
