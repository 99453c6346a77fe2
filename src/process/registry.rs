//! The list of all processes.

use super::{boundaries, coriolis, culverts, friction, hooks::Process, rain, soil, sources, term, weirs, wind};
use crate::real::Real;

macro_rules! processes {
    ($($name:ident: $process:ty,)*) => {
        /// Those that are set. Each hook of a step calls them in this order.
        pub(crate) struct Processes<T: Real> {
            $(pub(crate) $name: Option<$process>,)*
        }

        impl<T: Real> Processes<T> {
            pub(crate) const COUNT: usize = [$(stringify!($name)),*].len();

            pub(crate) fn none() -> Self {
                Self { $($name: None,)* }
            }

            pub(crate) fn each(&self) -> impl Iterator<Item = &dyn Process<T>> {
                [$(self.$name.as_ref().map(|process| process as &dyn Process<T>)),*].into_iter().flatten()
            }

            pub(crate) fn each_mut(&mut self) -> impl Iterator<Item = &mut dyn Process<T>> {
                [$(self.$name.as_mut().map(|process| process as &mut dyn Process<T>)),*].into_iter().flatten()
            }

            /// Calls `work` with them in a slice, which is quicker to go through for every row.
            pub(crate) fn listed<R>(&self, work: impl FnOnce(&[&dyn Process<T>]) -> R) -> R {
                let Some(first) = self.each().next() else { return work(&[]) };
                let mut list = [first; Processes::<f64>::COUNT];
                let count = list.iter_mut().zip(self.each()).map(|(slot, process)| *slot = process).count();
                work(&list[..count])
            }
        }
    };
}

processes! {
    boundaries: boundaries::Boundaries<T>,
    coriolis: coriolis::Coriolis<T>,
    wind: wind::Blowing<T>,
    eddies: super::viscosity::Eddies<T>,
    terms: term::Terms<T>,
    rain: rain::Rainfall<T>,
    sources: sources::Sources<T>,
    culverts: culverts::Culverts<T>,
    weirs: weirs::Weirs<T>,
    friction: friction::BedFriction<T>,
    soil: soil::Soil<T>,
    tracers: super::tracers::Tracers<T>,
}
