//! Grid nodes with no points under them: in holes, and between the outline and an enclosing boundary.

use bspline_core::Foot;
use nalgebra::{DVector, Vector3};

use crate::grid::Grid;

const ITERATIONS: usize = 30;

/// Marks the corners of each grid cell that a point projects into.
pub(crate) fn supported_nodes(feet: &[Foot], [rows, columns]: [usize; 2]) -> Vec<bool> {
    let mut supported = vec![false; rows * columns];
    let cell = |parameter: f64, count: usize| ((parameter * (count - 1) as f64) as usize).min(count - 2);
    for foot in feet {
        let first = cell(foot.uv.x, rows) * columns + cell(foot.uv.y, columns);
        [0, 1, columns, columns + 1].into_iter().for_each(|offset| supported[first + offset] = true);
    }
    supported
}

/// Replaces the steps of the `free` nodes by ones that lower the bending of the moved grid, by conjugate gradients.
pub(crate) fn fair_steps(grid: &Grid, free: &[bool], steps: &mut [f64]) {
    let stencils = bending_stencils(grid, free);
    if stencils.is_empty() {
        return;
    }
    // The gradient of the bending energy of a field of vectors, along the normals of the free nodes.
    let gradient = |field: &dyn Fn(usize) -> Vector3<f64>| {
        let (values, mut result): (Vec<_>, _) =
            ((0..free.len()).map(field).collect(), DVector::<f64>::zeros(free.len()));
        for stencil in &stencils {
            let bend: Vector3<f64> = stencil.iter().map(|&(node, weight)| values[node] * weight).sum();
            for &(node, weight) in stencil.iter().filter(|term| free[term.0]) {
                result[node] += weight * bend.dot(&grid.normals[node]);
            }
        }
        result
    };
    (0..free.len()).filter(|&node| free[node]).for_each(|node| steps[node] = 0.0);
    let mut residual = -gradient(&|node| grid.nodes[node].coords + grid.normals[node] * steps[node]);
    let (mut direction, first) = (residual.clone(), residual.norm_squared());
    for _ in 0..ITERATIONS {
        let product = gradient(&|node| grid.normals[node] * direction[node]);
        let (squared, curvature) = (residual.norm_squared(), direction.dot(&product));
        if squared <= 1e-8 * first || curvature <= 0.0 {
            break;
        }
        steps.iter_mut().zip(&direction).for_each(|(step, along)| *step += along * squared / curvature);
        residual -= product * (squared / curvature);
        direction = &residual + direction * (residual.norm_squared() / squared);
    }
}

/// The second differences and twists that involve a free node.
fn bending_stencils(grid: &Grid, free: &[bool]) -> Vec<[(usize, f64); 4]> {
    let ([rows, columns], twist) = (grid.size, std::f64::consts::SQRT_2);
    let mut stencils = Vec::new();
    for node in 0..rows * columns {
        let (rows_left, columns_left) = (rows - node / columns, columns - node % columns);
        for (left, stride) in [(rows_left, columns), (columns_left, 1)] {
            if left > 2 {
                stencils.push([(node, 1.0), (node + stride, -2.0), (node + 2 * stride, 1.0), (node, 0.0)]);
            }
        }
        if rows_left > 1 && columns_left > 1 {
            stencils.push([(node, twist), (node + 1, -twist), (node + columns, -twist), (node + columns + 1, twist)]);
        }
    }
    stencils.retain(|stencil| stencil.iter().any(|term| free[term.0]));
    stencils
}
