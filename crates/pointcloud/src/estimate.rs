//! Properties of a whole cloud, measured at a few hundred of its points.

use bspline_core::support::quantile;
use nalgebra::Point3;
use rayon::prelude::*;

use crate::plane::Paraboloid;
use crate::scatter::scattered;
use crate::{KdTree, Neighbour, Plane};

const PROBES: usize = 300;
pub(crate) const MOST_NEIGHBOURS: usize = 512;
const FEWEST_NEIGHBOURS: usize = 12;
const FEWEST_FOR_NOISE: usize = 20;
const PROBES_PER_TASK: usize = 64;
/// A paraboloid takes six degrees of freedom, and the median of a chi-squared variable is about 2/3 below the rest.
const LOST_FREEDOM: f64 = 6.67;
/// Neighbourhoods are pieces of surface once all but this share are this round, and half are no rougher than this.
const NARROWEST_SHARE: f64 = 0.05;
const LEAST_ROUNDNESS: f64 = 0.12;
const MOST_ROUGHNESS: f64 = 0.08;
/// Copies of up to this share of the points do not disturb a neighbourhood.
const FEW_COPIES: f64 = 0.02;

/// The median distance from a point to the nearest one that differs from it; 0 if there is none.
///
/// ```
/// use bspline_core::Point3;
///
/// let points: Vec<_> = (0..400).map(|k| Point3::new(f64::from(k / 20), f64::from(k % 20), 0.0)).collect();
/// assert_eq!(pointcloud::spacing(&pointcloud::KdTree::new(&points)), 1.0);
/// ```
pub fn spacing(tree: &KdTree) -> f64 {
    let nearest_other = |query: &Point3<f64>, _: &mut Vec<Neighbour>| {
        let mut best = f64::INFINITY;
        tree.search(query, best, |_, leaf, _| {
            best =
                leaf.iter().map(|item| (item.point - query).norm_squared()).filter(|&d| d > 0.0).fold(best, f64::min);
            best
        });
        best.is_finite().then(|| best.sqrt())
    };
    quantile(&mut probe(tree, nearest_other), 0.5)
}

/// The standard deviation of the noise along the normal, from the median residual of local paraboloids.
///
/// Detail finer than about five spacings counts as noise. Remove duplicates first.
pub fn noise(tree: &KdTree) -> f64 {
    let k = neighbour_count(tree).max(FEWEST_FOR_NOISE);
    let deviation = |query: &Point3<f64>, found: &mut Vec<Neighbour>| {
        tree.k_nearest_slots(query, k, found);
        let points = found.iter().map(|neighbour| tree.items[neighbour.index].point);
        let fit = Paraboloid::fit(&Plane::fit(points.clone()), query, points)?;
        (found.len() as f64 > LOST_FREEDOM).then(|| (fit.residual / (found.len() as f64 - LOST_FREEDOM)).sqrt())
    };
    quantile(&mut probe(tree, deviation), 0.5)
}

/// The least number of neighbours, from 12 to 512, that makes a neighbourhood a piece of surface.
///
/// It grows until nearly all neighbourhoods reach across scan lines and most are much wider than the noise is deep.
pub fn neighbour_count(tree: &KdTree) -> usize {
    let most = MOST_NEIGHBOURS.min(tree.len() / 4).max(FEWEST_NEIGHBOURS);
    let mut k = FEWEST_NEIGHBOURS;
    let mut best = (f64::INFINITY, k);
    loop {
        let planes = probe(tree, |query, found| {
            tree.k_nearest_slots(query, k + 1, found);
            Some(Plane::fit(found.iter().map(|neighbour| tree.items[neighbour.index].point)))
        });
        let roundness = quantile(&mut planes.iter().map(Plane::roundness).collect::<Vec<_>>(), NARROWEST_SHARE);
        let roughness = quantile(&mut planes.iter().map(Plane::roughness).collect::<Vec<_>>(), 0.5);
        let shortfall = (LEAST_ROUNDNESS / roundness).max(roughness / MOST_ROUGHNESS);
        if shortfall < best.0 {
            best = (shortfall, k);
        }
        if shortfall <= 1.0 || k == most {
            return best.1.min(tree.len().saturating_sub(1));
        }
        k = (k * 3 / 2).min(most);
    }
}

/// Whether more than a few points have an exact copy.
pub(crate) fn has_many_duplicates(tree: &KdTree) -> bool {
    let copies = probe(tree, |query, found| {
        tree.k_nearest_slots(query, 2, found);
        found.get(1).filter(|second| second.distance_squared == 0.0).map(|_| ())
    });
    copies.len() as f64 > FEW_COPIES * PROBES.min(tree.len()) as f64
}

fn probe<T: Send>(tree: &KdTree, measure: impl Fn(&Point3<f64>, &mut Vec<Neighbour>) -> Option<T> + Sync) -> Vec<T> {
    let slots: Vec<_> = scattered(tree.len(), PROBES).collect();
    let measured = slots
        .par_iter()
        .with_min_len(PROBES_PER_TASK)
        .map_init(Vec::new, |found, &slot| measure(&tree.items[slot].point, found));
    measured.flatten_iter().collect()
}
