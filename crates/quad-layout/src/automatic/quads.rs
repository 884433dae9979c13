//! Turns polygons of three or four sides into quads.

use bspline_core::{Point2, Vector2};
use scan_mesh::{FaceId, HalfEdgeId};

use super::cuts;
use crate::Layout;
use crate::atlas::{Placed, locate};
use crate::base::{Base, Mark};
use crate::layout::{Draft, SQUARE};

/// Cuts polygons up, as few as need be, until all have four sides.
pub(super) fn remove_triangles(base: &mut Base) {
    let polygons = base.polygons();
    if polygons.iter().all(|sides| sides.len() == 4) {
        return;
    }
    let corners: Vec<Vec<_>> =
        polygons.iter().map(|sides| sides.iter().map(|&side| base.tail(side)).collect()).collect();
    let ends: Vec<_> = cuts::choose(base, &polygons).iter().map(|&side| [base.tail(side), base.head(side)]).collect();
    let middles: Vec<_> = ends.iter().map(|&[from, to]| base.side(from, to).map(|side| base.split(side))).collect();
    let middle = |a: u32, b: u32| middles[ends.iter().position(|&ends| ends == [a, b] || ends == [b, a])?];
    for corners in corners {
        // The polygon's outline with its new corners, laid on the unit square or half of it.
        let mut outline = Vec::new();
        for (k, next) in (0..corners.len()).map(|k| (k, (k + 1) % corners.len())) {
            outline.push((corners[k], SQUARE[k]));
            outline
                .extend(middle(corners[k], corners[next]).map(|middle| (middle, SQUARE[k].lerp(&SQUARE[next], 0.5))));
        }
        if outline.len() > corners.len() {
            cut(base, outline, &corners);
        }
    }
}

/// Replaces the triangles inside an outline of four, six or eight corners by quads.
fn cut(base: &mut Base, mut outline: Vec<(u32, Point2<f64>)>, corners: &[u32]) {
    let count = outline.len();
    let first_middle = outline.iter().position(|at| !corners.contains(&at.0)).unwrap_or(0);
    outline.rotate_left(first_middle);
    let ring: Vec<_> = outline.iter().map(|at| at.0).collect();
    let old = inside(base, &ring);
    let at = |k: usize| ring[k % count];
    // Round a thin tube, the next polygon may have joined the same two vertices already.
    let is_taken = |a: u32, c: u32| base.side(a, c).is_some_and(|side| !old.contains(&side.face()));
    let half = |[a, b, c, d]: [u32; 4]| if is_taken(a, c) { [b, c, d, a] } else { [a, b, c, d] };
    // Each quad starts at an end of its diagonal.
    let quads = match count {
        4 => vec![[at(0), at(1), at(2), at(3)]],
        6 if corners.len() == 4 && !corners.contains(&at(3)) => {
            [0, 3].map(|k| half([k, k + 1, k + 2, k + 3].map(at))).to_vec()
        }
        _ => {
            let centre = (SQUARE[..corners.len()].iter().map(|at| at.coords).sum::<Vector2<f64>>()
                / corners.len() as f64)
                .into();
            let point = base.lift(locate(placed(base, &old, &outline).into_iter(), centre));
            let centre = (base.add_vertex(point), centre);
            outline.push(centre);
            (0..count).step_by(2).map(|k| [centre.0, at(k), at(k + 1), at(k + 2)]).collect()
        }
    };
    let new: Vec<_> = quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let first = base.atlas.triangle_count();
    base.retile(&old, &new, [&|vertex| place(&outline, vertex); 2]);
    for face in (first..base.atlas.triangle_count()).map(FaceId) {
        let diagonal = if (face.0 - first).is_multiple_of(2) { 2 } else { 0 };
        for (k, side) in face.half_edges().into_iter().enumerate() {
            if !base.is_sharp(side) {
                base.set_mark(side, if k == diagonal { Mark::Diagonal } else { Mark::Plain });
            }
        }
    }
}

/// The triangles that an outline without inner vertices encloses.
fn inside(base: &Base, ring: &[u32]) -> Vec<FaceId> {
    let is_outline = |side: HalfEdgeId| {
        (0..ring.len()).any(|k| [ring[k], ring[(k + 1) % ring.len()]] == [base.tail(side), base.head(side)])
    };
    let mut entries: Vec<_> = base.side(ring[0], ring[1]).into_iter().collect();
    for k in 0..ring.len() - 2 {
        let further = [entries[k].next(), entries[k].previous()].into_iter().filter(|&side| !is_outline(side));
        entries.extend(further.filter_map(|side| base.twin(side)));
    }
    entries.iter().map(|side| side.face()).collect()
}

fn place(outline: &[(u32, Point2<f64>)], vertex: u32) -> Point2<f64> {
    outline.iter().find(|at| at.0 == vertex).map_or(Point2::origin(), |at| at.1)
}

fn placed(base: &Base, faces: &[FaceId], outline: &[(u32, Point2<f64>)]) -> Vec<Placed> {
    faces.iter().map(|&face| (face.0, base.corners(face).map(|corner| place(outline, corner)))).collect()
}

/// The layout of polygons that all have four sides.
pub(super) fn layout(base: Base) -> Layout {
    let draft = |sides: Vec<HalfEdgeId>| {
        let corners = [0, 1, 2, 3].map(|k| base.tail(sides[k]));
        let triangles = placed(&base, &inside(&base, &corners), &corners.into_iter().zip(SQUARE).collect::<Vec<_>>());
        Draft { corners, creases: [0, 1, 2, 3].map(|k| base.is_sharp(sides[k])), extent: [1.0; 2], triangles }
    };
    let drafts = base.polygons().into_iter().map(draft).collect();
    Layout::new(base.atlas, drafts)
}
