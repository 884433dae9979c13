//! Faces and edges, handed to the model's builder.

use analytic::Kind;
use scan_mesh::Mesh;
use spline_brep::{Builder, EdgeCurve, Geometry};

use crate::carrier::Carrier;
use crate::edges::Wireframe;
use crate::labels::{centre_of, spread};
use crate::topology::{Face, Topology};

/// This many triangles vote on which way a face looks. All of a plane's do, as those over a hole in a cap look back.
const VOTERS: usize = 32;

pub(super) fn is_reversed(mesh: &Mesh, face: &Face, carrier: &Carrier) -> bool {
    let vote =
        |triangle| mesh.area(triangle) * mesh.face_normal(triangle).dot(&carrier.at(&centre_of(mesh, triangle)).1);
    let is_plane = carrier.primitive().is_some_and(|surface| surface.kind() == Kind::Plane);
    spread(&face.triangles, if is_plane { usize::MAX } else { VOTERS }).into_iter().map(vote).sum::<f64>() < 0.0
}

pub(super) fn of(
    topology: &Topology,
    wireframe: Wireframe,
    all_pieces: Vec<Vec<[f64; 2]>>,
    faces: impl Iterator<Item = (Geometry, bool)>,
) -> Builder {
    let mut builder = Builder::default();
    wireframe.corners.into_iter().for_each(|corner| _ = builder.add_vertex(corner));
    let mut edges = Vec::new();
    for ((ends, course), pieces) in wireframe.ends.into_iter().zip(wireframe.courses).zip(all_pieces) {
        let Some(course) = course else {
            edges.push(Vec::new());
            continue;
        };
        edges.push(match ends {
            Some(ends) => add_pieces(&mut builder, &course.curve, &pieces, ends),
            None if pieces.len() > 1 => {
                let start = builder.add_vertex(course.curve.point_at(course.range[0]));
                add_pieces(&mut builder, &course.curve, &pieces, [start; 2])
            }
            None => vec![builder.add_ring(course.curve)],
        });
    }
    let uses_of = |&(chain, forwards): &(usize, bool)| {
        let mut uses: Vec<_> = edges[chain].iter().map(|&edge| (edge, forwards)).collect();
        if !forwards {
            uses.reverse();
        }
        uses
    };
    for ((geometry, reversed), face) in faces.zip(&topology.faces) {
        let mut loops: Vec<Vec<_>> = face.loops.iter().map(|uses| uses.iter().flat_map(uses_of).collect()).collect();
        loops.retain(|uses| !uses.is_empty());
        builder.add_face(geometry, reversed, &loops);
    }
    builder
}

/// Adds the pieces of a curve, which follow each other from one corner to another.
fn add_pieces(builder: &mut Builder, curve: &EdgeCurve, ranges: &[[f64; 2]], [first, last]: [usize; 2]) -> Vec<usize> {
    let piece = |&range: &[f64; 2]| match curve {
        EdgeCurve::Spline(spline) if ranges.len() > 1 => spline.restricted(range).ok().map(EdgeCurve::Spline),
        _ => Some(curve.clone()),
    };
    let Some(pieces) = ranges.iter().map(piece).collect::<Option<Vec<_>>>() else {
        return vec![builder.add_edge(curve.clone(), [first, last])];
    };
    let mut stops = vec![first];
    stops.extend(ranges[1..].iter().map(|range| builder.add_vertex(curve.point_at(range[0]))));
    stops.push(last);
    pieces.into_iter().zip(stops.windows(2)).map(|(piece, ends)| builder.add_edge(piece, [ends[0], ends[1]])).collect()
}
