use bspline_core::{Curve, Projector, Spacing, Surface};
use nalgebra::{Point2, Point3, Vector3};

use crate::{Boundary, Error};

/// Each way: what a cubic needs.
pub(crate) const FEWEST_SECTIONS: usize = 4;
/// A side's length is measured on this many chords between neighbouring nodes.
const SAMPLES_PER_NODE: usize = 4;

/// Nodes on a base surface, v running fastest, each with the direction that it may move in.
#[derive(Clone)]
pub(crate) struct Grid {
    pub size: [usize; 2],
    pub nodes: Vec<Point3<f64>>,
    pub normals: Vec<Vector3<f64>>,
}

/// The indices of one row or column of a grid.
pub(crate) type Section = std::iter::StepBy<std::ops::Range<usize>>;

/// The parameter of node `index` of `count` even ones.
pub(crate) fn even(index: usize, count: usize) -> f64 {
    index as f64 / (count - 1) as f64
}

/// `count` points at about equal distances along a curve over 0 to 1.
fn at_equal_arcs(curve: &Curve, count: usize) -> Vec<Point3<f64>> {
    let fine = SAMPLES_PER_NODE * count;
    let arcs = Spacing::ChordLength.parameters(&(0..fine).map(|i| curve.point_at(even(i, fine))).collect::<Vec<_>>());
    let at = |arc: f64| {
        let edge = arcs[1..fine - 1].partition_point(|&end| end < arc);
        let along = (arc - arcs[edge]) / (arcs[edge + 1] - arcs[edge]).max(f64::MIN_POSITIVE);
        curve.point_at((edge as f64 + along) / (fine - 1) as f64)
    };
    (0..count).map(|i| at(even(i, count))).collect()
}

impl Grid {
    /// Samples a surface at even parameters.
    pub fn even(surface: &Projector, size: [usize; 2]) -> Self {
        let parameters =
            (0..size[0] * size[1]).map(|i| Point2::new(even(i / size[1], size[0]), even(i % size[1], size[1])));
        Self::at(surface, size, parameters)
    }

    /// Samples a surface at the given parameters. Where it is singular, the node gets no direction and stays put.
    pub fn at(surface: &Projector, size: [usize; 2], parameters: impl Iterator<Item = Point2<f64>>) -> Self {
        let samples = parameters.map(|uv| surface.derivatives_at(uv));
        let (nodes, normals) = samples.map(|sample| (sample.point, sample.normal().unwrap_or_default())).unzip();
        Self { size, nodes, normals }
    }

    /// The sections that run along u (`axis` 0) or along v (`axis` 1).
    pub fn sections(&self, axis: usize) -> impl Iterator<Item = Section> + use<> {
        let [rows, columns] = self.size;
        let section = move |i: usize| match axis {
            0 => (i..rows * columns).step_by(columns),
            _ => (i * columns..(i + 1) * columns).step_by(1),
        };
        (0..self.size[1 - axis]).map(section)
    }

    pub fn is_border(&self, node: usize) -> bool {
        let [rows, columns] = self.size;
        [0, rows - 1].contains(&(node / columns)) || [0, columns - 1].contains(&(node % columns))
    }

    /// The mean length of the sections along u and along v.
    pub fn lengths(&self) -> [f64; 2] {
        let length = |section: Section| -> f64 {
            section.clone().zip(section.skip(1)).map(|(a, b)| (self.nodes[b] - self.nodes[a]).norm()).sum()
        };
        [0, 1].map(|axis| self.sections(axis).map(length).sum::<f64>() / self.size[1 - axis] as f64)
    }

    /// Moves each node along its direction (Eq. 7).
    pub fn advance(&mut self, steps: &[f64]) {
        for ((node, normal), step) in self.nodes.iter_mut().zip(&self.normals).zip(steps) {
            *node += normal * *step;
        }
    }

    /// Section 3.4: respaces the rows and the columns evenly along cubic interpolants, and averages the two grids.
    pub fn relax(&mut self) {
        let respaced = |axis: usize| {
            let mut nodes = self.nodes.clone();
            for section in self.sections(axis) {
                let points: Vec<_> = section.clone().map(|node| self.nodes[node]).collect();
                // A section that has collapsed to a point is even already.
                if let Ok(curve) = Curve::interpolate(&points, 3, Spacing::ChordLength) {
                    section.enumerate().for_each(|(i, node)| nodes[node] = curve.point_at(even(i, points.len())));
                }
            }
            nodes
        };
        let along_u = respaced(0);
        let along_v = respaced(1);
        for node in 0..self.nodes.len() {
            // A border node moves in one of the grids only, and the mean would cut inside the border.
            let share = match self.is_border(node) {
                false => 0.5,
                true => f64::from([0, self.size[0] - 1].contains(&(node / self.size[1]))),
            };
            self.nodes[node] = along_u[node].lerp(&along_v[node], share);
        }
    }

    /// Puts the border nodes back on the boundary curves, evenly spaced.
    pub fn pin_to(&mut self, boundary: &Boundary) {
        for (axis, sides) in boundary.sides.chunks(2).enumerate() {
            let borders = self.sections(axis).step_by(self.size[1 - axis] - 1);
            for (section, side) in borders.zip(sides) {
                section.zip(at_equal_arcs(side, self.size[axis])).for_each(|(node, point)| self.nodes[node] = point);
            }
        }
    }

    /// Section 3.5: the bicubic surface through the nodes.
    pub fn interpolate(&self, spacing: Spacing) -> Result<Surface, Error> {
        Ok(Surface::interpolate(&self.nodes, self.size, [3, 3], spacing)?)
    }
}
