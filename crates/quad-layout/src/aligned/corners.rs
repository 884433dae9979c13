//! Where the irregular corners should go on the mesh for the map to be less distorted (after Campen and Kobbelt, 2014).
//!
//! Sliding a corner strains the triangles round it. The change of their cost gives the force on the corner.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use bspline_core::{Vector2, Vector3};
use cross_field::Field;
use nalgebra::{Matrix2, UnitQuaternion};
use rayon::prelude::*;
use scan_mesh::{HalfEdgeId, Mesh, VertexId};

use super::carrier::Carrier;
use super::distortion::{Distortion, Slopes};
use super::element::{gradients, weight_of};

/// A corner takes the vertices within so many of its edges along, and goes no further itself.
const REACH: f64 = 4.0;
/// They slide less over this outer share of the way. The triangles at the corner are too coarse to judge by.
const RAMP: f64 = 0.65;
/// About the second derivative of the cost by a strain, allowing for the map to relax afterwards.
const STIFFNESS: f64 = 1.0;
/// With fewer edges, a vertex has too few triangles to spread five quads over.
const LEAST_EDGES: usize = 5;

/// The edges along which the corners should move, in order. `is_free` tells along which axes each vertex is.
pub(super) fn steps(
    carrier: &Carrier,
    field: &Field,
    slopes: &[Slopes],
    is_free: &[[bool; 2]],
    share: f64,
) -> Vec<HalfEdgeId> {
    let mesh = &carrier.mesh;
    let is_sharp =
        |vertex: VertexId| mesh.is_on_border(vertex) || carrier.creases.iter().any(|&side| mesh.tail(side) == vertex);
    let inner = field.singularities().par_iter().map(|own| own.vertex).filter(|&vertex| !is_sharp(vertex));
    let slides: Vec<_> = inner.map(|corner| (corner, slide(mesh, field, slopes, corner) * share)).collect();
    let mut is_taken: Vec<_> = is_free.iter().map(|own| *own != [true; 2]).collect();
    slides.into_iter().flat_map(|(corner, slide)| path(mesh, corner, slide, &mut is_taken)).collect()
}

/// Newton's step for one corner, in its tangent plane.
fn slide(mesh: &Mesh, field: &Field, slopes: &[Slopes], corner: VertexId) -> Vector3<f64> {
    let edges = mesh.outgoing(corner).map(|side| mesh.length(side));
    let reach = REACH * edges.clone().sum::<f64>() / edges.count() as f64;
    let normal = mesh.vertex_normal(corner);
    let carry = |(vertex, distance): (VertexId, f64)| {
        let share = ((1.0 - distance / reach) / RAMP).min(1.0);
        (vertex, turn(normal, mesh.vertex_normal(vertex)).to_rotation_matrix().matrix() * share)
    };
    let carried: BTreeMap<_, _> = disc(mesh, corner, reach).into_iter().map(carry).collect();
    let mut faces: Vec<_> = carried.keys().flat_map(|&vertex| mesh.outgoing(vertex).map(HalfEdgeId::face)).collect();
    faces.sort_unstable();
    faces.dedup();

    let axes = [Vector3::x(), Vector3::y()].map(|axis| turn(Vector3::z(), normal) * axis);
    let mut force = Vector3::zeros();
    let mut stiffness = 0.0;
    for face in faces {
        let stress = Distortion::new(field.clarity(face)).stress(slopes[face.index()]);
        for axis in axes {
            let of_vertex = |(vertex, gradient): (VertexId, Vector2<f64>)| {
                let shift = carried.get(&vertex)? * axis;
                Some(Vector2::from(field.directions(face).map(|way| way.dot(&shift))) * gradient.transpose())
            };
            let strain: Matrix2<f64> =
                mesh.corners(face).into_iter().zip(gradients(mesh, field, face)).filter_map(of_vertex).sum();
            force -= axis * (weight_of(mesh, face) * stress.dot(&strain));
            stiffness += weight_of(mesh, face) * STIFFNESS * strain.norm_squared();
        }
    }
    (force / stiffness).cap_magnitude(reach)
}

/// The edges that come nearest to a slide, and keep an edge clear of the vertices that are taken. Takes their own.
fn path(mesh: &Mesh, start: VertexId, mut slide: Vector3<f64>, is_taken: &mut [bool]) -> Vec<HalfEdgeId> {
    let mut path = Vec::new();
    let mut passed = vec![start];
    let mut at = start;
    is_taken[start.index()] = false;
    loop {
        let is_open = |&side: &HalfEdgeId| {
            let head = mesh.head(side);
            let is_clear = mesh.neighbours(head).chain([head]).all(|other| !is_taken[other.index()]);
            is_clear && !passed.contains(&head) && mesh.outgoing(head).count() >= LEAST_EDGES
        };
        let rest = |side: &HalfEdgeId| (slide - mesh.vector(*side)).norm();
        let nearest = mesh.outgoing(at).filter(is_open).min_by(|a, b| rest(a).total_cmp(&rest(b)));
        let Some(side) = nearest.filter(|side| rest(side) < slide.norm()) else { break };
        let [before, normal] = [at, mesh.head(side)].map(|vertex| mesh.vertex_normal(vertex));
        slide = turn(before, normal) * (slide - mesh.vector(side));
        slide -= normal * slide.dot(&normal);
        at = mesh.head(side);
        passed.push(at);
        path.push(side);
    }
    passed.iter().for_each(|vertex| is_taken[vertex.index()] = true);
    path
}

/// The least rotation from one normal to another; none between opposite ones.
fn turn(from: Vector3<f64>, to: Vector3<f64>) -> UnitQuaternion<f64> {
    UnitQuaternion::rotation_between(&from, &to).unwrap_or_default()
}

/// The vertices within a distance along edges, each with its own.
fn disc(mesh: &Mesh, centre: VertexId, radius: f64) -> BTreeMap<VertexId, f64> {
    let mut found = BTreeMap::new();
    let mut queue = BinaryHeap::from([Reverse((0, centre))]);
    while let Some(Reverse((bits, vertex))) = queue.pop() {
        let distance = f64::from_bits(bits);
        if distance < radius && !found.contains_key(&vertex) {
            found.insert(vertex, distance);
            let onward = |side: HalfEdgeId| Reverse(((distance + mesh.length(side)).to_bits(), mesh.head(side)));
            queue.extend(mesh.outgoing(vertex).map(onward));
        }
    }
    found
}
