//! The boundary curves and normal curves of all edges, in terms of the unknowns of their joint fit.
//!
//! A quintic C is perpendicular to a quadratic N (Eq. 3) if C′ = W × N for a quadratic W, and for a generic N only
//! then. Solving for W replaces Eq. 4, which is nearly singular wherever the surface is nearly flat.

use std::array::from_fn;

use nalgebra::{Matrix3, Vector3};

use super::goal::on_side;
use super::graph::{Graph, Ray};
use super::linear::Linear;
use crate::bernstein::{basis, binomial};
use crate::net::Net;

/// The numbers of the unknowns of one edge.
#[derive(Clone)]
struct Unknowns {
    ends: [usize; 2],
    shape: Shape,
}

#[derive(Clone, Copy)]
enum Shape {
    /// The control points of N and of W.
    Smooth { normal: [usize; 3], binormal: [usize; 3] },
    /// Those of C′. Nothing has to be tangent across a border or crease, so it has no normal curve.
    Sharp([usize; 5]),
}

/// The values of the unknowns are, in turn, each vertex, each fan's normal, and what belongs to each edge alone.
#[derive(Clone)]
pub(super) struct Curves<'a> {
    graph: &'a Graph,
    edges: Vec<Unknowns>,
    pub values: Vec<Vector3<f64>>,
}

/// The control points of one edge's curves.
pub(super) struct Fence {
    pub boundary: [Vector3<f64>; 6],
    pub normal: Option<[Vector3<f64>; 3]>,
}

impl<'a> Curves<'a> {
    /// Starts near the sides of the present patches (section 3.3).
    pub fn near(graph: &'a Graph, nets: &[Net]) -> Self {
        let first_fan = graph.vertex_count;
        let mut values = vec![Vector3::zeros(); first_fan + graph.fans.len()];
        for corner in 0..graph.spans.len() {
            let [point, _, normal] = on_side(&nets[corner / 4], corner % 4, 0.0);
            values[graph.vertex_of[corner]] = point;
            values[first_fan + graph.fan_of[corner]] += normal;
        }
        values[first_fan..].iter_mut().for_each(|normal| *normal = normal.try_normalize(0.0).unwrap_or(Vector3::z()));
        let mut edges = Vec::new();
        for edge in &graph.edges {
            let fans = edge.corners().map(|corner| first_fan + graph.fan_of[corner]);
            let samples = [0.0, 0.5, 1.0].map(|along| on_side(&nets[edge.leaf], edge.side, along));
            let normals = [values[fans[0]], samples[1][2], values[fans[1]]];
            let mut add = |value| {
                values.push(value);
                values.len() - 1
            };
            let shape = if edge.is_smooth {
                let binormal = through(from_fn(|k| normals[k].cross(&samples[k][1]))).map(&mut add);
                Shape::Smooth { normal: [fans[0], add(through(normals)[1]), fans[1]], binormal }
            } else {
                let point = |k: usize| nets[edge.leaf].0[Net::index(edge.side, k, 0)];
                Shape::Sharp(from_fn(|k| add(5.0 * (point(k + 1) - point(k)))))
            };
            edges.push(Unknowns { ends: edge.corners().map(|corner| graph.vertex_of[corner]), shape });
        }
        Self { graph, edges, values }
    }

    pub fn vertex(&self, vertex: usize) -> Linear {
        Linear::unknown(&self.values, vertex)
    }

    pub fn fan_normal(&self, fan: usize) -> Linear {
        Linear::unknown(&self.values, self.graph.vertex_count + fan)
    }

    /// A combination of the control points of an edge's normal curve; zero if it has none.
    pub fn normal(&self, edge: usize, weights: [f64; 3]) -> Linear {
        match self.edges[edge].shape {
            Shape::Smooth { normal, .. } => self.combination(normal, weights),
            Shape::Sharp(_) => Linear::default(),
        }
    }

    /// A combination of the control points of an edge's boundary curve.
    ///
    /// The curve is the integral of C′, sheared so that it reaches both corners whatever the [gap](Self::gap).
    pub fn boundary(&self, edge: usize, weights: [f64; 6]) -> Linear {
        let to_end: f64 = (0..6).map(|k| weights[k] * k as f64 / 5.0).sum();
        let on_step = |step: usize| (weights[step + 1..].iter().sum::<f64>() - to_end) / 5.0;
        let ends = self.combination(self.edges[edge].ends, [weights.iter().sum::<f64>() - to_end, to_end]);
        self.derivative(edge, from_fn(on_step)) + ends
    }

