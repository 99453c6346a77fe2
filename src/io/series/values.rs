//! From the numbers of a series to its values: units, totals and gaps.

use super::label::Label;
use super::{Gaps, Notes, Options, Totals, gaps};
use crate::forcing::Series;
use crate::io::error::{Error, ErrorKind, Result, excerpt};
use crate::io::gap_marks;
use crate::io::text::words;
use crate::io::units::{Found, Quantity, Unit};

/// The starts of the words for a running total.
const CUMULATIVE: [&str; 7] = ["cumul", "accum", "acumul", "kumul", "akkumul", "aufsummiert", "summenlinie"];
const HOUR: f64 = 3600.0;

/// What a file says of its values, and the line and the cell of each.
type Source<'a> = (&'a Label, &'a dyn Fn(usize) -> (usize, String));

impl Options {
    /// The series of pairs that come from no file, in the quantity's usual unit.
    pub(in crate::io) fn of_points(
        &self,
        points: Vec<(f64, f64)>,
        quantity: Quantity,
        notes: &mut Notes,
    ) -> Result<Series> {
        self.build(points, None, quantity, notes)
    }

    pub(super) fn build(
        &self,
        mut points: Vec<(f64, f64)>,
        source: Option<Source>,
        quantity: Quantity,
        notes: &mut Notes,
    ) -> Result<Series> {
        if self.datum != 0.0 && quantity != Quantity::Length {
            return Err(ErrorKind::conflict("`datum` has no effect on anything but levels").into());
        }
        let (unit, totals) = self.meaning(&points, source.map(|source| source.0), quantity, notes)?;
        if let Some(index) = gap_marks::find(points.iter().map(|point| point.1), gap_marks::is_mark) {
            let (time, mark) = points[index];
            let remedy =
                source.map(|_| format!("; if it is, say so as in {}", notes.spell(&format!("missing = {mark}"))));
            let remedy = remedy.unwrap_or_default();
            notes
                .doubts
                .push(format!("the {mark} at {time} s is read as a value, but looks like the mark of a gap{remedy}"));
        }
        let gap_rows: Vec<usize> = (0..points.len()).filter(|&index| points[index].1.is_nan()).collect();
        if let Some((label, _)) = source.filter(|_| gap_rows.len() == points.len()) {
            let error = ErrorKind::missing(format!("number in the column of the values, `{}`", excerpt(&label.text)));
            return Err(if label.line > 0 { error.on_line(label.line) } else { error.into() });
        }
        if let Some(totals) = totals {
            if self.held == Some(false) {
                return Err(ErrorKind::conflict("totals give rates that hold; remove `between`").into());
            }
            // The total after a gap still says how much came within it.
            points.retain(|point| !(point.1.is_nan() && totals == Totals::Running && self.gaps != Gaps::Refuse));
            totals.turn_into_rates(&mut points)?;
        }
        let holds = totals.is_some() || self.held.unwrap_or(quantity == Quantity::Rate);
        match self.gaps {
            Gaps::Bridge => points.retain(|point| !point.1.is_nan()),
            Gaps::Zero => points.iter_mut().filter(|point| point.1.is_nan()).for_each(|point| point.1 = 0.0),
            Gaps::Refuse => gaps::cut(&mut points, holds, self.end).map_err(|index| {
                let row = gap_rows.iter().find(|&&row| row >= index).zip(source);
                let (line, cell) = row.map(|(&row, (_, cite))| cite(row)).unwrap_or_default();
                unbridged(&cell, quantity, notes).on_line(line)
            })?,
        }
        let factor = unit.in_units_of(&quantity.usual_unit());
        // Adding a zero would lose the sign of −0.
        points.iter_mut().for_each(|point| {
            point.1 = if self.datum == 0.0 { point.1 * factor } else { point.1 * factor + self.datum }
        });
        Ok(if holds { Series::held(points) } else { Series::linear(points) }?)
    }

