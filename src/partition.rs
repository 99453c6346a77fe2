//! Which rows of a grid each process holds.

use std::ops::Range;

use crate::{
    error::{Error, Result},
    field::HALO,
    link::Link,
};

/// This part's rows, if all parts have about as many.
pub(crate) fn even_share(link: &dyn Link, rows: usize) -> Range<usize> {
    rows * link.part() / link.parts()..rows * (link.part() + 1) / link.parts()
}

/// The rows of a part, if all parts have about the same sum of `weights` and can fill a halo.
pub(crate) fn balanced_share(weights: &[f64], part: usize, parts: usize) -> Result<Range<usize>> {
    let (rows, total) = (weights.len(), weights.iter().sum::<f64>());
    if parts > 1 && parts > rows / HALO {
        return Err(Error::TooManyRanks { ranks: parts, rows, most: (rows / HALO).max(1) });
    }
    let (mut share, mut before) = (0..0, 0.0);
    for later in (parts - part - 1..parts).rev() {
        let (start, target) = (share.end, before + (total - before) / (later + 1) as f64);
        let mut end = start;
        while end < rows - later * HALO && (later == 0 || end < start + HALO || before + 0.5 * weights[end] < target) {
            before += weights[end];
            end += 1;
        }
        share = start..end;
    }
    Ok(share)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn shares(weights: &[f64], parts: usize) -> Vec<Range<usize>> {
        (0..parts).map(|part| balanced_share(weights, part, parts).unwrap()).collect()
    }

    #[test]
    fn parts_have_equal_weights_where_the_rows_allow() {
        let weights = [vec![0.0; 20], vec![1.0; 10], vec![2.0; 10]].concat();
        assert_eq!(shares(&weights, 3), [0..30, 30..35, 35..40]);
        assert!(matches!(balanced_share(&weights, 0, 11), Err(Error::TooManyRanks { most: 10, .. })));
        assert_eq!(balanced_share(&[1.0], 0, 1).unwrap(), 0..1);
    }

    proptest! {
        #[test]
        fn parts_cover_the_rows_and_can_fill_a_halo(weights in prop::collection::vec(0..3u8, 20..60), parts in 1..=5usize) {
            let shares = shares(&weights.iter().map(|&weight| f64::from(weight).powi(9)).collect::<Vec<_>>(), parts);
            prop_assert!(shares.iter().all(|share| share.len() >= HALO));
            prop_assert!(shares.into_iter().flatten().eq(0..weights.len()));
        }
    }
}