    /// How far the integral of C′ misses the edge's end.
    pub fn gap(&self, edge: usize) -> Linear {
        self.derivative(edge, [0.2; 5]) + self.combination(self.edges[edge].ends, [1.0, -1.0])
    }

    /// The derivative of the boundary curve along a ray.
    pub fn tangent(&self, ray: Ray) -> Linear {
        self.derivative(ray.edge, basis(ray.at).map(|weight| ray.sign * weight))
    }

    /// The derivative of the normal curve along a ray.
    pub fn turning(&self, ray: Ray) -> Linear {
        self.normal(ray.edge, [ray.at - 1.0, 1.0 - 2.0 * ray.at, ray.at].map(|weight| 2.0 * ray.sign * weight))
    }

    /// W · N for one control point. W could gain any multiple of N without changing the curves.
    pub fn slack(&self, edge: usize, k: usize) -> Linear {
        let Shape::Smooth { normal, binormal } = self.edges[edge].shape else { return Linear::default() };
        Linear::unknown(&self.values, binormal[k]).dot(Linear::unknown(&self.values, normal[k]))
    }

    /// The curves of every edge. T-junctions are put exactly on their edges, so that patches meet without gaps.
    pub fn fences(mut self) -> Vec<Fence> {
        let graph = self.graph;
        let fence = |edge: usize| {
            if let Some(vertex) = graph.edges[edge].junction {
                self.values[vertex] = self.boundary(edge, basis(0.5)).value;
            }
            let boundary = from_fn(|k| self.boundary(edge, from_fn(|other| f64::from(other == k))).value);
            let normal = from_fn(|k| self.normal(edge, from_fn(|other| f64::from(other == k))).value);
            Fence { boundary, normal: graph.edges[edge].is_smooth.then_some(normal) }
        };
        (0..graph.edges.len()).map(fence).collect()
    }

    fn combination<const N: usize>(&self, unknowns: [usize; N], weights: [f64; N]) -> Linear {
        let terms = unknowns.into_iter().zip(weights).filter(|term| term.1 != 0.0);
        Linear {
            value: terms.clone().map(|(unknown, weight)| self.values[unknown] * weight).sum(),
            slopes: terms.map(|(unknown, weight)| (unknown, Matrix3::identity() * weight)).collect(),
        }
    }

    /// A combination of the control points of C′.
    fn derivative(&self, edge: usize, weights: [f64; 5]) -> Linear {
        let (normal, binormal) = match self.edges[edge].shape {
            Shape::Smooth { normal, binormal } => (normal, binormal),
            Shape::Sharp(points) => return self.combination(points, weights),
        };
        let weights = of_derivative(weights);
        let blend = |unknowns: [usize; 3], weights: [f64; 3]| {
            (weights != [0.0; 3]).then(|| (0..3).map(|k| self.values[unknowns[k]] * weights[k]).sum::<Vector3<f64>>())
        };
        let mut sum = Linear { value: Vector3::zeros(), slopes: Vec::with_capacity(8) };
        for k in 0..3 {
            if let Some(normals) = blend(normal, weights[k]) {
                sum.value += self.values[binormal[k]].cross(&normals);
                sum.slopes.push((binormal[k], -normals.cross_matrix()));
            }
            let binormals = blend(binormal, weights.map(|row| row[k]));
            sum.slopes.extend(binormals.map(|binormals| (normal[k], binormals.cross_matrix())));
        }
        sum
    }
}

/// The weights of each Wᵢ × Nⱼ in a combination of the five control points of W × N.
fn of_derivative(weights: [f64; 5]) -> [[f64; 3]; 3] {
    from_fn(|i| from_fn(|j| weights[i + j] * binomial(2, i) * binomial(2, j) / binomial(4, i + j)))
}

/// The control points of the quadratic through values at 0, ½ and 1.
fn through([first, middle, last]: [Vector3<f64>; 3]) -> [Vector3<f64>; 3] {
    [first, 2.0 * middle - (first + last) / 2.0, last]
}
