//! Labels for the triangles that lie between faces, and borders without specks, teeth or pinches.

use std::collections::BTreeMap;

use analytic::Primitive;
use scan_mesh::{FaceId, HalfEdgeId, Mesh};

use super::regions::FREE;
use super::settle::spread_owners;
use crate::labels::{Labels, centre_of};
use crate::precision::Precision;

/// A triangle that is square to a surface costs as much as one this many steps between points away from it.
const TILT_COST: f64 = 0.15;
/// Rounds of tidying, of which the first few also break off teeth.
const MOST_ROUNDS: usize = 10;
const SMOOTHING_ROUNDS: usize = 2;
/// A piece of a face with fewer triangles than this is a speck.
const SPECK: usize = 12;
/// Surfaces are parallel above this cosine, and apart if this share of a step lies between them.
const PARALLEL: f64 = 0.9;
const APART: f64 = 0.5;

/// Gives these triangles to the labels beside them, each to the surface that it is nearest to.
pub(crate) fn absorb(mesh: &Mesh, labels: &mut Labels, triangles: &[FaceId], precision: &Precision) {
    absorb_where(mesh, labels, triangles, precision, |_, _| true);
}

/// Two parallel faces never meet. Where their triangles do, the wall between them is drawn through.
fn separate(mesh: &Mesh, labels: &mut Labels, precision: &Precision) {
    let parallel_at = |side: HalfEdgeId| {
        let pair = [side, mesh.twin(side)?].map(|half| labels.of_triangle[half.face().index()]);
        let [a, b] =
            [labels.shapes[pair[0]].primitive.filter(|_| pair[0] != pair[1])?, labels.shapes[pair[1]].primitive?];
        let point = mesh.point(mesh.tail(side));
        let up = a.normal(&point);
        (up.dot(&b.normal(&point)).abs() > PARALLEL
            && (a.foot(&point) - b.foot(&point)).norm() > APART * precision.spacing)
            .then_some(up)
    };
    let touching = mesh.half_edges().filter_map(|side| Some((mesh.tail(side), parallel_at(side)?)));
    let ups: BTreeMap<_, _> =
        touching.flat_map(|(vertex, up)| mesh.outgoing(vertex).map(move |side| (side.face(), up))).collect();
    let stands_across = |surface: &Primitive, triangle| {
        surface.normal(&centre_of(mesh, triangle)).dot(&ups[&triangle]).abs() < PARALLEL
    };
    if !ups.is_empty() {
        absorb_where(mesh, labels, &Vec::from_iter(ups.keys().copied()), precision, stands_across);
    }
}

fn absorb_where(
    mesh: &Mesh,
    labels: &mut Labels,
    triangles: &[FaceId],
    precision: &Precision,
    may_take: impl Fn(&Primitive, FaceId) -> bool,
) {
    let mut owners: Vec<u32> = labels.of_triangle.iter().map(|&label| label as u32).collect();
    triangles.iter().for_each(|triangle| owners[triangle.index()] = FREE);
    let across = |triangle: usize| {
        FaceId(triangle as u32).half_edges().into_iter().filter_map(|side| Some(mesh.twin(side)?.face().index()))
    };
    let cost = |label: u32, triangle: usize| {
        let triangle = FaceId(triangle as u32);
        let centre = centre_of(mesh, triangle);
        if labels.shapes[label as usize].primitive.is_some_and(|surface| !may_take(&surface, triangle)) {
            return None;
        }
        Some(labels.shapes[label as usize].primitive.map_or(precision.blur, |surface| {
            let tilt = surface.normal(&centre).cross(&mesh.face_normal(triangle)).norm_squared();
            surface.distance(&centre).abs() + TILT_COST * precision.spacing * tilt
        }))
    };
    spread_owners(&mut owners, across, cost);
    for triangle in triangles.iter().filter(|triangle| owners[triangle.index()] != FREE) {
        labels.of_triangle[triangle.index()] = owners[triangle.index()] as usize;
    }
}

/// Breaks off the teeth of the borders, and removes specks and the places where a face touches itself.
pub(crate) fn tidy(mesh: &Mesh, labels: &mut Labels, precision: &Precision, is_first: bool) {
    for round in 0..MOST_ROUNDS {
        let label = |labels: &Labels, side: HalfEdgeId| labels.of_triangle[side.face().index()];
        for triangle in mesh.faces().filter(|_| is_first && round < SMOOTHING_ROUNDS) {
            let [a, b, c] = triangle.half_edges().map(|side| mesh.twin(side).map(|twin| label(labels, twin)));
            let shared = if a == b || a == c { a } else { b.filter(|_| b == c) };
            if let Some(most) = shared {
                labels.of_triangle[triangle.index()] = most;
            }
        }
        separate(mesh, labels, precision);
        let pieces = mesh.regions(|side| mesh.twin(side).is_none_or(|twin| label(labels, twin) != label(labels, side)));
        let mut sizes = vec![0; pieces.count];
        pieces.of_face.iter().for_each(|&piece| sizes[piece as usize] += 1);
        let specks: Vec<_> = mesh.faces().filter(|it| sizes[pieces.of_face[it.index()] as usize] < SPECK).collect();
        if !specks.is_empty() {
            absorb(mesh, labels, &specks, precision);
        }
        let mut is_tidy = specks.is_empty();
        for vertex in mesh.vertices() {
            let first = mesh.outgoing(vertex).next().map(|side| label(labels, side));
            if mesh.outgoing(vertex).all(|side| Some(label(labels, side)) == first) {
                continue;
            }
            let mut fans: Vec<_> = mesh.outgoing(vertex).map(|side| label(labels, side)).collect();
            fans.dedup();
            if fans.first() == fans.last() && !mesh.is_on_border(vertex) {
                fans.pop();
            }
            // The label that touches itself takes the whole star, which either joins it or is undone as a speck.
            if let Some(&twice) = fans.iter().find(|&&own| fans.iter().filter(|&&other| other == own).count() > 1) {
                mesh.outgoing(vertex).for_each(|side| labels.of_triangle[side.face().index()] = twice);
                is_tidy = false;
            }
        }
        if is_tidy && (!is_first || round >= SMOOTHING_ROUNDS) {
            break;
        }
    }
}
