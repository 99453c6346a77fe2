//! A value that changes with time.

use crate::error::{Error, Expect, Place, Result, check_enough, check_increasing};

/// A value as a function of time in seconds. Steps take its exact integral, however they fall
/// against its points. A plain `f64` converts to a constant series.
///
/// A run that goes beyond the points is refused before it starts, unless the series is
/// [`extended`](Self::extended) or [`repeated`](Self::repeated).
///
/// ```
/// use shallow_water::forcing::Series;
/// let flood = Series::linear([(0.0, 0.0), (10.0, 4.0), (30.0, 0.0)])?;
/// assert_eq!(flood.value(5.0), 2.0);
/// assert_eq!(flood.integral(0.0, 30.0), 60.0);
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    points: Vec<(f64, f64)>,
    held: bool,
    beyond: Beyond,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Beyond {
    Refuse,
    Extend,
    Repeat,
}

impl From<f64> for Series {
    fn from(value: f64) -> Self {
        Self { points: vec![(0.0, value)], held: true, beyond: Beyond::Extend }
    }
}

impl Series {
    /// Straight lines between (time, value) points.
    ///
    /// # Errors
    /// If there is no point, a number is not finite, or the times do not increase.
    pub fn linear(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let series = Self { points: points.into_iter().collect(), held: false, beyond: Beyond::Refuse };
        check_enough("the series", series.points.len(), 1)?;
        check_increasing("the time", series.points.iter().map(|point| point.0))?;
        series.check("the value", Expect::Finite)?;
        Ok(series)
    }

    /// Each value holds until the next point. A last value of zero holds for ever.
    ///
    /// # Errors
    /// As for [`linear`](Self::linear).
    pub fn held(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        Ok(Self { held: true, ..Self::linear(points)? })
    }

    /// Holds the first value before the first point, and the last after the last.
    #[must_use]
    pub fn extended(self) -> Self {
        Self { beyond: Beyond::Extend, ..self }
    }

    /// Repeats, with the time from the first point to the last as its period.
    #[must_use]
    pub fn repeated(self) -> Self {
        Self { beyond: if self.points.len() > 1 { Beyond::Repeat } else { Beyond::Extend }, ..self }
    }

    /// The series with every value multiplied by `factor`, as for a change of units.
    #[must_use]
    pub fn scaled(mut self, factor: f64) -> Self {
        self.points.iter_mut().for_each(|point| point.1 *= factor);
        self
    }

    /// The (time, value) points.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    /// The value at `time`.
    pub fn value(&self, time: f64) -> f64 {
        let time = self.fold(time).1;
        self.on_piece(self.piece(time), time)
    }

    /// The integral from one time to another.
    pub fn integral(&self, from: f64, to: f64) -> f64 {
        if to < from {
            return -self.integral(to, from);
        }
        let ((first, last), (start, from), (end, to)) = (self.span(), self.fold(from), self.fold(to));
        let within = |from, to| self.pieces(from, to).map(|(length, a, b)| 0.5 * (a + b) * length).sum::<f64>();
        if start == end {
            return within(from, to);
        }
        let periods = end - start - 1.0;
        within(from, last) + within(first, to) + if periods > 0.0 { periods * within(first, last) } else { 0.0 }
    }

    /// The mean from one time to a later one.
    pub(crate) fn mean(&self, from: f64, to: f64) -> f64 {
        // A constant must come back exactly, or it would stir a lake at that level.
        let (least, greatest) = self.range(from, to);
        (self.integral(from, to) / (to - from)).max(least).min(greatest)
    }

    /// The least and the greatest value from one time to a later one.
    pub(crate) fn range(&self, from: f64, to: f64) -> (f64, f64) {
        let ((first, last), (start, from), (end, to)) = (self.span(), self.fold(from), self.fold(to));
        let parts = match end - start {
            0.0 => [(from, to); 2],
            1.0 => [(from, last), (first, to)],
            _ => [(first, last); 2],
        };
        let values = parts.into_iter().flat_map(|(from, to)| self.pieces(from, to)).flat_map(|(_, a, b)| [a, b]);
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, greatest), value| {
            (least.min(value), greatest.max(value))
        })
    }

    /// The time of the first point that is clearly after `time`, or infinity.
    pub(crate) fn next_point(&self, time: f64) -> f64 {
        let later = time + 1e-12 * time.abs();
        let folded = self.fold(later).1;
        let next = self.points.get(self.piece(folded)).filter(|_| self.points.len() > 1);
        next.map_or(f64::INFINITY, |point| point.0 + (later - folded))
    }

    pub(crate) fn check(&self, what: &'static str, expect: Expect) -> Result<()> {
        let place = |index| if self.points.len() > 1 { Place::Index(index) } else { Place::Argument };
        self.points
            .iter()
            .enumerate()
            .try_for_each(|(index, point)| expect.check_at(what, point.1, place(index)).map(drop))
    }

    pub(crate) fn check_covers(&self, from: f64, to: f64) -> Result<()> {
        let (first, last) = self.span();
        let ends_in_zero = self.held && self.points[self.points.len() - 1].1 == 0.0;
        // Times that were summed from steps may pass the last point by round-off.
        let slack = 1e-9 * (last - first);
        if self.beyond != Beyond::Refuse || (from >= first - slack && (to <= last + slack || ends_in_zero)) {
            Ok(())
        } else {
            Err(Error::SeriesTooShort { first, last, from, to })
        }
    }

    fn span(&self) -> (f64, f64) {
        (self.points[0].0, self.points[self.points.len() - 1].0)
    }

    /// The whole periods before `time`, and the matching time in the first period.
    fn fold(&self, time: f64) -> (f64, f64) {
        if self.beyond != Beyond::Repeat {
            return (0.0, time);
        }
        let (first, last) = self.span();
        let periods = ((time - first) / (last - first)).floor();
        (periods, (time - periods * (last - first)).clamp(first, last))
    }

    /// The index of the point that ends the piece in which `time` lies.
    fn piece(&self, time: f64) -> usize {
        self.points.partition_point(|point| point.0 <= time)
    }

    fn on_piece(&self, piece: usize, time: f64) -> f64 {
        let (start, value) = self.points[piece.saturating_sub(1)];
        match self.points.get(piece) {
            Some(&(end, next)) if piece > 0 && !self.held => value + (next - value) * ((time - start) / (end - start)),
            _ => value,
        }
    }

    /// The length and the end values of each straight piece between two times.
    fn pieces(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64, f64)> {
        let first = self.piece(from);
        (first..=self.points.partition_point(|point| point.0 < to).max(first)).map(move |piece| {
            let start = if piece == first { from } else { self.points[piece - 1].0 };
            let end = self.points.get(piece).map_or(to, |point| point.0.min(to));
            (end - start, self.on_piece(piece, start), self.on_piece(piece, end))
        })
    }
}
