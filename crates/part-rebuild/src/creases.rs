//! The sharp edges of an export that run between free-form faces, where no change of surface shows them.

use scan_mesh::{HalfEdgeId, Mesh};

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
/// Where an exporter crowds its triangles it may pleat them, over less than this share of the part's size.
const SHORTEST: f64 = 0.02;

/// Whether each half-edge lies on a crease.
#[derive(Default)]
pub(crate) struct Creases(Vec<bool>);

impl Creases {
    pub fn of(mesh: &Mesh) -> Self {
        let bend = |side: HalfEdgeId| mesh.dihedral_angle(side).unwrap_or_default();
        let is_sound = |side: HalfEdgeId| {
            let halves = [Some(side), mesh.twin(side)].into_iter().flatten();
            halves.into_iter().all(|half| 2.0 * mesh.area(half.face()) > NO_SLIVER * mesh.length(side).powi(2))
        };
        let shortest = SHORTEST * mesh.diagonal();
        let mut marks = vec![false; 3 * mesh.triangles().len()];
        let mut is_seen = marks.clone();
        for start in mesh.edges().filter(|&side| bend(side) > CLEAR) {
            let mut line = Vec::new();
            for first in [Some(start), mesh.twin(start)].into_iter().flatten() {
                let mut next = Some(first);
                while let Some(side) = next.filter(|side| !std::mem::replace(&mut is_seen[side.index()], true)) {
                    line.push(side);
                    let is_straight = |&other: &HalfEdgeId| mesh.vector(side).angle(&mesh.vector(other)) < STRAIGHT;
                    let ahead = mesh.outgoing(mesh.head(side)).filter(|&other| bend(other) > FAINT).filter(is_straight);
                    next = ahead.max_by(|&a, &b| bend(a).total_cmp(&bend(b)));
                }
            }
            let sound = || line.iter().copied().filter(|&side| is_sound(side) && bend(side) > CLEAR);
            let is_clear = sound().count() > FEWEST_SOUND || sound().any(|side| bend(side) > BEYOND_DOUBT);
            if is_clear && sound().map(|side| mesh.length(side)).sum::<f64>() > shortest {
                let halves = line.iter().flat_map(|&side| [Some(side), mesh.twin(side)]);
                halves.flatten().for_each(|half| marks[half.index()] = true);
            }
        }
        Self(marks)
    }

    pub fn has(&self, side: HalfEdgeId) -> bool {
        self.0.get(side.index()) == Some(&true)
    }
}
