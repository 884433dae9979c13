//! The one statistic of every table: the median of several runs, with their range.

use std::fmt;
use std::time::Instant;

use crate::table::{decimals, rounded};

/// For both sides of a row: of a whole job, and of a kernel that takes milliseconds.
pub const JOB_RUNS: usize = 3;
pub const KERNEL_RUNS: usize = 9;

/// The seconds of an odd number of runs, rising.
pub struct Timing(Vec<f64>);

impl Timing {
    pub fn new(mut seconds: Vec<f64>) -> Self {
        seconds.sort_by(f64::total_cmp);
        Self(seconds)
    }

    /// Of a kernel's runs, each on a fresh input, after one that warms the caches.
    pub fn of<I, O>(mut input: impl FnMut() -> I, mut work: impl FnMut(&mut I) -> O) -> Self {
        let run = |_| {
            let mut input = input();
            let start = Instant::now();
            let _kept = std::hint::black_box(work(&mut input));
            start.elapsed().as_secs_f64()
        };
        Self::new((0..=KERNEL_RUNS).map(run).collect::<Vec<_>>().split_off(1))
    }

    pub fn median(&self) -> f64 {
        self.0[self.0.len() / 2]
    }

    /// How many times as long as the other it takes.
    pub fn over(&self, other: &Self) -> String {
        format!("{}×", rounded(self.median() / other.median()))
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (scale, unit) = if self.median() < 1.0 { (1e3, "ms") } else { (1.0, "s") };
        let [median, least, most] = [self.median(), self.0[0], self.0[self.0.len() - 1]].map(|seconds| seconds * scale);
        let digits = decimals(median);
        write!(f, "{median:.digits$} {unit} ({least:.digits$}–{most:.digits$})")
    }
}
