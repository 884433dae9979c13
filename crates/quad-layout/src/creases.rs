//! The creases that a layout follows.

use std::f64::consts::PI;

use scan_mesh::{HalfEdgeId, Mesh, VertexId};

use crate::{BadOption, Error};

/// A crease with a loose end, or a closed one, is noise unless it is this long, as a share of the diagonal.
const SHORTEST_CREASE: f64 = 0.03;
/// A crease goes on along an edge that bends by more than the first, and so many times more than those which branch
/// off, if it has to turn by less than the third.
const FADED: f64 = 6.0_f64.to_radians();
const OVER_BRANCHES: f64 = 1.5;
const WIDEST_TURN: f64 = 35.0_f64.to_radians();

/// One half-edge of each crease that is worth following.
pub(crate) fn creases(mesh: &Mesh, angle: Option<f64>) -> Result<Vec<HalfEdgeId>, Error> {
    let Some(angle) = angle else { return Ok(Vec::new()) };
    if !(angle > 0.0 && angle <= PI) {
        return Err(BadOption::CreaseAngle.into());
    }
    let lines = mesh.crease_lines(angle);
    let shortest = SHORTEST_CREASE * mesh.diagonal();
    let sides = |line: &[VertexId]| -> Vec<_> {
        line.windows(2).filter_map(|ends| mesh.half_edge_between(ends[0], ends[1])).collect()
    };
    let ends = |line: &[VertexId]| [line[0], line[line.len() - 1]];
    let mut meeting = vec![0; mesh.points().len()];
    lines.iter().flat_map(|line| ends(line)).for_each(|end| meeting[end.index()] += 1);
    let is_kept = |line: &&Vec<VertexId>| {
        let [start, end] = ends(line);
        let is_held = |end: VertexId| meeting[end.index()] > 1 || mesh.is_on_border(end);
        (start != end && is_held(start) && is_held(end))
            || sides(line).iter().map(|&side| mesh.length(side)).sum::<f64>() >= shortest
    };
    Ok(lines.iter().filter(is_kept).flat_map(|line| sides(line)).collect())
}

/// Follows each crease on from its tips, until it fades or meets another. The surface is smooth round a tip, so a
/// crease that ended while it is still sharp would lose its angle there.
pub(crate) fn continued(mesh: &Mesh, mut creases: Vec<HalfEdgeId>) -> Vec<HalfEdgeId> {
    let halves: Vec<_> = creases.iter().flat_map(|&side| [Some(side), mesh.twin(side)]).flatten().collect();
    let mut meeting = vec![0; mesh.points().len()];
    halves.iter().for_each(|&side| meeting[mesh.head(side).index()] += 1);
    for mut last in halves {
        while meeting[mesh.head(last).index()] == 1 && !mesh.is_on_border(mesh.head(last)) {
            let Some(next) = onward(mesh, last) else { break };
            [mesh.tail(next), mesh.head(next)].iter().for_each(|end| meeting[end.index()] += 1);
            creases.push(next);
            last = next;
        }
    }
    creases
}

/// The edge ahead, if it is clearly the same crease.
fn onward(mesh: &Mesh, last: HalfEdgeId) -> Option<HalfEdgeId> {
    let bend = |side: HalfEdgeId| mesh.dihedral_angle(side).unwrap_or_default();
    let others = mesh.outgoing(mesh.head(last)).filter(|&side| mesh.head(side) != mesh.tail(last));
    let next = others.clone().max_by(|&a, &b| bend(a).total_cmp(&bend(b)))?;
    let branching = others.filter(|&side| side != next).map(bend).fold(0.0, f64::max);
    let is_clear = bend(next) > FADED.max(OVER_BRANCHES * branching);
    (is_clear && mesh.vector(last).angle(&mesh.vector(next)) < WIDEST_TURN).then_some(next)
}
