//! The numbers that loggers and programs write where they have no value.

/// Beyond this lie only the extreme floats and the fill values of NetCDF.
const HUGE: f64 = 1e20;
/// A lesser mark, such as −99, could well be a value.
const LEAST_SURE: f64 = 999.0;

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
pub(super) fn find(values: impl Iterator<Item = f64> + Clone, is_wanted: fn(f64) -> bool) -> Option<usize> {
    let widen = |(least, greatest): (f64, f64), value: f64| (least.min(value), greatest.max(value));
    let (least, greatest) = values.clone().filter(|&value| !is_mark(value)).fold((0.0, 0.0), widen);
    values.into_iter().position(|value| is_wanted(value) && stands_apart(value, least) && stands_apart(value, greatest))
}
