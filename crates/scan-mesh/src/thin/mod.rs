//! Takes out the vertices that a dense mesh does not need for its shape.

mod block;

use bspline_core::Bounds;
use nalgebra::Point3;
use rayon::prelude::*;

use crate::Error;
use crate::edges::{check_indices, repeats_corner};
use crate::mesh::is_finite;
use block::{Block, Limits};

/// Space is cut into cubes that hold about so many triangles, which then stay in the cache.
const BLOCK_TRIANGLES: f64 = 16_000.0;
const MOST_CUBES_ACROSS: f64 = 60.0;
/// The vertices between cubes have to stay, so a second pass shifts the cubes by this share of their side.
const SHIFTS: [f64; 2] = [0.0, 0.37];
/// The mean area is taken from about so many triangles.
const AREA_SAMPLES: usize = 1000;
/// No edge grows beyond this share of the diagonal.
const LONGEST_EDGE: f64 = 0.025;

/// Fewer triangles on some of the same points, with the same topology, in linear time and in parallel.
///
/// A vertex goes if it lies within `height` of the triangles that take its place (Schroeder et al., 1992). The steps
/// add up, so the result may lie about twice as far from the input. It takes any triangles, and leaves vertices on
/// borders and at faults as they are, for [`repair`](crate::repair).
///
/// ```
/// use scan_mesh::Point3;
///
/// let points: Vec<_> = (0..40_000).map(|k| Point3::new(f64::from(k / 200), f64::from(k % 200), 0.0)).collect();
/// let squares = (0..39_800).filter(|k| k % 200 < 199);
/// let triangles: Vec<_> = squares.flat_map(|k| [[k, k + 200, k + 1], [k + 1, k + 200, k + 201]]).collect();
/// assert!(scan_mesh::thin(&points, &triangles, 0.01)?.len() < triangles.len() / 5);
/// # Ok::<(), scan_mesh::Error>(())
/// ```
///
/// # Errors
///
/// If an index is out of range, or [`Error::Tolerance`] if the height is not positive and finite.
pub fn thin(points: &[Point3<f64>], triangles: &[[u32; 3]], height: f64) -> Result<Vec<[u32; 3]>, Error> {
    check_indices(points.len(), triangles)?;
    if !(height > 0.0 && height.is_finite()) {
        return Err(Error::Tolerance);
    }
    let bounds = Bounds::of(points.iter().filter(|point| is_finite(point)));
    let limits = Limits { height, length: LONGEST_EDGE * bounds.diagonal() };
    let pass = |triangles: &[[u32; 3]], shift: f64| {
        let cubes = cubes(points, &bounds, (BLOCK_TRIANGLES * mean_area(points, triangles)).sqrt(), shift);
        thin_within(&cubes, points, triangles, limits)
    };
    Ok(pass(&pass(triangles, SHIFTS[0]), SHIFTS[1]))
}

fn mean_area(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> f64 {
    let area = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| points[corner as usize]);
        Some((b - a).cross(&(c - a)).norm() / 2.0).filter(|area| area.is_finite())
    };
    let areas: Vec<_> = triangles.iter().step_by(1 + triangles.len() / AREA_SAMPLES).filter_map(area).collect();
    areas.iter().sum::<f64>() / areas.len().max(1) as f64
}

/// The number of each point's cube.
fn cubes(points: &[Point3<f64>], bounds: &Bounds, side: f64, shift: f64) -> Vec<u32> {
    let side = side.max(bounds.extent().max() / MOST_CUBES_ACROSS);
    let across = MOST_CUBES_ACROSS as u32 + 1;
    let cube = |point: &Point3<f64>| {
        let steps = (point - bounds.low).map(|offset| ((offset / side + shift) as u32).min(across - 1));
        (steps.x * across + steps.y) * across + steps.z
    };
    points.par_iter().map(cube).collect()
}

/// Thins the triangles inside each cube, and keeps those that join cubes.
fn thin_within(cubes: &[u32], points: &[Point3<f64>], triangles: &[[u32; 3]], limits: Limits) -> Vec<[u32; 3]> {
    let mut groups = vec![Vec::new(); cubes.iter().max().map_or(0, |&last| last as usize + 1)];
    let mut kept = Vec::new();
    let mut is_shared = vec![false; points.len()];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| cubes[corner as usize]);
        if a == b && b == c && !repeats_corner(triangle) {
            groups[a as usize].push(*triangle);
        } else {
            triangle.iter().for_each(|&corner| is_shared[corner as usize] = true);
            kept.push(*triangle);
        }
    }
    groups.retain(|group| !group.is_empty());
    let thinned = |group: Vec<[u32; 3]>| Block::new(points, group, &is_shared, limits).thinned();
    kept.extend(groups.into_par_iter().with_max_len(1).map(thinned).collect::<Vec<_>>().into_iter().flatten());
    kept
}
