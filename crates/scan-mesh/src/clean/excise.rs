//! The last resort for a crossing: cut it out, and fill the hole.

use super::untangle::Cleared;
use super::{Cleaner, distinct, faces_at, triangles_without, vertices_of};
use crate::repair::manifold;
use crate::{Error, FaceId, Mesh, VertexId};

/// Each round takes one more ring of triangles around the crossings.
const MOST_RINGS: usize = 4;
/// No round takes more than this share of the triangles, or this many if that is more.
const MOST_SHARE: f64 = 0.05;
const FEW_TRIANGLES: f64 = 50.0;

impl Cleaner {
    /// Returns how many pairs of triangles still cross.
    pub(super) fn excise(&mut self, mut pairs: Vec<[u32; 2]>) -> Result<usize, Error> {
        if pairs.is_empty() {
            return Ok(0);
        }
        let cleared = Cleared::new(&self.mesh, &pairs);
        let before = self.report.excised_triangles;
        for rings in 0..MOST_RINGS {
            let mut faces = distinct(pairs.iter().flatten().map(|&face| FaceId(face)));
            (0..rings).for_each(|_| faces = faces_at(&self.mesh, &vertices_of(&self.mesh, &faces)));
            if faces.is_empty() || faces.len() > self.most_excised() {
                break;
            }
            let Some(mended) = refilled(&self.mesh, &faces)? else { continue };
            let left = cleared.crossings(&mended);
            if 2 * left.len() <= pairs.len() {
                self.report.excised_triangles += faces.len();
                self.mesh = mended;
                pairs = left;
            }
        }
        self.slit_sheets(&pairs)?;
        if self.report.excised_triangles == before {
            return Ok(pairs.len());
        }
        self.drop_scraps()?;
        Ok(cleared.crossings(&self.mesh).len())
    }

    /// Where an open piece crosses another or itself, it gives way and stays open.
    fn slit_sheets(&mut self, pairs: &[[u32; 2]]) -> Result<(), Error> {
        let pieces = self.mesh.components();
        let of_face = self.mesh.regions(|_| false).of_face;
        let piece = |face: &FaceId| &pieces[of_face[face.index()] as usize];
        let yielding = |pair: &[u32; 2]| {
            pair.map(FaceId)
                .into_iter()
                .filter(|face| piece(face).borders > 0)
                .min_by_key(|face| piece(face).faces.len())
        };
        let faces = distinct(pairs.iter().filter_map(yielding));
        if faces.len() <= self.most_excised() && self.remove(&faces)? {
            self.report.excised_triangles += faces.len();
        }
        Ok(())
    }

    fn most_excised(&self) -> usize {
        (MOST_SHARE * self.mesh.triangles.len() as f64).max(FEW_TRIANGLES) as usize
    }
}

/// The mesh without these triangles and the islands among them, and with the new holes filled.
fn refilled(mesh: &Mesh, faces: &[FaceId]) -> Result<Option<Mesh>, Error> {
    let mut is_cut = vec![false; mesh.triangles.len()];
    faces.iter().for_each(|face| is_cut[face.index()] = true);
    let regions = mesh
        .regions(|side| is_cut[side.face().index()] || mesh.twin(side).is_some_and(|twin| is_cut[twin.face().index()]));
    let mut sizes = vec![0; regions.count];
    let mut is_beside = vec![false; regions.count];
    regions.of_face.iter().for_each(|&region| sizes[region as usize] += 1);
    let beside = faces.iter().flat_map(|face| face.half_edges()).filter_map(|side| mesh.twin(side));
    beside.for_each(|side| is_beside[regions.of_face[side.face().index()] as usize] = true);
    let is_island = |region: usize| is_beside[region] && sizes[region] as f64 <= FEW_TRIANGLES.min(faces.len() as f64);
    let gone: Vec<_> =
        mesh.faces().filter(|face| is_cut[face.index()] || is_island(regions.of_face[face.index()] as usize)).collect();

    let (holed, origins) = match manifold(&mesh.points, triangles_without(mesh, &gone)) {
        Err(Error::NoTriangles) => return Ok(None),
        other => other?,
    };
    let was_border = |side| {
        let [from, to] = [holed.tail(side), holed.head(side)].map(|end| VertexId(origins[end.index()]));
        mesh.border_from(from).is_some_and(|old| mesh.head(old) == to)
    };
    let mut holes = holed.border_loops();
    holes.retain(|border| !border.iter().copied().any(was_border));
    let patches = holes.iter().map(|border| holed.patch(border, true)).collect::<Result<Vec<_>, _>>();
    Ok(patches.and_then(|patches| holed.with_patches(&patches)).ok().map(|filled| filled.mesh))
}
