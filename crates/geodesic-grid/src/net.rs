//! The grid's nodes as a first surface.

use bspline_core::{Bounds, Point2, Surface};
use pointcloud::{KdTree, ThinPlate};
use scan_mesh::Mesh;

use crate::crossings;
use crate::family::Arm;

/// The vertices from which nodes off the mesh are extrapolated.
const SUPPORTS: usize = 120;
/// Just enough to keep the plate's equations regular.
const PLATE_SMOOTHING: f64 = 1e-9;

/// The bicubic through the points where the families meet, over the unit square that `bounds` is scaled to.
/// `flat` and `bounds` are in steps of the grid.
pub(crate) fn first_surface(
    mesh: &Mesh,
    families: &[Vec<Arm>; 2],
    flat: &[Point2<f64>],
    bounds: Bounds<2>,
) -> Option<Surface> {
    let Bounds { low, high } = bounds;
    let [u_steps, v_steps] =
        [0, 1].map(|k| (low[k].floor() as i32 - 1..=high[k].ceil() as i32 + 1).collect::<Vec<_>>());
    let mut nodes = vec![None; u_steps.len() * v_steps.len()];
    let arms: Vec<&Arm> = families.iter().flatten().collect();
    for [a, b] in crossings::find(mesh, &arms, |a, b| a < families[0].len() && b >= families[0].len()) {
        if let (Ok(i), Ok(j)) = (u_steps.binary_search(&arms[a.arm].step), v_steps.binary_search(&arms[b.arm].step)) {
            nodes[i * v_steps.len() + j]
                .get_or_insert(arms[a.arm].segments[a.segment].point(mesh, a.share).position(mesh));
        }
    }

    let supports: Vec<_> =
        pointcloud::thin(mesh.points(), SUPPORTS).into_iter().map(|k| (flat[k], mesh.points()[k])).collect();
    let plate = ThinPlate::fit(&supports, PLATE_SMOOTHING)?;
    // The plate only roughly meets the other vertices, so it gives the way on from the nearest of them.
    let tree = KdTree::new(&flat.iter().map(|at| at.coords.push(0.0).into()).collect::<Vec<_>>());
    let beyond = |at: Point2<f64>| {
        let nearest = tree.nearest(&at.coords.push(0.0).into()).map_or(0, |nearest| nearest.index);
        mesh.points()[nearest] + (plate.point_at(&at) - plate.point_at(&flat[nearest]))
    };
    let steps_of = |k: usize| Point2::new(u_steps[k / v_steps.len()], v_steps[k % v_steps.len()]).cast();
    let grid: Vec<_> = nodes.iter().enumerate().map(|(k, node)| node.unwrap_or_else(|| beyond(steps_of(k)))).collect();
    let [u, v] = [(0, &u_steps), (1, &v_steps)].map(|(k, steps)| {
        steps.iter().map(|&step| (f64::from(step) - low[k]) / (high[k] - low[k])).collect::<Vec<_>>()
    });
    Surface::interpolate_at(&grid, [&u, &v], [3, 3]).ok()?.restricted([0.0, 1.0], [0.0, 1.0]).ok()
}
