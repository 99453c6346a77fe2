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
    /// What stands in for it until the end of its ramp.
    ramp: Option<Box<Self>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Beyond {
    Refuse,
    Extend,
    Repeat,
}

impl From<f64> for Series {
    fn from(value: f64) -> Self {
        Self { points: vec![(0.0, value)], held: true, beyond: Beyond::Extend, ramp: None }
    }
}

impl Series {
    /// Straight lines between (time, value) points.
    ///
    /// # Errors
    /// If there is no point, a number is not finite, or the times do not increase.
    pub fn linear(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let series = Self { points: points.into_iter().collect(), held: false, beyond: Beyond::Refuse, ramp: None };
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
        self.ramp = self.ramp.map(|ramp| Box::new(ramp.scaled(factor)));
        self
    }

    /// Eases the series in: it is `from` until time zero, and its own share grows as 3s² − 2s³ over
    /// `duration`. A tide that starts from the level of the still water so raises no seiche.
    ///
    /// Call it after [`repeated`](Self::repeated). It replaces an earlier ramp.
    ///
    /// ```
    /// use shallow_water::forcing::Series;
    /// let tide = Series::from(3.0).ramped(1.0, 600.0)?;
    /// assert_eq!([0.0, 300.0, 600.0].map(|time| tide.value(time)), [1.0, 2.0, 3.0]);
    /// # Ok::<(), shallow_water::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `from` is not finite, or `duration` is not positive or spans more than 10⁶ points.
    pub fn ramped(mut self, from: f64, duration: f64) -> Result<Self> {
        /// So many straight pieces follow the curve to 0.02% of its rise.
        const PIECES: u32 = 64;
        const MAX_POINTS: usize = 1_000_000;
        Expect::Finite.check("the start of the ramp", from)?;
        let (what, value) = ("the ramp's duration", duration);
        Expect::Positive.check(what, value)?;
        self.ramp = None;
        let own = std::iter::successors(Some(0.0), |&time| Some(self.next_point(time)));
        let mut times: Vec<f64> = own.take_while(|&time| time < duration).take(MAX_POINTS + 1).collect();
        if times.len() > MAX_POINTS {
            return Err(Error::InvalidValue { what, value, place: Place::Argument, expected: "within 10⁶ points" });
        }
        times.extend((1..=PIECES).map(|piece| duration * (f64::from(piece) / f64::from(PIECES))));
        times.sort_by(f64::total_cmp);
        times.dedup();
        let eased = |index: usize| {
            // A value that holds is that of the middle of its piece.
            let next = times.get(index + 1).filter(|_| self.held && self.points.len() > 1);
            let time = next.map_or(times[index], |next| 0.5 * (times[index] + next));
            let share = (time / duration).powi(2) * (3.0 - 2.0 * time / duration);
            (times[index], from + share * (self.value(time) - from))
        };
        let ramp = Self::linear((0..times.len()).map(eased))?.extended();
        self.ramp = Some(Box::new(Self { held: self.held && self.points.len() > 1, ..ramp }));
        Ok(self)
    }

    #[cfg(feature = "io")]
    pub(crate) fn ramp_duration(&self) -> Option<f64> {
        self.ramp.as_ref().map(|ramp| ramp.span().1)
    }

    /// The ramp and its end, if that is after `time`.
    fn ramp_at(&self, time: f64) -> Option<(&Self, f64)> {
        self.ramp.as_deref().map(|ramp| (ramp, ramp.span().1)).filter(|(_, end)| time < *end)
    }

    /// The (time, value) points, without any ramp.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    /// The value at `time`.
    pub fn value(&self, time: f64) -> f64 {
        if let Some((ramp, _)) = self.ramp_at(time) {
            return ramp.value(time);
        }
        let time = self.fold(time).1;
        self.on_piece(self.piece(time), time)
    }

    /// The integral from one time to another.
    pub fn integral(&self, from: f64, to: f64) -> f64 {
        if to < from {
            return -self.integral(to, from);
        }
        if let Some((ramp, end)) = self.ramp_at(from) {
            return ramp.integral(from, to.min(end)) + self.integral(end, to.max(end));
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
        if let Some((ramp, end)) = self.ramp_at(from) {
            let early = ramp.range(from, to.min(end));
            let late = if to > end { self.range(end, to) } else { early };
            return (early.0.min(late.0), early.1.max(late.1));
        }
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
        if let Some((ramp, _)) = self.ramp_at(later) {
            return ramp.next_point(time);
        }
        let folded = self.fold(later).1;
        let next = self.points.get(self.piece(folded)).filter(|_| self.points.len() > 1);
        next.map_or(f64::INFINITY, |point| point.0 + (later - folded))
    }

    pub(crate) fn check(&self, what: &'static str, expect: Expect) -> Result<()> {
        self.ramp.iter().try_for_each(|ramp| ramp.check(what, expect))?;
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
