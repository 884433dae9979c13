//! One face as a constrained Delaunay triangulation of its parameters, refined where it strays from the surface.

use analytic::{Kind, Primitive};
use bspline_core::Projector;
use nalgebra::{Point2, Vector2, Vector3};
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Triangulation};

use super::Fineness;
use super::rings::Node;
use crate::Face;
use crate::trim::breaks;

const MOST_ROUNDS: usize = 40;
/// A quadratic error peaks at most 4/3 higher than at the middles of a triangle's sides, and 9/8 with its centre.
const MARGIN: f64 = 0.8;
/// A face's proportions are measured at this many places each way, and taken to be no narrower than this.
const PROBES: u32 = 7;
const NARROWEST: f64 = 1e-3;
/// The whole length of a cylinder or cone counts as much as this many radians round it.
const STRAIGHT_SPAN: f64 = 0.5;

pub(super) struct FaceMesh {
    /// Some may be unused.
    pub nodes: Vec<Node>,
    pub normals: Vec<Vector3<f64>>,
    pub triangles: Vec<[usize; 3]>,
    pub error: f64,
}

struct Site {
    position: spade::Point2<f64>,
    node: Node,
}

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> spade::Point2<f64> {
        self.position
    }
}

enum Evaluator<'a> {
    Analytic(&'a Primitive),
    Spline(Box<Projector>),
}

struct Mesher<'a> {
    face: &'a Face,
    surface: Evaluator<'a>,
    /// Stretches the parameters to the face's mean proportions, so that triangles are well shaped in space.
    scale: Vector2<f64>,
    cdt: ConstrainedDelaunayTriangulation<Site>,
}

impl FaceMesh {
    /// `None` if the rings cross or touch.
    pub fn new(face: &Face, rings: &[Vec<Node>], Fineness { tolerance, longest_edge }: Fineness) -> Option<Self> {
        let surface = face
            .primitive()
            .map_or_else(|| Evaluator::Spline(Projector::new(face.surface()).into()), Evaluator::Analytic);
        let mut mesher =
            Mesher { face, scale: proportions(face), surface, cdt: ConstrainedDelaunayTriangulation::new() };
        rings.iter().try_for_each(|ring| mesher.add_ring(ring))?;
        let mut new_nodes = mesher.knot_nodes();
        let mut inside = Vec::new();
        let mut error = 0.0;
        // The corners and the error of each triangle that has passed, so that it is not measured every round.
        let mut passed: Vec<Option<([usize; 3], f64)>> = Vec::new();
        for _ in 0..MOST_ROUNDS {
            new_nodes.drain(..).try_for_each(|node| mesher.insert(node).map(drop))?;
            inside = mesher.inner_triangles();
            error = 0.0;
            passed.resize(mesher.cdt.num_all_faces(), None);
            for &triangle in &inside {
                let corners = mesher.cdt.face(triangle).vertices().map(|vertex| vertex.index());
                if let Some((_, distance)) = passed[triangle.index()].filter(|known| known.0 == corners) {
                    error = distance.max(error);
                    continue;
                }
                let (node, distance, forced) = mesher.worst_point(triangle, longest_edge);
                error = distance.max(error);
                if forced || distance > MARGIN * tolerance {
                    new_nodes.push(node);
                } else {
                    passed[triangle.index()] = Some((corners, distance));
                }
            }
            if new_nodes.is_empty() {
                break;
            }
        }

        let nodes: Vec<Node> = mesher.cdt.vertices().map(|vertex| vertex.data().node).collect();
        let (sign, order) = if face.is_reversed() { (-1.0, [0, 2, 1]) } else { (1.0, [0, 1, 2]) };
        let normal = |node: &Node| mesher.normal(node.uv) * sign;
        let corners = |triangle| order.map(|k| mesher.cdt.face(triangle).vertices()[k].index());
        let normals = nodes.iter().map(normal).collect();
        let triangles = inside.into_iter().map(corners).collect();
        Some(Self { nodes, normals, triangles, error })
    }
}

