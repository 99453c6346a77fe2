//! Rows that have no value, and rows that are not there.

use super::{Notes, Options};

/// Whether a cell is empty, or a word or a sign such as `NaN`, `Ice`, `-` and `#DIV/0!`.
pub(super) fn is_gap(cell: &str) -> bool {
    cell.starts_with('#') || !cell.contains(char::is_numeric)
}

/// Cuts `points` back to the stretch without a NaN that holds the run, or gives the index of a NaN within
/// the run. So no gap is bridged, even if the series is later taken beyond the run's end.
pub(super) fn cut(points: &mut Vec<(f64, f64)>, holds: bool, end: Option<f64>) -> Result<(), usize> {
    let (start, end) = end.map_or((f64::NEG_INFINITY, f64::INFINITY), |end| (0.0, end));
    let mut kept = 0;
    while let Some(gap) = (kept..points.len()).find(|&index| points[index].1.is_nan()) {
        let next = (gap..points.len()).find(|&index| !points[index].1.is_nan());
        match (gap.checked_sub(1), next) {
            (_, Some(next)) if points[next].0 <= start => kept = next,
            (Some(before), _) if points[if holds { gap } else { before }].0 >= end => {
                points[gap].1 = points[before].1;
                points.truncate(gap + usize::from(holds));
            }
            _ => return Err(gap),
        }
    }
    points.drain(..kept);
    Ok(())
}

/// Many agencies leave out the rows that have no value. That shows only in a record with a regular step.
pub(super) fn absent_rows(points: &[(f64, f64)], options: &Options, notes: &Notes) -> Option<String> {
    /// More than the lengths of months differ.
    const LONGER: f64 = 1.5;
    let steps = || points.windows(2).map(|pair| (pair[0].0, pair[1].0 - pair[0].0));
    let quarters = [1, 2, 3].map(|quarter| steps().nth(quarter * (points.len() - 1) / 4));
    let is_usual = |usual: &f64| 4 * steps().filter(|(_, step)| step == usual).count() >= 3 * (points.len() - 1);
    let usual = quarters.into_iter().flatten().map(|(_, step)| step).find(is_usual)?;
    let is_in_the_run = |time: f64, step: f64| options.end.is_none_or(|end| time < end && time + step > 0.0);
    let (time, step) = steps().find(|&(time, step)| step > LONGER * usual && is_in_the_run(time, step))?;
    Some(format!(
        "the rows are {usual} s apart, but none follows {} for {step} s; that is bridged, so say so as in {}",
        options.start.as_ref()?.after(time).ok()?,
        notes.spell("gaps = \"bridge\"")
    ))
}
