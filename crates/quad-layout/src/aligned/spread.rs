//! Finds where each triangle has come to lie among the quads, by walking from one to the next.

use std::f64::consts::FRAC_PI_4;

use bspline_core::{Point2, Vector2};
use rayon::prelude::*;
use scan_mesh::FaceId;

use super::charts::Charts;
use super::element::Flat;
use super::grid::Grid;
use super::lines::Use;
use super::motion::Motion;
use super::planes::Planes;
use crate::Side;

/// The walk round a corner keeps this near it, as a share of the diagonal.
const NEAR: f64 = 1e-7;
/// In choosing the triangle to follow, its own move counts so many times its distance from a corner.
const CAUTION: f64 = 3.0;

/// A quad, and how a plane lies in that quad's rectangle.
#[derive(Debug, Clone, Copy)]
pub(super) struct Placement {
    pub quad: usize,
    pub motion: Motion,
}

impl Grid<'_> {
    /// Lays the x axis along a side, in its quad's rectangle.
    pub fn along(&self, side: Side) -> Motion {
        Motion::onto_side(self.extent(side.quad), side.k, 0.0)
    }

    /// The same plane, seen from across a side.
    pub fn crossed(&self, placement: Placement, k: usize) -> Option<Placement> {
        let other = self.across[placement.quad][k]?;
        let here = self.along(Side { quad: placement.quad, k });
        let crossing = Motion::across(here, self.along(other), self.extent(other.quad)[other.k % 2]);
        Some(Placement { quad: other.quad, motion: crossing.after(placement.motion) })
    }

    /// How far a point of a placed plane lies inside side `k`.
    pub fn depth(&self, placement: Placement, k: usize, point: Point2<f64>) -> f64 {
        self.along(Side { quad: placement.quad, k }).inverse().apply(placement.motion.apply(point)).y
    }

    /// The placement at the end of a straight walk, from that at its start.
    fn walk(&self, mut placement: Placement, from: Point2<f64>, to: Point2<f64>) -> Placement {
        for _ in 0..4 * self.len() {
            let exit = |k: usize| {
                let [start, end] = [from, to].map(|point| self.depth(placement, k, point));
                (end < 0.0 && start > end).then(|| Some((start / (start - end), self.crossed(placement, k)?)))?
            };
            let Some((_, next)) = (0..4).filter_map(exit).min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            placement = next;
        }
        placement
    }
}

fn centre(flat: &Flat) -> Point2<f64> {
    Point2::from(flat.map(|it| it.coords).iter().sum::<Vector2<f64>>() / 3.0)
}

/// The placement of each triangle's plane at its centre; `None` if a piece of the mesh has no quads.
pub(super) fn placements(charts: &Charts, planes: &Planes, grid: &Grid, flats: &[Flat]) -> Option<Vec<Placement>> {
    let lines = charts.lines;
    let seed = |half: usize| {
        let start = lines.mesh.tail(charts.cells.halves[half].edges[0]);
        let (first, _) = charts.start_of(half);
        let is_source = lines.uses[start.index()] == Use::Source;
        Some((first, is_source.then(|| beside_source(charts, grid, half, centre(&flats[first.index()])))??))
    };
    flood(charts.cells.arcs.iter().filter_map(|arc| seed(arc.forward)), planes, grid, flats)
}

/// The same after the map has changed. It starts from the triangles that have stayed furthest from the corners, as
/// there is no doubt on which hand they have passed those.
pub(super) fn followed(
    before: (&[Flat], &[Placement]),
    planes: &Planes,
    grid: &Grid,
    flats: &[Flat],
) -> Option<Vec<Placement>> {
    let way = |face: FaceId| [before.0, flats].map(|all| centre(&all[face.index()]));
    let room = |face: FaceId| {
        let [from, to] = way(face);
        let [bottom, right, top, left] = [0, 1, 2, 3].map(|k| grid.depth(before.1[face.index()], k, from));
        left.min(right).hypot(bottom.min(top)) - CAUTION * (to - from).norm()
    };
    let mut faces: Vec<_> =
        (0..flats.len() as u32).into_par_iter().map(FaceId).map(|face| (room(face), face)).collect();
    faces.par_sort_by(|a, b| b.0.total_cmp(&a.0));
    let seed = |(_, face): (f64, FaceId)| (face, grid.walk(before.1[face.index()], way(face)[0], way(face)[1]));
    flood(faces.into_iter().map(seed), planes, grid, flats)
}

/// Places each piece of the mesh from the first of the seeds that lies in it.
fn flood(
    seeds: impl Iterator<Item = (FaceId, Placement)>,
    planes: &Planes,
    grid: &Grid,
    flats: &[Flat],
) -> Option<Vec<Placement>> {
    let mut found = vec![None; flats.len()];
    for (first, placement) in seeds {
        if found[first.index()].is_some() {
            continue;
        }
        found[first.index()] = Some(placement);
        let mut pending = vec![(first, placement)];
        while let Some((face, placement)) = pending.pop() {
            let corners = flats[face.index()];
            for (k, side) in face.half_edges().into_iter().enumerate() {
                let other = planes.mesh.twin(side).map(|twin| twin.face());
                let Some(other) = other.filter(|it| found[it.index()].is_none()) else { continue };
                let middle = corners[k].lerp(&corners[(k + 1) % 3], 0.5);
                let at_middle = grid.walk(placement, centre(&corners), middle);
                let crossing = planes.crossings[side.index()];
                let beyond = Placement { motion: at_middle.motion.after(crossing.inverse()), ..at_middle };
                let placement = grid.walk(beyond, crossing.apply(middle), centre(&flats[other.index()]));
                found[other.index()] = Some(placement);
                pending.push((other, placement));
            }
        }
    }
    found.into_iter().collect()
}

/// The placement at a point of the first triangle of a half that leaves a source. The side that its line becomes
/// starts there too.
fn beside_source(charts: &Charts, grid: &Grid, half: usize, point: Point2<f64>) -> Option<Placement> {
    let arcs = &charts.cells.arcs;
    let own = &arcs[charts.cells.halves[half].arc];
    let onward = arcs.iter().filter(|arc| arc.line == own.line && arc.span[0] >= own.span[0]);
    let sides = onward.filter_map(|arc| Some((arc.span[0], grid.first_side(arc.forward)?)));
    let (_, side) = sides.min_by(|a, b| a.0.total_cmp(&b.0))?;

    let (_, laid) = charts.start_of(half);
    let local = laid.inverse().apply(point);
    let angle = local.y.atan2(local.x);
    let on_circle = |share: f64| {
        let angle = FRAC_PI_4 + share * (angle - FRAC_PI_4);
        laid.apply(Point2::new(angle.cos(), angle.sin()) * NEAR)
    };
    let way = [on_circle(0.0), on_circle(0.5), on_circle(1.0), point];
    let start = Placement { quad: side.quad, motion: grid.along(side).after(laid.inverse()) };
    Some(way.windows(2).fold(start, |placement, leg| grid.walk(placement, leg[0], leg[1])))
}
