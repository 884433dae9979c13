//! Joins four-sided faces into oriented shells.

use bspline_core::{Curve, Direction, Projector};
use nalgebra::{Point2, Point3};
use rayon::prelude::*;

use crate::trim::breaks;
use crate::{Error, Face};

/// Where an untrimmed face sits in a layout. Faces that give the same number share that vertex or edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Quad {
    /// The vertices at (u, v) = (low, low), (high, low), (high, high) and (low, high).
    pub corners: [u32; 4],
    /// Edge `k` joins corner `k` to the next. Different edges may join the same two vertices.
    pub edges: [u32; 4],
}

impl Quad {
    pub(crate) fn ends(&self, side: usize) -> [u32; 2] {
        [self.corners[side], self.corners[(side + 1) % 4]]
    }
}

/// A connected set of faces.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shell {
    /// Indices into the model's faces, rising.
    pub faces: Vec<usize>,
    /// Whether every edge has two faces, so that the shell bounds a solid.
    pub closed: bool,
}

/// The edge, face and side of every side, sorted.
pub(crate) fn sides_by_edge(quads: &[Quad]) -> Vec<(u32, usize, usize)> {
    let mut sides: Vec<_> = (0..4 * quads.len()).map(|k| (quads[k / 4].edges[k % 4], k / 4, k % 4)).collect();
    sides.sort_unstable();
    sides
}

/// A side of the domain in space, from corner `side` at parameter 0 to the next at 1.
pub(crate) fn side_curve(face: &Face, side: usize) -> Result<Curve, Error> {
    let corner = face.corners()[side];
    let curve = if side.is_multiple_of(2) {
        face.surface.isocurve(Direction::U, corner.y)
    } else {
        face.surface.isocurve(Direction::V, corner.x)
    };
    Ok(if side < 2 { curve.reparameterized(0.0, 1.0) } else { curve.reparameterized(1.0, 0.0) }?)
}

/// Orients the faces. Returns the shells and the widest gap, which is at most `allowed_gap`.
pub(crate) fn assemble(faces: &mut [Face], quads: &[Quad], allowed_gap: f64) -> Result<(Vec<Shell>, f64), Error> {
    let repeats = |ids: [u32; 4]| (1..4).any(|k| ids[..k].contains(&ids[k]));
    if let Some(face) = quads.iter().position(|quad| repeats(quad.corners) || repeats(quad.edges)) {
        return Err(Error::RepeatedCorner(face));
    }
    // Across each side: the other face, and whether the two run along the edge the same way and so disagree.
    let mut across = vec![[None; 4]; faces.len()];
    let mut gaps = corner_gaps(faces, quads);
    for uses in sides_by_edge(quads).chunk_by(|a, b| a.0 == b.0).filter(|uses| uses.len() > 1) {
        let &[(edge, a, i), (_, b, j)] = uses else { return Err(Error::BadEdge(uses[0].0)) };
        let ([start, end], other) = (quads[a].ends(i), quads[b].ends(j));
        let same_way = other == [start, end];
        if !same_way && other != [end, start] {
            return Err(Error::BadEdge(edge));
        }
        (across[a][i], across[b][j]) = (Some((b, same_way)), Some((a, same_way)));
        gaps.push(([a, b], curve_gap([&side_curve(&faces[a], i)?, &side_curve(&faces[b], j)?], same_way)));
    }
    let (patches, gap) = gaps.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    if gap > allowed_gap {
        return Err(Error::Gap { patches, gap });
    }

    let mut shells = Vec::new();
    let mut seen = vec![false; faces.len()];
    for first in 0..faces.len() {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let mut members = Vec::new();
        let mut pending = vec![first];
        while let Some(face) = pending.pop() {
            members.push(face);
            for (side, (other, same_way)) in (0..4).filter_map(|side| Some((side, across[face][side]?))) {
                let reversed = faces[face].reversed != same_way;
                if !std::mem::replace(&mut seen[other], true) {
                    faces[other].reversed = reversed;
                    pending.push(other);
                } else if faces[other].reversed != reversed {
                    return Err(Error::NotOrientable(quads[face].edges[side]));
                }
            }
        }
        members.sort_unstable();
        let shell = Shell { closed: members.iter().all(|&face| !across[face].contains(&None)), faces: members };
        if is_inside_out(faces, &shell) {
            shell.faces.iter().for_each(|&face| faces[face].reversed ^= true);
        }
        shells.push(shell);
    }
    Ok((shells, gap))
}

fn corner_gaps(faces: &[Face], quads: &[Quad]) -> Vec<([usize; 2], f64)> {
    let corner = |face: usize, k: usize| {
        let uv = faces[face].corners()[k];
        (quads[face].corners[k], face, faces[face].surface.point_at(uv.x, uv.y))
    };
    let mut corners: Vec<_> = (0..4 * faces.len()).map(|k| corner(k / 4, k % 4)).collect();
    corners.sort_by_key(|corner| corner.0);
    let runs = corners.chunk_by(|a, b| a.0 == b.0);
    runs.flat_map(|run| run[1..].iter().map(|other| ([run[0].1, other.1], (other.2 - run[0].2).norm()))).collect()
}

/// The distance between two curves over 0 to 1, at the Greville abscissae of both.
fn curve_gap(curves: [&Curve; 2], same_way: bool) -> f64 {
    let gaps = [0, 1].into_iter().flat_map(|k| {
        let gap =
            move |t: f64| (curves[k].point_at(t) - curves[1 - k].point_at(if same_way { t } else { 1.0 - t })).norm();
        curves[k].knots().greville().into_iter().map(gap)
    });
    gaps.fold(0.0, f64::max)
}

fn is_inside_out(faces: &[Face], shell: &Shell) -> bool {
    if !shell.closed {
        return 2 * shell.faces.iter().filter(|&&face| faces[face].reversed).count() > shell.faces.len();
    }
    let apex = faces[shell.faces[0]].surface.control_points()[0];
    let volumes: Vec<f64> = shell.faces.par_iter().map(|&face| cone_volume(&faces[face], apex)).collect();
    volumes.iter().sum::<f64>() < 0.0
}

/// The signed volume between a face and `apex`, by three-point Gauss quadrature on each knot span.
fn cone_volume(face: &Face, apex: Point3<f64>) -> f64 {
    let nodes = |knots| {
        let offset = 0.15_f64.sqrt();
        let rule = [(0.5 - offset, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + offset, 5.0 / 18.0)];
        let on_span =
            |span: &[f64]| rule.map(|(s, weight)| (span[0] + s * (span[1] - span[0]), weight * (span[1] - span[0])));
        breaks(knots).windows(2).flat_map(on_span).collect::<Vec<_>>()
    };
    let projector = Projector::new(&face.surface);
    let along_v = nodes(face.surface.v_knots());
    let mut sum = 0.0;
    for (u, u_weight) in nodes(face.surface.u_knots()) {
        for &(v, v_weight) in &along_v {
            let at = projector.derivatives_at(Point2::new(u, v));
            sum += u_weight * v_weight * (at.point - apex).dot(&at.du.cross(&at.dv)) / 3.0;
        }
    }
    if face.reversed { -sum } else { sum }
}
