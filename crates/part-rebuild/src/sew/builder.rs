//! Faces and edges, handed to the model's builder.

use std::collections::BTreeSet;

use scan_mesh::Mesh;
use spline_brep::{Builder, EdgeCurve, Geometry};

use crate::carrier::Carrier;
use crate::edges::Wireframe;
use crate::labels::{centre_of, spread};
use crate::topology::{Face, Topology};

/// This many triangles vote on which way a face looks.
const VOTERS: usize = 32;

pub(super) fn is_reversed(mesh: &Mesh, face: &Face, carrier: &Carrier) -> bool {
    let vote =
        |triangle| mesh.area(triangle) * mesh.face_normal(triangle).dot(&carrier.at(&centre_of(mesh, triangle)).1);
    spread(&face.triangles, VOTERS).into_iter().map(vote).sum::<f64>() < 0.0
}

pub(super) fn of(topology: &Topology, wireframe: Wireframe, faces: impl Iterator<Item = (Geometry, bool)>) -> Builder {
    let mut builder = Builder::default();
    wireframe.corners.into_iter().for_each(|corner| _ = builder.add_vertex(corner));
    let lenses = topology
        .faces
        .iter()
        .flat_map(|face| &face.loops)
        .filter(|uses| uses.iter().filter(|used| wireframe.courses[used.0].is_some()).count() == 2);
    let in_lens: BTreeSet<_> = lenses.flatten().map(|used| used.0).collect();
    let mut edges = Vec::new();
    for (index, (ends, course)) in wireframe.ends.into_iter().zip(wireframe.courses).enumerate() {
        let Some(course) = course else {
            edges.push(Vec::new());
            continue;
        };
        // A coarse mesh of a face between two edges has no area, and CAD systems fail to draw it.
        let halves = match &course.curve {
            EdgeCurve::Spline(curve) if in_lens.contains(&index) => {
                curve.split_at(course.range[0].midpoint(course.range[1])).ok()
            }
            _ => None,
        };
        edges.push(match (ends, halves) {
            (Some([start, end]), Some([first, second])) => {
                let middle = builder.add_vertex(second.control_points()[0]);
                [(first, [start, middle]), (second, [middle, end])]
                    .map(|(half, ends)| builder.add_edge(EdgeCurve::Spline(half), ends))
                    .to_vec()
            }
            (Some(ends), None) => vec![builder.add_edge(course.curve, ends)],
            (None, _) => vec![builder.add_ring(course.curve)],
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
        let loops: Vec<_> = face.loops.iter().map(|uses| uses.iter().flat_map(uses_of).collect()).collect();
        builder.add_face(geometry, reversed, &loops);
    }
    builder
}
