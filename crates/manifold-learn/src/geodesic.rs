use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::{Point3, Vector3};

use crate::graph::Graph;

/// A step that leaves the surface keeps its length, up to this many times its part in the tangent plane.
const MOST_STRETCH: f64 = 2.0;

/// The squared geodesic distance from `source` to every node of a connected graph.
///
/// Without normals it is the length of the shortest edge path. With them, that path is unrolled into the tangent
/// plane and its ends are joined straight (Budninskiy et al. 2019), which removes the zigzag of the edges and the
/// detours round holes.
pub(crate) fn squared_distances(
    graph: &Graph,
    points: &[Point3<f64>],
    normals: Option<&[Vector3<f64>]>,
    source: usize,
) -> Vec<f32> {
    let mut lengths = vec![f32::INFINITY; points.len()];
    let mut parents = vec![source as u32; points.len()];
    // The way from the source, in each node's tangent plane.
    let mut ways = vec![Vector3::<f64>::zeros(); normals.map_or(0, <[_]>::len)];
    let mut front = BinaryHeap::from([Reverse(source as u64)]);
    lengths[source] = 0.0;
    while let Some(Reverse(key)) = front.pop() {
        let length = f32::from_bits((key >> 32) as u32);
        let node = key as u32 as usize;
        if length > lengths[node] {
            continue;
        }
        if let Some(normals) = normals {
            let parent = parents[node] as usize;
            ways[node] = carry(ways[parent], points[node] - points[parent], normals[parent], normals[node]);
        }
        for &(next, step) in graph.edges(node) {
            if length + step < lengths[next as usize] {
                lengths[next as usize] = length + step;
                parents[next as usize] = node as u32;
                front.push(Reverse(u64::from((length + step).to_bits()) << 32 | u64::from(next)));
            }
        }
    }
    for (node, length) in lengths.iter_mut().enumerate() {
        *length = ways.get(node).map_or(*length * *length, |way| way.norm_squared() as f32);
    }
    lengths
}

/// Adds a chord to a tangent vector, and turns the sum from one tangent plane into the next.
#[inline]
fn carry(way: Vector3<f64>, chord: Vector3<f64>, from: Vector3<f64>, to: Vector3<f64>) -> Vector3<f64> {
    let cosine = from.dot(&to);
    // Only the planes matter, so a wrongly oriented normal does no harm.
    let (to, cosine) = if cosine < 0.0 { (-to, -cosine) } else { (to, cosine) };
    // A chord of a smooth arc lies in the plane halfway between the two.
    let middle = (from + to) / (2.0 + 2.0 * cosine).sqrt();
    let turn = |vector: Vector3<f64>, a: Vector3<f64>, b: Vector3<f64>| {
        vector - (a + b) * (vector.dot(&b) / (1.0 + a.dot(&b)))
    };
    let flat = chord - middle * chord.dot(&middle);
    let stretch = (chord.norm_squared() / flat.norm_squared().max(f64::MIN_POSITIVE)).sqrt().min(MOST_STRETCH);
    turn(turn(way, from, middle) + flat * stretch, middle, to)
}
