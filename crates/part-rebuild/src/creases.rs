//! The sharp edges of an export that run between free-form faces, where no change of surface shows them.

use scan_mesh::{HalfEdgeId, Mesh};

use crate::labels::Labels;

/// A crease starts where the mesh bends by the first angle, and goes on while it bends by the second
const CLEAR: f64 = 25_f64.to_radians();
const FAINT: f64 = 8_f64.to_radians();
/// and turns by less than this.
const STRAIGHT: f64 = 25_f64.to_radians();
/// A sliver makes a sharp edge too. So a crease needs this many edges between triangles this share as wide as long,
const FEWEST_SOUND: usize = 3;
const NO_SLIVER: f64 = 0.04;
/// or one such edge that bends by this angle.
const BEYOND_DOUBT: f64 = 40_f64.to_radians();
/// Where an exporter crowds its triangles it may pleat them, over less than this share of the part's size. A line
/// that reaches an analytic face is a crease from the second share up.
const LONGEST_PLEAT: f64 = 0.06;
const SHORTEST: f64 = 0.015;

/// Whether each half-edge lies on a crease.
#[derive(Default)]
pub(crate) struct Creases(Vec<bool>);

impl Creases {
    pub fn of(mesh: &Mesh, labels: &Labels) -> Self {
        let mut is_anchor = vec![false; mesh.points().len()];
        let analytic = mesh.faces().filter(|it| labels.shapes[labels.of_triangle[it.index()]].primitive.is_some());
        analytic.flat_map(|triangle| mesh.corners(triangle)).for_each(|corner| is_anchor[corner.index()] = true);
        let is_anchored = |&side: &HalfEdgeId| is_anchor[mesh.tail(side).index()] || is_anchor[mesh.head(side).index()];
        let size = mesh.diagonal();
        let mut marks = vec![false; 3 * mesh.triangles().len()];
        let mut is_seen = marks.clone();
        for start in mesh.edges().filter(|&side| bend(mesh, side) > CLEAR) {
            let line = line_through(mesh, start, &mut is_seen);
            let shortest = size * if line.iter().any(is_anchored) { SHORTEST } else { LONGEST_PLEAT };
            if is_crease(mesh, &line, shortest) {
                line.iter().flat_map(|&side| halves(mesh, side)).for_each(|half| marks[half.index()] = true);
            }
        }
        Self(marks)
    }

    pub fn has(&self, side: HalfEdgeId) -> bool {
        self.0.get(side.index()) == Some(&true)
    }
}

fn bend(mesh: &Mesh, side: HalfEdgeId) -> f64 {
    mesh.dihedral_angle(side).unwrap_or_default()
}

fn halves(mesh: &Mesh, side: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + use<> {
    std::iter::once(side).chain(mesh.twin(side))
}

/// The bent edges that go straight on from this one, both ways, and are in no line yet.
fn line_through(mesh: &Mesh, start: HalfEdgeId, is_seen: &mut [bool]) -> Vec<HalfEdgeId> {
    let after = |side: HalfEdgeId| {
        let is_straight = |&other: &HalfEdgeId| mesh.vector(side).angle(&mesh.vector(other)) < STRAIGHT;
        let ahead = mesh.outgoing(mesh.head(side)).filter(|&other| bend(mesh, other) > FAINT).filter(is_straight);
        ahead.max_by(|&a, &b| bend(mesh, a).total_cmp(&bend(mesh, b)))
    };
    if is_seen[start.index()] {
        return Vec::new();
    }
    let mut line = Vec::new();
    for first in [Some(start), mesh.twin(start).and_then(after)] {
        let mut next = first;
        while let Some(side) = next.filter(|side| !is_seen[side.index()]) {
            halves(mesh, side).for_each(|half| is_seen[half.index()] = true);
            line.push(side);
            next = after(side);
        }
    }
    line
}

fn is_crease(mesh: &Mesh, line: &[HalfEdgeId], shortest: f64) -> bool {
    let is_sound = |side: HalfEdgeId| {
        halves(mesh, side).all(|half| 2.0 * mesh.area(half.face()) > NO_SLIVER * mesh.length(side).powi(2))
    };
    let sound = || line.iter().copied().filter(|&side| is_sound(side) && bend(mesh, side) > CLEAR);
    let is_clear = sound().count() >= FEWEST_SOUND || sound().any(|side| bend(mesh, side) > BEYOND_DOUBT);
    is_clear && sound().map(|side| mesh.length(side)).sum::<f64>() > shortest
}
