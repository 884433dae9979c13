//! The SSDE operator (section 3.3.2).

use bspline_core::solve_tridiagonal;

use crate::Error;
use crate::grid::{Grid, Section};

/// The step of each node that trades its `targets` step against the length of its row and its column.
///
/// Rows and columns are solved from the same grid and averaged. Sections' ends take their targets.
pub(crate) fn smoothed_steps(grid: &Grid, targets: &[f64], tension: f64) -> Result<Vec<f64>, Error> {
    let mut steps = vec![0.0; targets.len()];
    for section in grid.sections(0).chain(grid.sections(1)) {
        let solved = project_section(grid, section.clone(), targets, tension)?;
        section.zip(solved).for_each(|(node, step)| steps[node] += 0.5 * step);
    }
    Ok(steps)
}

/// Solves the tridiagonal system of Eq. 24 in O(n).
///
/// The right-hand side is the second difference of the section; Eq. 23 as printed has a sign error.
fn project_section(grid: &Grid, section: Section, targets: &[f64], tension: f64) -> Result<Vec<f64>, Error> {
    let nodes: Vec<_> = section.collect();
    let last = nodes.len() - 1;
    let mut steps: Vec<_> = nodes.iter().map(|&node| targets[node]).collect();
    let point = |j: usize| {
        grid.nodes[nodes[j]] + grid.normals[nodes[j]] * if j == 0 || j == last { targets[nodes[j]] } else { 0.0 }
    };
    let normal = |j: usize| grid.normals[nodes[j]];
    for j in 1..last {
        let bend = (point(j - 1) - point(j)) + (point(j + 1) - point(j));
        steps[j] = (1.0 - tension) * steps[j] + tension * bend.dot(&normal(j));
    }
    let couplings: Vec<_> = (1..last - 1).map(|j| -tension * normal(j).dot(&normal(j + 1))).collect();
    solve_tridiagonal(&mut vec![1.0 + tension; last - 1], &couplings, &mut steps[1..last])?;
    Ok(steps)
}

#[cfg(test)]
mod tests {
    use nalgebra::{Point3, Vector3};

    use super::*;

    #[test]
    fn the_steps_minimize_distance_and_length_together() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut vector = || Vector3::from_fn(|_, _| random.f64() - 0.5);
        let nodes: Vec<_> = (0..9).map(|j| Point3::new(f64::from(j), 0.0, 0.0) + vector()).collect();
        let grid = Grid { size: [1, 9], nodes, normals: (0..9).map(|_| vector().normalize()).collect() };
        let targets: Vec<_> = (0..9).map(|_| vector().x).collect();
        let objective = |steps: &[f64]| {
            let moved = |j: usize| grid.nodes[j] + grid.normals[j] * steps[j];
            (0..8)
                .map(|j| 0.7 * (steps[j] - targets[j]).powi(2) + 0.3 * (moved(j + 1) - moved(j)).norm_squared())
                .sum::<f64>()
        };
        let steps = project_section(&grid, (0..9).step_by(1), &targets, 0.3).unwrap();
        for (j, nudge) in (1..8).flat_map(|j| [(j, 1e-4), (j, -1e-4)]) {
            let mut other = steps.clone();
            other[j] += nudge;
            assert!(objective(&other) > objective(&steps));
        }
    }
}
