//! Small numerical methods.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

/// The root of `f` between `low` and `high` by bisection, or `None` where `f` does not change sign there.
///
/// ```
/// let root = tlc_core::numeric::root(|x| x * x - 2.0, 0.0, 2.0).unwrap();
/// assert!((root - 2f64.sqrt()).abs() < 1e-14);
/// ```
pub fn root(mut f: impl FnMut(f64) -> f64, mut low: f64, mut high: f64) -> Option<f64> {
    let (at_low, at_high) = (f(low), f(high));
    if at_low == 0.0 {
        return Some(low);
    }
    if at_low.is_nan() || at_high.is_nan() || (at_high != 0.0 && (at_low < 0.0) == (at_high < 0.0)) {
        return None;
    }
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        if middle == low || middle == high {
            break;
        }
        *(if (f(middle) < 0.0) == (at_low < 0.0) { &mut low } else { &mut high }) = middle;
    }
    Some(0.5 * (low + high))
}

/// Linear interpolation in rising `xs`, held level beyond their ends. NaN where there are none.
///
/// ```
/// assert_eq!(tlc_core::numeric::interpolate(&[0.0, 2.0], &[10.0, 20.0], 0.5), 12.5);
/// ```
pub fn interpolate(xs: &[f64], ys: &[f64], x: f64) -> f64 {
    let count = xs.len().min(ys.len());
    match xs[..count].partition_point(|&known| known <= x) {
        _ if count == 0 || x.is_nan() => f64::NAN,
        0 => ys[0],
        next if next == count || xs[next - 1] == x => ys[next - 1],
        next => ys[next - 1] + (ys[next] - ys[next - 1]) * (x - xs[next - 1]) / (xs[next] - xs[next - 1]),
    }
}

/// The value that the share `q` of the finite values lie below, or `None` where there are none.
///
/// ```
/// assert_eq!(tlc_core::numeric::quantile([4.0, 1.0, f64::NAN, 2.0, 3.0], 0.5), Some(2.5));
/// ```
pub fn quantile(values: impl IntoIterator<Item = f64>, q: f64) -> Option<f64> {
    quantiles(values, [q]).map(|[value]| value)
}

/// The [`quantile`] of each of `shares`. It is quickest where they rise.
///
/// ```
/// assert_eq!(tlc_core::numeric::quantiles([4.0, 1.0, 5.0, 2.0, 3.0], [0.25, 0.875, 0.0]), Some([2.0, 4.5, 1.0]));
/// ```
pub fn quantiles<const N: usize>(values: impl IntoIterator<Item = f64>, shares: [f64; N]) -> Option<[f64; N]> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    // No value before `start` is above any from there on.
    let (last, mut start) = (values.len().checked_sub(1)? as f64, 0);
    Some(shares.map(|share| {
        let place = share.clamp(0.0, 1.0) * last;
        let from = if place as usize >= start { start } else { 0 };
        start = place as usize;
        let (_, &mut below, rest) = values[from..].select_nth_unstable_by(start - from, f64::total_cmp);
        let above = rest.iter().copied().reduce(|a, b| if a < b { a } else { b }).unwrap_or(below);
        below + (above - below) * place.fract()
    }))
}

/// The median of the finite values.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// Solves the square system `matrix`·x = `rhs` by elimination with pivoting. `None` where it is singular.
///
/// ```
/// let x = tlc_core::numeric::solve(vec![vec![0.0, 2.0], vec![4.0, 0.0]], vec![2.0, 8.0]);
/// assert_eq!(x, Some(vec![2.0, 1.0]));
/// ```
pub fn solve(mut matrix: Vec<Vec<f64>>, mut rhs: Vec<f64>) -> Option<Vec<f64>> {
    let size = rhs.len();
    if matrix.len() != size || matrix.iter().any(|row| row.len() != size) {
        return None;
    }
    for at in 0..size {
        let pivot = (at..size).max_by(|&a, &b| matrix[a][at].abs().total_cmp(&matrix[b][at].abs()))?;
        matrix.swap(at, pivot);
        rhs.swap(at, pivot);
        let (above, below) = matrix.split_at_mut(at + 1);
        for (offset, row) in below.iter_mut().enumerate() {
            let factor = row[at] / above[at][at];
            row.iter_mut().zip(&above[at]).for_each(|(value, top)| *value -= factor * top);
            rhs[at + 1 + offset] -= factor * rhs[at];
        }
    }
    for at in (0..size).rev() {
        let known: f64 = (at + 1..size).map(|column| matrix[at][column] * rhs[column]).sum();
        rhs[at] = (rhs[at] - known) / matrix[at][at];
    }
    rhs.iter().all(|value| value.is_finite()).then_some(rhs)
}

/// The t that Student's distribution stays within, either way, 95 times in 100. NaN for no degrees of freedom.
///
/// With t = √ν·tan θ the density goes as cos^(ν−1) θ, which integrates by parts to a finite series.
///
/// ```
/// // SciPy's `stats.t.ppf(0.975, n)`.
/// for (freedom, t) in [(1, 12.706205), (2, 4.302653), (3, 3.182446), (10, 2.228139), (101, 1.983731)] {
///     assert!((tlc_core::numeric::student_t95(freedom) - t).abs() < 1e-6);
/// }
/// assert!(tlc_core::numeric::student_t95(0).is_nan());
/// ```
pub fn student_t95(freedom: usize) -> f64 {
    // Beyond this t changes by about one part in 10000.
    let freedom = freedom.min(10_000);
    let within = |angle: f64| {
        let (sin, cos) = angle.sin_cos();
        let odd = freedom % 2 == 1;
        let (mut term, mut series) = (if odd { cos } else { 1.0 }, 0.0);
        for power in (freedom % 2..freedom.saturating_sub(1)).step_by(2) {
            series += term;
            term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
        }
        if odd { FRAC_2_PI * (angle + sin * series) } else { sin * series }
    };
    root(|angle| within(angle) - 0.95, 0.0, FRAC_PI_2).map_or(f64::NAN, |angle| (freedom as f64).sqrt() * angle.tan())
}

/// About `most` of the indices below `count`, evenly spread: enough pixels to find what is usual in a picture.
///
/// ```
/// assert_eq!(tlc_core::numeric::thinned(10, 4).collect::<Vec<_>>(), [0, 3, 6, 9]);
/// assert_eq!(tlc_core::numeric::thinned(3, 4).count(), 3);
/// ```
pub fn thinned(count: usize, most: usize) -> std::iter::StepBy<std::ops::Range<usize>> {
    // An odd step does not fall in line with the columns of a picture of the usual, even width.
    (0..count).step_by(count.div_ceil(most.max(1)) | 1)
}
