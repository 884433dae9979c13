//! Quads from polygons of one or two triangles.

use bspline_core::{Point2, Vector2};
use scan_mesh::HalfEdgeId;

use crate::Layout;
use crate::atlas::Placed;
use crate::base::Base;
use crate::layout::{Draft, SQUARE};

/// Splits each polygon into one quad for each of its corners.
pub(super) fn split(mut base: Base, polygons: &[Vec<HalfEdgeId>]) -> Layout {
    let mut drafts = Vec::new();
    // New corners are named after a half-edge or a triangle, beyond the names of the vertices.
    let (first_middle, triangles) = (base.points.len() as u32, base.atlas.triangle_count());
    for sides in polygons {
        let (count, first) = (sides.len(), base.atlas.triangle_count());
        let centre = Point2::from(SQUARE[..count].iter().map(|at| at.coords).sum::<Vector2<f64>>() / count as f64);
        let middle = |k: usize| SQUARE[k].lerp(&SQUARE[(k + 1) % count], 0.5);
        let name = |side: HalfEdgeId| first_middle + base.twin(side).map_or(side, |twin| twin.min(side)).0;
        let mut added = Vec::new();
        for (k, before) in (0..count).map(|k| (k, (k + count - 1) % count)) {
            let inner = first_middle + 3 * triangles + sides[0].face().0;
            let triangle = first + added.len() as u32;
            added.extend(halves([SQUARE[k], middle(k), centre, middle(before)]));
            drafts.push(Draft {
                corners: [base.tail(sides[k]), name(sides[k]), inner, name(sides[before])],
                creases: [base.is_sharp(sides[k]), false, false, base.is_sharp(sides[before])],
                triangles: (triangle..).zip(halves(SQUARE)).collect(),
            });
        }
        let removed = placed(&base, sides);
        base.atlas.push(removed, added);
    }
    Layout::new(base.atlas, drafts)
}

/// A polygon's triangles, with its corners on those of the unit square.
fn placed(base: &Base, sides: &[HalfEdgeId]) -> Vec<Placed> {
    let place = |vertex: u32| SQUARE[sides.iter().position(|&side| base.tail(side) == vertex).unwrap_or(0)];
    let mut faces: Vec<_> = sides.iter().map(|side| side.face()).collect();
    faces.sort_unstable();
    faces.dedup();
    faces.into_iter().map(|face| (face.0, base.corners(face).map(place))).collect()
}

fn halves([a, b, c, d]: [Point2<f64>; 4]) -> [[Point2<f64>; 3]; 2] {
    [[a, b, c], [a, c, d]]
}
