//! Grid nodes with no points under them: in holes, and between the outline and an enclosing boundary.

use bspline_core::Foot;
use nalgebra::Vector3;

use crate::grid::Grid;

/// Of Gauss–Seidel. The steps need only be fair, as the next iteration goes on from them.
const SWEEPS: usize = 40;
/// Between 1 and 2; it carries a change across a hole in fewer sweeps.
const OVER_RELAXATION: f64 = 1.6;

/// Marks the nodes that are nearest to a point's foot, or that lie between two cells with feet.
pub(crate) fn supported_nodes(feet: &[Foot], [rows, columns]: [usize; 2]) -> Vec<bool> {
    const ALL_ROUND: u8 = 0b1111;
    let mut quadrants = vec![0; rows * columns];
    for foot in feet {
        let (u, v) = (foot.uv.x * (rows - 1) as f64, foot.uv.y * (columns - 1) as f64);
        let first = (u as usize).min(rows - 2) * columns + (v as usize).min(columns - 2);
        for (quadrant, offset) in [0, 1, columns + 1, columns].into_iter().enumerate() {
            quadrants[first + offset] |= 1 << quadrant;
        }
        quadrants[u.round() as usize * columns + v.round() as usize] = ALL_ROUND;
    }
    quadrants.into_iter().map(|bits| bits & bits >> 2 != 0).collect()
}

/// Replaces the steps of the `free` nodes by ones that follow their neighbours' and lower the grid's bending.
///
/// Bending alone would extrapolate every early misstep across the empty area.
pub(crate) fn fair_steps(grid: &Grid, free: &[bool], steps: &mut [f64]) {
    let [rows, columns] = grid.size;
    let twist = std::f64::consts::SQRT_2;
    // Each term is a weighted sum of steps, plus a constant, whose square is minimized.
    let mut terms = Vec::new();
    let mut uses = vec![Vec::new(); free.len()];
    (0..free.len()).filter(|&node| free[node]).for_each(|node| steps[node] = 0.0);
    let mut add = |stencil: &[(usize, f64)], is_bending: bool| {
        if stencil.iter().any(|entry| free[entry.0]) {
            let bend: Vector3<f64> = stencil.iter().map(|&(node, weight)| grid.nodes[node].coords * weight).sum();
            let normal: Vector3<f64> = stencil.iter().map(|entry| grid.normals[entry.0]).sum();
            let constant = if is_bending { bend.dot(&normal) / stencil.len() as f64 } else { 0.0 };
            stencil
                .iter()
                .filter(|entry| free[entry.0])
                .for_each(|&(node, weight)| uses[node].push((terms.len(), weight)));
            terms.push(constant + stencil.iter().map(|&(node, weight)| steps[node] * weight).sum::<f64>());
        }
    };
    for node in 0..free.len() {
        let rows_left = rows - node / columns;
        let columns_left = columns - node % columns;
        for (left, stride) in [(rows_left, columns), (columns_left, 1)] {
            if left > 1 {
                add(&[(node, 1.0), (node + stride, -1.0)], false);
            }
            if left > 2 {
                add(&[(node, 1.0), (node + stride, -2.0), (node + 2 * stride, 1.0)], true);
            }
        }
        if rows_left > 1 && columns_left > 1 {
            add(&[(node, twist), (node + 1, -twist), (node + columns, -twist), (node + columns + 1, twist)], true);
        }
    }
    for _ in 0..SWEEPS {
        for (step, uses) in steps.iter_mut().zip(&uses).filter(|(_, uses)| !uses.is_empty()) {
            let (slope, stiffness) = uses
                .iter()
                .fold((0.0, 0.0), |sums, &(term, weight)| (sums.0 + terms[term] * weight, sums.1 + weight * weight));
            let change = -OVER_RELAXATION * slope / stiffness;
            *step += change;
            uses.iter().for_each(|&(term, weight)| terms[term] += change * weight);
        }
    }
}
