//! Faces and edges, handed to the model's builder.

use analytic::Kind;
use bspline_core::Curve;
use scan_mesh::Mesh;
use spline_brep::{Builder, EdgeCurve, Geometry};

use crate::carrier::Carrier;
use crate::edges::Wireframe;
use crate::labels::{centre_of, spread};
use crate::precision::Precision;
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
    precision: &Precision,
    faces: impl Iterator<Item = (Geometry, bool)>,
) -> Builder {
    let all_pieces = super::pieces::of_chains(topology, &wireframe, precision);
    let mut builder = Builder::default();
    wireframe.corners.into_iter().for_each(|corner| _ = builder.add_vertex(corner));
    let mut edges = Vec::new();
    for ((ends, course), pieces) in wireframe.ends.into_iter().zip(wireframe.courses).zip(all_pieces) {
        let Some(course) = course else {
            edges.push(Vec::new());
            continue;
        };
        edges.push(match (ends, pieces) {
            (Some(ends), Some(pieces)) => add_pieces(&mut builder, pieces, ends),
            (Some(ends), None) => vec![builder.add_edge(course.curve, ends)],
            (None, Some(pieces)) => {
                let start = builder.add_vertex(pieces[0].control_points()[0]);
                add_pieces(&mut builder, pieces, [start; 2])
            }
            (None, None) => vec![builder.add_ring(course.curve)],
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

/// Adds the splines that follow each other from one corner to another.
fn add_pieces(builder: &mut Builder, pieces: Vec<Curve>, [first, last]: [usize; 2]) -> Vec<usize> {
    let mut stops = vec![first];
    stops.extend(pieces[1..].iter().map(|piece| builder.add_vertex(piece.control_points()[0])));
    stops.push(last);
    let edge = |(piece, ends): (Curve, &[usize])| builder.add_edge(EdgeCurve::Spline(piece), [ends[0], ends[1]]);
    pieces.into_iter().zip(stops.windows(2)).map(edge).collect()
}
