//! The creases that a layout follows.

use std::f64::consts::PI;

use scan_mesh::{HalfEdgeId, Mesh, VertexId};

use crate::{BadOption, Error};

/// A crease with a loose end, or a closed one, is noise unless it is this long, as a share of the diagonal.
pub(crate) const SHORTEST_CREASE: f64 = 0.03;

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
