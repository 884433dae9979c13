//! Readies a mesh for decimation.

use std::f64::consts::PI;

use scan_mesh::{HalfEdgeId, Mesh, VertexId};

use crate::Error;
use crate::base::Base;

/// A crease with a loose end, or a closed one, is noise unless it is this long, as a share of the diagonal.
const SHORTEST_CREASE: f64 = 0.03;
/// Longer edges are halved, so that decimation has vertices to choose from.
const LONGEST_EDGE: f64 = 0.04;
const MOST_HALVINGS: usize = 12;

/// One half-edge of each crease that is worth following.
pub(crate) fn creases(mesh: &Mesh, angle: Option<f64>) -> Result<Vec<HalfEdgeId>, Error> {
    let Some(angle) = angle else { return Ok(Vec::new()) };
    if !(angle > 0.0 && angle <= PI) {
        return Err(Error::Option("the crease angle must be above 0 and at most 180 degrees"));
    }
    let (lines, shortest) = (mesh.crease_lines(angle), SHORTEST_CREASE * mesh.diagonal());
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

/// Halves long edges, and triangles that are alone between two sharp edges.
pub(super) fn refine(base: &mut Base) {
    for _ in 0..MOST_HALVINGS {
        let lengths = base.edges().map(|side| (base.vector(side).norm(), side));
        let mut long: Vec<_> = lengths.filter(|edge| edge.0 > LONGEST_EDGE).collect();
        if long.is_empty() {
            break;
        }
        long.sort_by(|a, b| b.0.total_cmp(&a.0));
        let ends: Vec<_> = long.iter().map(|&(_, side)| [base.tail(side), base.head(side)]).collect();
        for [from, to] in ends {
            let side = base.outgoing(from).find(|&side| base.head(side) == to);
            side.map(|side| base.split(side));
        }
    }
    for vertex in base.vertices().collect::<Vec<_>>() {
        for _sector in 0..2 {
            let ear = base.outgoing(vertex).find(|&side| base.is_sharp(side) && base.is_sharp(side.previous()));
            ear.filter(|_| base.sharp_edges(vertex) == 2).map(|ear| base.split(ear.next()));
        }
    }
}
