//! The triangles between four paths.

use std::collections::BTreeSet;

use scan_mesh::FaceId;

use super::paths::Paths;
use crate::base::Base;

/// A disc.
pub(super) struct Region {
    /// The vertices along each side, anticlockwise.
    pub sides: [Vec<u32>; 4],
    pub faces: Vec<FaceId>,
    /// All its vertices, rising.
    pub vertices: Vec<u32>,
}

impl Region {
    /// The disc that a quad's paths enclose on their left or else on their right.
    pub fn of(base: &Base, paths: &Paths, [a, b, c, d]: [u32; 4]) -> Option<Self> {
        Self::on_left(base, paths, [a, b, c, d]).or_else(|| Self::on_left(base, paths, [a, d, c, b]))
    }

    fn on_left(base: &Base, paths: &Paths, quad: [u32; 4]) -> Option<Self> {
        let sides = [0, 1, 2, 3].map(|k| paths.between(quad[k], quad[(k + 1) % 4]).cloned().unwrap_or_default());
        let steps = sides.iter().flat_map(|path| path.windows(2));
        let outline = steps.map(|ends| base.side(ends[0], ends[1])).collect::<Option<BTreeSet<_>>>()?;
        let mut faces = BTreeSet::new();
        let mut pending = vec![outline.first()?.face()];
        while let Some(face) = pending.pop() {
            if faces.insert(face) {
                for side in face.half_edges().into_iter().filter(|side| !outline.contains(side)) {
                    pending.push(base.twin(side).filter(|_| !paths.follows(base, side))?.face());
                }
            }
        }
        let vertices: BTreeSet<_> = faces.iter().flat_map(|&face| base.corners(face)).collect();
        // Euler's formula for a disc.
        let is_disc = 2 * vertices.len() == faces.len() + outline.len() + 2;
        is_disc.then(|| Self { sides, faces: faces.into_iter().collect(), vertices: vertices.into_iter().collect() })
    }
}
