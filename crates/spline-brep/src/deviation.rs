//! The distance from a scan to a model. Every figure that resurf reports comes from here.

use bspline_core::support::quantile_rank;
use nalgebra::{Point2, Point3};
use rayon::prelude::*;

use crate::{Error, Locator, Model};

/// Points in one parallel task.
const CHUNK: usize = 2048;
/// This many leading bits of a distance name its bin.
const BIN_BITS: u32 = 16;

/// How far points lie from a model, in the model's unit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The distance of each point from the closest point of the trimmed faces.
    pub distances: Vec<f64>,
    /// Their root mean square.
    pub rms: f64,
    /// The largest.
    pub max: f64,
    /// The least distance that 99% of the points do not exceed.
    pub p99: f64,
    /// The share of points within the tolerance, from 0 to 1.
    pub within: f64,
    /// The index of the first point at the largest distance.
    pub worst: usize,
}

impl Deviation {
    /// Sums up at least one finite, non-negative distance, measured to any kind of surface.
    ///
    /// # Errors
    ///
    /// If there is none, or one is negative or not finite.
    pub fn from_distances(distances: Vec<f64>, tolerance: f64) -> Result<Self, Error> {
        if distances.is_empty() {
            return Err(bspline_core::Error::TooFewPoints { needed: 1, found: 0 }.into());
        }
        let mut squares = 0.0;
        let mut within = 0_usize;
        let mut max = 0.0;
        let mut worst = 0;
        for (index, &distance) in distances.iter().enumerate() {
            if !distance.is_finite() || distance < 0.0 {
                return Err(bspline_core::Error::NotFinite(index).into());
            }
            squares += distance * distance;
            within += usize::from(distance <= tolerance);
            if distance > max {
                max = distance;
                worst = index;
            }
        }
        let count = distances.len() as f64;
        let rms = (squares / count).sqrt();
        let within = within as f64 / count;
        let deviation = Self { distances, rms, max, p99: 0.0, within, worst };
        Ok(Self { p99: deviation.quantile(0.99), ..deviation })
    }

    /// The least distance that this share of the points does not exceed.
    pub fn quantile(&self, share: f64) -> f64 {
        let count = self.distances.len();
        let mut rank = quantile_rank(count, share);
        // The leading bits of non-negative numbers sort them into bins, so that only one bin has to be copied.
        let bin_of = |distance: f64| (distance.to_bits() >> (u64::BITS - BIN_BITS)) as usize;
        let mut counts = vec![0_usize; 1 << BIN_BITS];
        self.distances.iter().for_each(|&distance| counts[bin_of(distance)] += 1);
        let Some(bin) = counts.iter().position(|&held| rank.checked_sub(held).map(|rest| rank = rest).is_none()) else {
            return 0.0;
        };
        let mut members: Vec<f64> =
            self.distances.iter().copied().filter(|&distance| bin_of(distance) == bin).collect();
        *members.select_nth_unstable_by(rank, f64::total_cmp).1
    }
}

impl<'a> Locator<'a> {
    /// Takes time nearly linear in the number of control points.
    pub fn new(model: &'a Model) -> Self {
        Self::of_faces(model.faces())
    }
}

impl Model {
    /// Measures at least one finite point against the model, in parallel, with [`Locator::closest`].
    ///
    /// # Errors
    ///
    /// If there is no point, one is not finite, or the tolerance is negative or not finite.
    pub fn deviation(&self, points: &[Point3<f64>], tolerance: f64) -> Result<Deviation, Error> {
        self.deviation_from(points, tolerance, |_| None)
    }

    /// As [`Self::deviation`], several times faster where `hint` gives a point's face and (u, v) roughly.
    ///
    /// A hint that does not lead to within `tolerance` is checked by a full search, so a wrong one cannot change
    /// `within`, nor any distance above the tolerance.
    ///
    /// # Errors
    ///
    /// As [`Self::deviation`].
    pub fn deviation_from(
        &self,
        points: &[Point3<f64>],
        tolerance: f64,
        hint: impl Fn(usize) -> Option<(usize, Point2<f64>)> + Sync,
    ) -> Result<Deviation, Error> {
        measure(&Locator::new(self), points, tolerance, &hint)
    }
}

type Hint<'a> = dyn Fn(usize) -> Option<(usize, Point2<f64>)> + Sync + 'a;

fn measure(locator: &Locator, points: &[Point3<f64>], tolerance: f64, hint: &Hint) -> Result<Deviation, Error> {
    if !(0.0..f64::INFINITY).contains(&tolerance) {
        return Err(Error::Tolerance(tolerance));
    }
    let distance = |index: usize| match (&points[index], hint(index)) {
        (point, _) if !point.iter().all(|x| x.is_finite()) => f64::INFINITY,
        (point, Some((face, uv))) => locator.closest_from(point, face, uv, tolerance).distance,
        (point, None) => locator.closest(point).distance,
    };
    let distances: Vec<f64> = match (locator.single_face(), hint(0)) {
        // One face lets points descend eight at a time.
        (Some((face, projector)), Some((_, any))) => projector.project_each_from(
            points,
            |index| hint(index).map_or(any, |(_, uv)| uv),
            |index, foot| {
                if foot.distance <= tolerance && face.contains(foot.uv) { foot.distance } else { distance(index) }
            },
        ),
        _ => (0..points.len()).into_par_iter().with_min_len(CHUNK).map(distance).collect(),
    };
    Deviation::from_distances(distances, tolerance)
}
