//! Sharp edges, and the lines that they form.

mod clear;

use crate::{HalfEdgeId, Mesh, VertexId};

impl Mesh {
    /// One half-edge of each edge whose [dihedral angle](Self::dihedral_angle) exceeds `angle`, in radians.
    pub fn creases(&self, angle: f64) -> Vec<HalfEdgeId> {
        self.edges().filter(|&side| self.dihedral_angle(side).is_some_and(|own| own > angle)).collect()
    }

    /// The [creases](Self::creases) joined into lines, which end where creases meet, stop, or reach a border.
    /// A closed line ends on its first vertex.
    pub fn crease_lines(&self, angle: f64) -> Vec<Vec<VertexId>> {
        self.lines_along(&self.creases(angle))
    }

    /// Inner edges joined into lines.
    fn lines_along(&self, edges: &[HalfEdgeId]) -> Vec<Vec<VertexId>> {
        let sides: Vec<_> = edges.iter().flat_map(|&side| [Some(side), self.twin(side)]).flatten().collect();
        let mut untraced = vec![false; self.twins.len()];
        let mut degrees = vec![0_u32; self.points.len()];
        for &side in &sides {
            untraced[side.index()] = true;
            degrees[self.tail(side).index()] += 1;
        }
        let is_end = |vertex: VertexId| degrees[vertex.index()] != 2 || self.is_on_border(vertex);
        let mut lines = Vec::new();
        // What the lines from the ends leave over is closed.
        for &first in sides.iter().filter(|&&side| is_end(self.tail(side))).chain(&sides) {
            let mut line = vec![self.tail(first)];
            let mut next = Some(first).filter(|side| untraced[side.index()]);
            while let Some(side) = next {
                [side, self.twins[side.index()]].iter().for_each(|half| untraced[half.index()] = false);
                let vertex = self.head(side);
                line.push(vertex);
                next = self.outgoing(vertex).find(|side| untraced[side.index()]).filter(|_| !is_end(vertex));
            }
            if line.len() > 1 {
                lines.push(line);
            }
        }
        lines
    }
}