impl Mesher<'_> {
    fn node(&self, uv: Point2<f64>) -> Node {
        let point = match &self.surface {
            Evaluator::Analytic(surface) => surface.point_at(uv),
            Evaluator::Spline(surface) => surface.derivatives_at(uv).point,
        };
        Node { uv, point, shared: None }
    }

    fn normal(&self, uv: Point2<f64>) -> Vector3<f64> {
        match &self.surface {
            Evaluator::Analytic(surface) => surface.normal_at(uv),
            Evaluator::Spline(surface) => surface.derivatives_at(uv).normal().unwrap_or_default(),
        }
    }

    fn insert(&mut self, node: Node) -> Option<FixedVertexHandle> {
        let scaled = (node.uv - self.face.corners()[0]).component_mul(&self.scale);
        self.cdt.insert(Site { position: spade::mitigate_underflow(spade::Point2::new(scaled.x, scaled.y)), node }).ok()
    }

    fn add_ring(&mut self, ring: &[Node]) -> Option<()> {
        let handles: Vec<_> = ring.iter().map(|&node| self.insert(node)).collect::<Option<_>>()?;
        let pairs = handles.iter().zip(handles.iter().cycle().skip(1)).filter(|(a, b)| a != b);
        pairs.into_iter().try_for_each(|(&a, &b)| (self.cdt.try_add_constraint(a, b).len() == 1).then_some(()))
    }

    /// The middle of every knot cell, so that no bump can hide between samples.
    fn knot_nodes(&self) -> Vec<Node> {
        if self.face.primitive().is_some_and(|surface| !surface.has_angles()[1]) {
            return Vec::new();
        }
        let middles = |knots| breaks(knots).windows(2).map(|span| span[0].midpoint(span[1])).collect::<Vec<_>>();
        let us = middles(self.face.surface.u_knots());
        let vs = middles(self.face.surface.v_knots());
        let grid = us.iter().flat_map(|&u| vs.iter().map(move |&v| Point2::new(u, v)));
        grid.filter(|&uv| self.face.contains(uv)).map(|uv| self.node(uv)).collect()
    }

    /// The triangles that an odd number of constraints separates from the outside.
    fn inner_triangles(&self) -> Vec<FixedFaceHandle<InnerTag>> {
        let mut inside = vec![None; self.cdt.num_all_faces()];
        let mut pending: Vec<_> = self.cdt.convex_hull().map(|edge| (edge.rev(), false)).collect();
        while let Some((edge, from_inside)) = pending.pop() {
            if let Some(triangle) = edge.face().as_inner().filter(|triangle| inside[triangle.index()].is_none()) {
                let here = *inside[triangle.index()].insert(from_inside != edge.is_constraint_edge());
                pending.extend([edge.next(), edge.prev()].map(|side| (side.rev(), here)));
            }
        }
        self.cdt.fixed_inner_faces().filter(|triangle| inside[triangle.index()] == Some(true)).collect()
    }

    /// The sample of a triangle that is furthest from the surface, its distance, and whether it is needed anyway.
    fn worst_point(&self, triangle: FixedFaceHandle<InnerTag>, longest_edge: f64) -> (Node, f64, bool) {
        let triangle = self.cdt.face(triangle);
        let centre_of = |nodes: &[Node]| {
            let first = nodes[0];
            let share = 1.0 / nodes.len() as f64;
            let node = self.node(first.uv + nodes.iter().map(|node| node.uv - first.uv).sum::<Vector2<f64>>() * share);
            let chord = nodes.iter().map(|node| node.point - first.point).sum::<Vector3<f64>>() * share;
            let off_surface = |surface: &Primitive| surface.distance(&(first.point + chord)).abs();
            (node, self.face.primitive().map_or_else(|| (node.point - first.point - chord).norm(), off_surface))
        };
        let (mut worst, mut error) = centre_of(&triangle.vertices().map(|vertex| vertex.data().node));
        for side in triangle.adjacent_edges().into_iter().filter(|side| !side.is_constraint_edge()) {
            // Both triangles of a side must find the very same middle.
            let ends = side.as_undirected().vertices().map(|vertex| vertex.data().node);
            let (node, distance) = centre_of(&ends);
            // A neighbouring face could join the same two border points, and four triangles would share the side.
            let is_curved = self.face.primitive().is_none_or(|surface| surface.kind() != Kind::Plane);
            let has_neighbours = self.face.loops().is_empty() || self.face.is_sewn;
            let may_be_shared = has_neighbours && is_curved && ends.iter().all(|end| end.shared.is_some());
            if may_be_shared || (ends[0].point - ends[1].point).norm() > longest_edge {
                return (node, distance, true);
            }
            if distance > error {
                worst = node;
                error = distance;
            }
        }
        (worst, error, false)
    }
}

/// The mean speed along u and v, relative to the longer side of the face.
fn proportions(face: &Face) -> Vector2<f64> {
    let [low, _, high, _] = face.corners();
    // A cylinder or cone is straight along v, where triangles may be long.
    if face.primitive().is_some_and(|surface| surface.has_angles() == [true, false]) {
        return Vector2::new(1.0, STRAIGHT_SPAN / (high.y - low.y));
    }
    let mut lengths = Vector2::zeros();
    for k in 0..PROBES * PROBES {
        let uv = low
            + Vector2::new(k / PROBES, k % PROBES)
                .map(|i| (f64::from(i) + 0.5) / f64::from(PROBES))
                .component_mul(&(high - low));
        let at = face.surface.derivatives_at(uv.x, uv.y);
        lengths += Vector2::new(at.du.norm(), at.dv.norm()).component_mul(&(high - low));
    }
    lengths.map(|length: f64| (length / lengths.max()).max(NARROWEST)).component_div(&(high - low))
}
