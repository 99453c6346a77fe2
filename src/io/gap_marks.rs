//! The numbers that loggers and programs write where they have no value.

/// Beyond this lie only the extreme floats and the fill values of NetCDF.
const HUGE: f64 = 1e20;
/// A lesser mark, such as −99, could well be a value.
pub(super) const LEAST_SURE: f64 = 999.0;

/// Whether `value` is a row of nines, the end of an integer type's range, or huge.
pub(super) fn is_mark(value: f64) -> bool {
    const OTHERS: [f64; 7] = [7777.0, 8888.0, 32_767.0, 32_768.0, 65_535.0, 2_147_483_647.0, 2_147_483_648.0];
    let size = value.abs();
    let is_nines = |digits: i32| {
        let nines = |decimals: i32| 10f64.powi(digits) - 10f64.powi(-decimals);
        (0..4).any(|decimals| size as f32 == nines(decimals) as f32 && size < 10f64.powi(digits))
    };
    // A flow may well be 99 or 999.
    let least_digits = if value < 0.0 { 2 } else { 4 };
    size >= 99.0 && (size >= HUGE || OTHERS.contains(&size) || (least_digits..=9).any(is_nines))
}

/// Whether it is a mark that no flood would come to by chance.
pub(super) fn is_sure_mark(value: f64) -> bool {
    (value <= -LEAST_SURE || value >= HUGE) && is_mark(value)
}

/// Whether two values are one mark.
pub(super) fn is_same_mark(value: f64, mark: f64) -> bool {
    value == mark || (mark.abs() >= HUGE && value.abs() >= HUGE)
}

/// Whether a `mark` is so far from the `nearest` true value that it cannot be one itself.
pub(super) fn stands_apart(mark: f64, nearest: f64) -> bool {
    nearest / mark < 0.5
}

/// The index of the first mark among `values` that `is_wanted` and stands apart from all that are none.
pub(super) fn find(mut values: impl Iterator<Item = f64> + Clone, is_wanted: fn(f64) -> bool) -> Option<usize> {
    let is_apart = apart_from(values.clone());
    values.position(|value| is_wanted(value) && is_apart(value))
}

/// Puts NaN for each value of a series that is `declared` as a mark, or is a sure one that stands apart.
pub(super) fn blank(points: &mut [(f64, f64)], declared: &[f64]) {
    points.iter_mut().filter(|point| declared.contains(&point.1)).for_each(|point| point.1 = f64::NAN);
    let is_apart = apart_from(points.iter().map(|point| point.1));
    points.iter_mut().filter(|point| is_sure_mark(point.1) && is_apart(point.1)).for_each(|point| point.1 = f64::NAN);
}

/// Tells whether a mark stands apart from all the `values` that are none.
fn apart_from(values: impl Iterator<Item = f64>) -> Box<dyn Fn(f64) -> bool> {
    let widen = |(least, greatest): (f64, f64), value: f64| (least.min(value), greatest.max(value));
    let (least, greatest) = values.filter(|&value| !is_mark(value)).fold((0.0, 0.0), widen);
    Box::new(move |mark| stands_apart(mark, least) && stands_apart(mark, greatest))
}
