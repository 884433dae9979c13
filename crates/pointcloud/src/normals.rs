use nalgebra::{Point3, Vector3};
use rayon::prelude::*;

use crate::clean::first_copies;
use crate::estimate::{MOST_NEIGHBOURS, has_many_duplicates};
use crate::graph::{CHUNK, Sweep};
use crate::orient::{LINKS, Site, orient};
use crate::plane::Paraboloid;
use crate::{Error, KdTree, Plane, check_surface, neighbour_count};

/// A narrower neighbourhood lies along one scan line, and is grown.
const LEAST_ROUNDNESS: f64 = 0.05;

/// Settings of [`normals`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct NormalOptions {
    /// The number of neighbours, at least 2. The default, `None`, takes [`neighbour_count`], and more wherever the
    /// neighbours lie along a line.
    pub neighbours: Option<usize>,
    /// Whether to refine each plane by a paraboloid, which removes the tilt of one-sided neighbourhoods on curved
    /// surfaces but follows noise more. Default `false`.
    pub paraboloid: bool,
    /// Whether to give the normals consistent signs, as [`orient_normals`] does. Default `true`.
    pub orient: bool,
}

impl Default for NormalOptions {
    fn default() -> Self {
        Self { neighbours: None, paraboloid: false, orient: true }
    }
}

/// A unit normal for each point, from the regression plane of the point and its neighbours.
///
/// ```
/// use bspline_core::Point3;
///
/// let points: Vec<_> = (0..400).map(|k| Point3::new(f64::from(k / 20), f64::from(k % 20), 0.0)).collect();
/// let normals = pointcloud::normals(&points, &Default::default())?;
/// assert!(normals.iter().all(|normal| normal.z * normals[0].z > 0.999));
/// # Ok::<(), pointcloud::Error>(())
/// ```
///
/// # Errors
///
/// As [`check_surface`](crate::check_surface).
pub fn normals(points: &[Point3<f64>], options: &NormalOptions) -> Result<Vec<Vector3<f64>>, Error> {
    check_surface(points)?;
    let tree = KdTree::new(points);
    if !has_many_duplicates(&tree) {
        return Ok(estimate(&tree, options));
    }
    let mut place = first_copies(points);
    let mut unique = Vec::new();
    for index in 0..points.len() {
        place[index] = if place[index] == index {
            unique.push(points[index]);
            unique.len() - 1
        } else {
            place[place[index]]
        };
    }
    let normals = estimate(&KdTree::new(&unique), options);
    Ok(place.into_iter().map(|place| normals[place]).collect())
}

/// Flips normals so that neighbours agree, and so that they point out of a closed object or the convex side of an
/// open one.
///
/// Signs spread along a spanning tree (Hoppe et al. 1992) that crosses flat, well-sampled areas first, and reaches
/// sharp edges and thin walls last and from both sides.
///
/// # Errors
///
/// If there is not one normal for each point, or a point is not finite.
pub fn orient_normals(points: &[Point3<f64>], normals: &mut [Vector3<f64>]) -> Result<(), Error> {
    if points.len() != normals.len() {
        return Err(Error::NormalCount { points: points.len(), normals: normals.len() });
    }
    let oriented = self::normals(points, &NormalOptions::default())?;
    for (normal, guide) in normals.iter_mut().zip(oriented) {
        if normal.dot(&guide) < 0.0 {
            *normal = -*normal;
        }
    }
    Ok(())
}

fn estimate(tree: &KdTree, options: &NormalOptions) -> Vec<Vector3<f64>> {
    let others = tree.len() - 1;
    let k = options.neighbours.unwrap_or_else(|| neighbour_count(tree)).max(2).min(others);
    let most = if options.neighbours.is_some() { k } else { (8 * k).min(MOST_NEIGHBOURS).min(others) };
    let mut sites = vec![Site::default(); tree.len()];
    sites.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, sites)| {
        let mut sweep = Sweep::new(tree);
        for (slot, site) in (chunk * CHUNK..).zip(sites) {
            *site = fit_site(tree, &mut sweep, slot, [k, most], options.paraboloid);
        }
    });
    if options.orient {
        orient(tree, &mut sites);
    }
    let mut normals = vec![Vector3::zeros(); tree.len()];
    tree.order().zip(&sites).for_each(|(index, site)| normals[index] = site.normal);
    normals
}

fn fit_site(tree: &KdTree, sweep: &mut Sweep, slot: usize, [mut k, most]: [usize; 2], paraboloid: bool) -> Site {
    let origin = tree.items[slot].point;
    loop {
        let slots = sweep.neighbours(slot, k);
        let points = std::iter::once(origin).chain(slots.iter().map(|&other| tree.items[other as usize].point));
        let plane = Plane::fit(points.clone());
        if plane.roundness() < LEAST_ROUNDNESS && k < most {
            k = (2 * k).min(most);
            continue;
        }
        let refined = if paraboloid && k >= 6 { Paraboloid::fit(&plane, &origin, points) } else { None };
        // The nearest few, then a spread of the rest, which reaches across scan lines.
        let near = LINKS / 2;
        let rank = |link: usize| {
            if link < near || k <= LINKS { link.min(k - 1) } else { near - 1 + (link + 1 - near) * (k - near) / near }
        };
        return Site {
            normal: refined.map_or(plane.normal, |fit| fit.normal),
            roughness: plane.roughness() as f32,
            area: (plane.variances[1] + plane.variances[2]) / k as f64,
            links: std::array::from_fn(|link| slots[rank(link)]),
        };
    }
}
