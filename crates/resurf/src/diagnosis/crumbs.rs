//! The tiny loose pieces of a mesh.

use bspline_core::Bounds;
use bspline_core::support::DisjointSets;
use scan_mesh::{FaceIndex, Mesh, Repaired};

use super::bounds::{bounds_of_those, overshoot};
use super::junk::FAR;
use crate::piece::{LARGEST_CRUMB, Piece};
use crate::{Cause, Error, Input};

/// A piece with this share of the largest one's area is part of the object.
const LEAST_BODY: f64 = 0.01;
/// A smaller one is a crumb if it is no larger than [`LARGEST_CRUMB`], or far off, or is a speck, up to this share of
/// the object's diagonal, with no more than this share and number of triangles,
const LARGEST_SPECK: f64 = 0.06;
const MOST_IN_SPECK: f64 = 0.02;
const MOST_SPECK_TRIANGLES: usize = 100;
/// and if it keeps this share of the diagonal clear of the object. A closer one may be a patch that was not sewn on.
const LEAST_GAP: f64 = 0.002;
/// If crumbs would be more than this share of the area, the mesh is all in pieces, and none is junk.
const MOST_CRUMBS: f64 = 0.05;

/// The junk among a mesh's points by rising index, and the box of the object.
pub(super) fn in_mesh(scan: &Input) -> Result<(Vec<(usize, Cause)>, Bounds), Error> {
    let whole = || Ok((Vec::new(), Bounds::of(scan.measured_points().iter())));
    if scan.is_heavy() && is_one_piece(scan) {
        return whole();
    }
    let Ok(Repaired { mesh, vertex_of_input, .. }) =
        scan_mesh::repair(scan.points, scan.triangles, &Default::default())
    else {
        // The jobs that need the triangles say what is wrong with them.
        return whole();
    };
    let causes = causes(&mesh)?;
    let cause_of = |index: usize| Some((index, causes[vertex_of_input[index]?.index()]?));
    let used = scan.used_points().unwrap_or_else(|| (0..scan.points.len()).collect());
    let junk = used.into_iter().filter_map(cause_of).collect();
    Ok((junk, bounds_of_those(mesh.points(), |vertex| causes[vertex].is_none())))
}

/// Whether all triangles are joined by their corners, which is far sooner found than by a repair.
fn is_one_piece(scan: &Input) -> bool {
    let mut pieces = DisjointSets::new(scan.points.len());
    for [a, b, c] in scan.triangles.iter().map(|corners| corners.map(|corner| corner as usize)) {
        pieces.join(a, b);
        pieces.join(a, c);
    }
    let first = pieces.find(scan.triangles[0][0] as usize);
    scan.triangles.iter().all(|corners| pieces.find(corners[0] as usize) == first)
}

/// For each vertex, why it is junk.
fn causes(mesh: &Mesh) -> Result<Vec<Option<Cause>>, Error> {
    let mut causes = vec![None; mesh.points().len()];
    let pieces = Piece::all(mesh);
    let largest = pieces.iter().map(|piece| piece.area).fold(0.0, f64::max);
    let (bodies, small): (Vec<_>, Vec<_>) = pieces.iter().partition(|piece| piece.area >= LEAST_BODY * largest);
    let Some(object) = bodies.iter().map(|body| body.bounds).reduce(Bounds::joined).filter(|_| !small.is_empty())
    else {
        return Ok(causes);
    };
    let is_far = |piece: &Piece| piece.bounds.corners().iter().all(|corner| overshoot(&object, corner) > FAR);
    let few = MOST_SPECK_TRIANGLES.min((MOST_IN_SPECK * mesh.triangles().len() as f64) as usize);
    let is_suspect = |piece: &Piece| {
        let largest = if piece.faces.len() <= few { LARGEST_SPECK } else { LARGEST_CRUMB };
        piece.bounds.diagonal() < largest * object.diagonal()
    };
    let suspects: Vec<_> = small.into_iter().filter(|piece| is_suspect(piece) || is_far(piece)).collect();
    let area = |pieces: &[&Piece]| pieces.iter().map(|piece| piece.area).sum::<f64>();
    if suspects.is_empty() || area(&suspects) > MOST_CRUMBS * area(&bodies) {
        return Ok(causes);
    }

    let surface = mesh.submesh(&bodies.iter().flat_map(|body| body.faces.clone()).collect::<Vec<_>>())?.mesh;
    let index = FaceIndex::new(&surface);
    for piece in suspects {
        let vertices = piece.vertices(mesh);
        if vertices.iter().all(|&vertex| index.closest(&mesh.point(vertex)).distance > LEAST_GAP * object.diagonal()) {
            let cause = if is_far(piece) { Cause::FarStray } else { Cause::Crumb };
            vertices.iter().for_each(|vertex| causes[vertex.index()] = Some(cause));
        }
    }
    Ok(causes)
}
