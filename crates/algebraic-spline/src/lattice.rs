//! Integer positions, for cells, coefficients and sample nodes alike.

use std::ops::RangeInclusive;

use nalgebra::Vector3;

const BITS: usize = 21;
const MIDDLE: i64 = 1 << (BITS - 1);
/// The largest coordinate of a cell. It leaves room for neighbours and for nodes on half cells.
pub(crate) const REACH: i64 = MIDDLE / 4;

/// Three coordinates in one word, so that keys sort by z, then y, then x.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(u64);

impl Key {
    #[inline]
    pub fn new(coordinates: [i64; 3]) -> Self {
        Self(0).offset([MIDDLE; 3]).offset(coordinates)
    }

    /// The cell that holds a point and the place within it, unless the point is out of reach or NaN.
    #[inline]
    pub fn locate(point: &Vector3<f64>) -> Option<(Self, Vector3<f64>)> {
        if !(0..3).all(|axis| point[axis].abs() < REACH as f64) {
            return None;
        }
        let corner = [floor(point.x), floor(point.y), floor(point.z)];
        let place = point - Vector3::new(corner[0] as f64, corner[1] as f64, corner[2] as f64);
        Some((Self::new(corner), place))
    }

    /// The key's stretch of 32 along x, and its place in that.
    #[inline]
    pub fn stretch(self) -> (u64, u32) {
        (self.0 / u64::from(u32::BITS), self.0 as u32 % u32::BITS)
    }

    /// The key as a number that sorts as it does.
    #[inline]
    pub fn rank(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn of_rank(rank: u64) -> Self {
        Self(rank)
    }

    #[inline]
    pub fn coordinates(self) -> [i64; 3] {
        let along = |axis: usize| ((self.0 >> (axis * BITS)) % (1 << BITS)) as i64 - MIDDLE;
        [along(0), along(1), along(2)]
    }

    #[inline]
    pub fn corner(self) -> Vector3<f64> {
        let [x, y, z] = self.coordinates();
        Vector3::new(x as f64, y as f64, z as f64)
    }

    #[inline]
    pub fn step(self, axis: usize, steps: i64) -> Self {
        Self(self.0.wrapping_add_signed(steps << (axis * BITS)))
    }

    #[inline]
    pub fn offset(self, [x, y, z]: [i64; 3]) -> Self {
        self.step(0, x).step(1, y).step(2, z)
    }
}

/// Of a number within reach. `f64::floor` is a call into the C library on x86-64.
#[inline]
fn floor(x: f64) -> i64 {
    /// Adding it rounds to a whole number, which the low bits then hold.
    const SHIFT: f64 = (3_u64 << 51) as f64;
    let shifted = x + SHIFT;
    i64::from(shifted.to_bits() as i32) - i64::from(x < shifted - SHIFT)
}

/// The coordinates of entry `index` of a cube with `side` entries each way.
#[inline]
pub(crate) fn digits(index: usize, side: usize) -> [i64; 3] {
    [(index % side) as i64, (index / side % side) as i64, (index / (side * side)) as i64]
}

/// Sorts keys and drops repeats. Runs that are sorted already are only merged.
pub(crate) fn sorted_set(mut keys: Vec<Key>) -> Vec<Key> {
    keys.sort();
    keys.dedup();
    keys
}

/// A sorted set moved by every offset whose coordinates lie within `steps`, as a sorted set.
pub(crate) fn dilate(keys: &[Key], steps: RangeInclusive<i64>) -> Vec<Key> {
    // Runs along x are several times fewer than their keys.
    let mut runs = joined(keys.iter().map(|key| [key.step(0, *steps.start()), key.step(0, *steps.end())]));
    for axis in [1, 2] {
        let moved =
            |steps: i64| runs.iter().map(move |[first, last]| [first.step(axis, steps), last.step(axis, steps)]);
        let mut all: Vec<_> = steps.clone().flat_map(moved).collect();
        all.sort_by_key(|run| run[0]);
        runs = joined(all.into_iter());
    }
    runs.into_iter().flat_map(|[first, last]| (first.0..last.0 + 1).map(Key)).collect()
}

/// Joins the runs that meet. Each is its first and last key, and they are sorted by the first.
fn joined(runs: impl Iterator<Item = [Key; 2]>) -> Vec<[Key; 2]> {
    let mut joined: Vec<[Key; 2]> = Vec::new();
    for run in runs {
        match joined.last_mut() {
            Some([_, last]) if run[0] <= last.step(0, 1) => *last = run[1].max(*last),
            _ => joined.push(run),
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dilation_is_the_set_of_all_sums() {
        let keys = sorted_set((0..1000).filter(|k| k * k % 37 < 3).map(|k| Key::new(digits(k, 10))).collect());
        let sums = keys.iter().flat_map(|key| (0..27).map(|k| key.offset(digits(k, 3)).offset([-1; 3])));
        assert_eq!(dilate(&keys, -1..=1), sorted_set(sums.collect()));
    }

    #[test]
    fn the_floor_is_that_of_the_standard_library() {
        for x in [-2.5, -2.0, -1e-300, -0.0, 0.5, 1.5, 3.0_f64.next_down(), 3.0, 0.5 - REACH as f64] {
            assert_eq!(floor(x), x.floor() as i64, "{x}");
        }
    }
}
