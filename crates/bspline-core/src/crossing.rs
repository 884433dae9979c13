//! Triangles that cut through each other.

use nalgebra::Point3;

use crate::{Bounds, BoxTree};

/// A corner this near a triangle's plane, as a share of the triangle's size, is on it and not beyond it.
const FLUSH: f64 = 1e-9;

/// The pairs of triangles of which one has a side that passes right through the other, rising, the lower number first.
///
/// Triangles that only touch, or overlap within one plane, do not cross. Neither does one that names a missing point.
/// It takes O(n log n) for n triangles of a surface.
pub fn crossing_triangles(points: &[Point3<f64>], triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let corners = |triangle: usize| {
        let [a, b, c] = triangles[triangle].map(|corner| points.get(corner as usize));
        Some([*a?, *b?, *c?])
    };
    let bounds =
        |triangle: usize| corners(triangle).map_or([Point3::origin(); 2], |corners| Bounds::of(corners).corners());
    BoxTree::new(triangles.len() as u32, bounds).pairs(|first, second| {
        let shared = triangles[first].iter().filter(|corner| triangles[second].contains(corner)).count();
        shared < 2 && corners(first).zip(corners(second)).is_some_and(|(a, b)| cross(&a, &b))
    })
}

fn cross(first: &[Point3<f64>; 3], second: &[Point3<f64>; 3]) -> bool {
    let Some(first_heights) = straddling(first, second) else { return false };
    let Some(second_heights) = straddling(second, first) else { return false };
    pierces(first, first_heights, second) || pierces(second, second_heights, first)
}

/// The heights of three corners over a triangle's plane, to scale, if there are some on either side.
fn straddling(corners: &[Point3<f64>; 3], [a, b, c]: &[Point3<f64>; 3]) -> Option<[f64; 3]> {
    let normal = (b - a).cross(&(c - a));
    let flush = FLUSH * normal.amax() * (b - a).amax().max((c - a).amax());
    let heights = corners.map(|corner| normal.dot(&(corner - a)));
    let heights = heights.map(|height| if height.abs() > flush { height } else { 0.0 });
    (heights.iter().any(|&height| height > 0.0) && heights.iter().any(|&height| height < 0.0)).then_some(heights)
}

/// Whether a side between `corners` passes through `triangle`.
fn pierces(corners: &[Point3<f64>; 3], heights: [f64; 3], triangle: &[Point3<f64>; 3]) -> bool {
    let passes = |(from, to): (usize, usize)| {
        let along = corners[to] - corners[from];
        let [a, b, c] = triangle.map(|corner| corner - corners[from]);
        let turns = [a.cross(&b), b.cross(&c), c.cross(&a)].map(|normal| normal.dot(&along));
        turns.iter().all(|&turn| turn >= 0.0) || turns.iter().all(|&turn| turn <= 0.0)
    };
    let is_through = |&(from, to): &(usize, usize)| heights[from].signum() != heights[to].signum();
    let is_clear = |&(from, to): &(usize, usize)| heights[from] != 0.0 && heights[to] != 0.0;
    [(0, 1), (1, 2), (2, 0)].into_iter().filter(is_clear).filter(is_through).any(passes)
}