    /// The unit of the numbers, and how they were gathered if they are totals.
    fn meaning(
        &self,
        points: &[(f64, f64)],
        label: Option<&Label>,
        quantity: Quantity,
        notes: &mut Notes,
    ) -> Result<(Unit, Option<Totals>)> {
        let has_totals = matches!(quantity, Quantity::Rate | Quantity::Discharge);
        let total = |text: &str| match quantity.find_unit(text) {
            Found::Total(unit) => Some(unit),
            _ => None,
        };
        match (self.totals, &self.unit, label) {
            (Some(_), ..) if !has_totals => {
                Err(ErrorKind::conflict("`totals` has no effect on anything but rain and discharges").into())
            }
            (Some(totals), stated, label) => {
                let text = stated
                    .as_ref()
                    .map(|unit| format!("({unit})"))
                    .or(label.map(|label| label.text.clone()))
                    .unwrap_or_default();
                let expected = "that of a depth or a volume, since they are totals; give it as in unit = \"mm\"";
                Ok((
                    total(&text).ok_or_else(|| ErrorKind::value("the unit of the values", &text, expected))?,
                    Some(totals),
                ))
            }
            (None, Some(stated), _) => Ok((stated_unit("unit", stated, quantity)?, None)),
            (None, None, None) => {
                notes.is_bare = true;
                Ok((quantity.usual_unit(), None))
            }
            (None, None, Some(label)) => {
                let is_total = |word: &String| {
                    ["cum", "acc"].contains(&&**word) || CUMULATIVE.iter().any(|start| word.starts_with(start))
                };
                let is_cumulative = has_totals && words(&label.text).iter().any(is_total);
                let remedy = remedy("unit", quantity, notes);
                let refuse = |advice: String| Err(ErrorKind::ambiguous(&label.text, advice).on_line(label.line));
                match quantity.find_unit(&label.text) {
                    Found::Total(unit) if is_cumulative => Ok((unit, Some(Totals::Running))),
                    // A sum of several inflows is a rate still.
                    Found::Unit(unit) if quantity == Quantity::Discharge => Ok((unit, None)),
                    _ if is_cumulative => refuse(format!(
                        "a running total needs the unit of a depth or a volume, as in `Cumulative rain (mm)`; if these are rates, {remedy}"
                    )),
                    // An agency's hour is mostly the one before its date.
                    Found::Total(unit)
                        if quantity == Quantity::Rate && !notes.is_dated && are_hourly_depths(points) =>
                    {
                        let heading = excerpt(&label.text);
                        notes.doubts.push(format!(
                            "`{heading}` is read as the depth in the hour after each row's time; {remedy}"
                        ));
                        Ok((Unit::new(&unit.name, unit.size / HOUR), None))
                    }
                    Found::Total(_) => refuse(format!(
                        "it may be a running total, or the amount in each interval; say which as in {}, \"following\" or \"running\"; \
                         or, if these are rates, {remedy}",
                        notes.spell("totals = \"preceding\"")
                    )),
                    _ => Ok((label.unit("unit", quantity, notes)?, None)),
                }
            }
        }
    }
}

pub(super) fn stated_unit(key: &str, text: &str, quantity: Quantity) -> Result<Unit, Error> {
    Ok(quantity.parse_unit(text).ok_or_else(|| ErrorKind::value(key, text, quantity.expected()))?)
}

fn remedy(key: &str, quantity: Quantity, notes: &Notes) -> String {
    format!("say which unit as in {}", notes.spell(&format!("{key} = \"{}\"", quantity.usual_unit().name)))
}

impl Label {
    /// The unit that it names, or else the usual one, with a doubt if another might have been meant.
    /// The option `key` would settle it.
    pub(super) fn unit(&self, key: &str, quantity: Quantity, notes: &mut Notes) -> Result<Unit> {
        let (usual, remedy) = (quantity.usual_unit(), remedy(key, quantity, notes));
        let is_doubtful = match quantity.find_unit(&self.text) {
            Found::Unit(unit) => return Ok(unit),
            Found::Doubt if !self.needs_a_unit => true,
            Found::Nothing if !self.needs_a_unit => false,
            _ => {
                let expected = format!("in {}; or {remedy}", quantity.expected());
                return Err(ErrorKind::value("the heading", &self.text, expected).on_line(self.line));
            }
        };
        let names_another =
            |remark: &&String| matches!(quantity.find_unit(remark), Found::Unit(unit) if !unit.is_like(&usual));
        if let Some(text) = is_doubtful.then_some(&self.text).or(self.remarks.iter().find(names_another)) {
            notes.doubts.push(format!(
                "the values are read as {}, though the file says `{}`; {remedy}",
                usual.name,
                excerpt(text)
            ));
        }
        notes.is_bare |= key != "discharge_unit";
        Ok(usual)
    }
}

fn unbridged(cell: &str, quantity: Quantity, notes: &Notes) -> ErrorKind {
    let remedy = notes.spell(if quantity == Quantity::Rate { "gaps = \"zero\"" } else { "gaps = \"bridge\"" });
    let expected =
        format!("a finite number, not the mark of a gap; say what fills it as in {remedy}, or delete the row");
    ErrorKind::value("the value", cell, expected)
}

/// Whether the rows are an hour apart, and do not just rise as a running total would.
fn are_hourly_depths(samples: &[(f64, f64)]) -> bool {
    let changes = || samples.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
    let only_rises = changes().any(|(_, change)| change > 0.0) && !changes().any(|(_, change)| change < 0.0);
    !only_rises && changes().all(|(interval, _)| interval == HOUR)
}

impl Totals {
    /// Each point gets the rate that holds from its time on. Nothing is added after the last interval.
    fn turn_into_rates(self, points: &mut Vec<(f64, f64)>) -> Result<()> {
        let count = points.len();
        if self != Self::Running {
            let ([(first, _), (second, _), ..], [.., (before, _), (last, _)]) = (&points[..], &points[..]) else {
                return Err(ErrorKind::missing("second row, to give the length of an interval").into());
            };
            let (earlier, later) = (first - (second - first), last + (last - before));
            points.push((later, 0.0));
            if self == Self::Preceding {
                (1..=count).rev().for_each(|index| points[index].0 = points[index - 1].0);
                points[0].0 = earlier;
            }
        }
        for index in 0..points.len() {
            let (time, total) = points[index];
            points[index].1 = match (points.get(index + 1), self) {
                (Some(&(later, next)), Self::Running) if next < total => {
                    let expected = format!("at least the {total} before it");
                    return Err(ErrorKind::value(format!("the running total at {later} s"), next, expected).into());
                }
                (Some(&(later, next)), Self::Running) => (next - total) / (later - time),
                (Some(&(later, _)), _) => total / (later - time),
                (None, _) => 0.0,
            };
        }
        Ok(())
    }
}
