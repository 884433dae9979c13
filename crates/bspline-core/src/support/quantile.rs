/// The least of the values that `share` of them do not exceed; 0 if there are none. It reorders them, in O(n).
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by(quantile_rank(values.len(), share), f64::total_cmp).1
}

/// The place of that value among `count` sorted ones.
pub fn quantile_rank(count: usize, share: f64) -> usize {
    ((share * count as f64).ceil() as usize).min(count).saturating_sub(1)
}
