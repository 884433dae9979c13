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
        let floor = |x: f64| x as i64 - i64::from(x < x as i64 as f64);
        point.iter().all(|x| x.abs() < REACH as f64).then(|| {
            let corner = point.map(floor);
            (Self::new(corner.into()), point - corner.map(|x| x as f64))
        })
    }

    #[inline]
    pub fn coordinates(self) -> [i64; 3] {
        [0, 1, 2].map(|axis| (self.0 >> (axis * BITS)) as i64 % (2 * MIDDLE) - MIDDLE)
    }

    #[inline]
    pub fn corner(self) -> Vector3<f64> {
        self.coordinates().map(|x| x as f64).into()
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

/// The coordinates of entry `index` of a cube with `side` entries each way.
#[inline]
pub(crate) fn digits(index: usize, side: usize) -> [i64; 3] {
    [index % side, index / side % side, index / (side * side)].map(|digit| digit as i64)
}

/// Sorts keys and drops repeats. Runs that are sorted already are only merged.
pub(crate) fn sorted_set(mut keys: Vec<Key>) -> Vec<Key> {
    keys.sort();
    keys.dedup();
    keys
}

/// The keys moved by every offset whose coordinates lie within `steps`, as a sorted set.
pub(crate) fn dilate(keys: &[Key], steps: RangeInclusive<i64>) -> Vec<Key> {
    (0..3).fold(keys.to_vec(), |keys, axis| {
        sorted_set(steps.clone().flat_map(|steps| keys.iter().map(move |key| key.step(axis, steps))).collect())
    })
}
