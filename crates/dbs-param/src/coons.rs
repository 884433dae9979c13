use bspline_core::{Frame, Observer, Parameterization, Projector, report};
use nalgebra::{Point2, Point3};
use pointcloud::KdTree;
use rayon::prelude::*;

use crate::grid::{Grid, even};
use crate::margin::{parameterize, tangent_step};
use crate::{Boundary, BoundarySource, Error};

/// Settings of [`coons`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct CoonsOptions {
    /// The patch's four sides. The default, `None`, finds them from the cloud.
    pub boundary: Option<Boundary>,
    /// The number of grid nodes each way, from 2 to 2048, among which each point finds its start. Default 64.
    pub grid: usize,
    /// The limit on Newton steps for each point. With 0, points keep their nearest node's parameters. Default 20.
    pub newton_steps: usize,
}

impl Default for CoonsOptions {
    fn default() -> Self {
        Self { boundary: None, grid: 64, newton_steps: 20 }
    }
}

/// The result of [`coons`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoonsOutcome {
    /// The (u, v) of each point, and the Coons patch over the unit square.
    pub parameterization: Parameterization,
    /// The mean squared distance of the points from the patch.
    pub mean_squared_error: f64,
    /// Where the boundary came from.
    pub boundary: BoundarySource,
}

/// Parameterizes a cloud by projecting it onto the Coons patch of its boundary (Agrawal 2019, section IV).
///
/// The result is one-to-one only if each normal of the patch meets the cloud once.
pub fn coons(
    points: &[Point3<f64>],
    options: &CoonsOptions,
    observer: Option<&dyn Observer>,
) -> Result<CoonsOutcome, Error> {
    let count = options.grid;
    if !(2..=2048).contains(&count) {
        return Err(Error::Option("the grid needs 2 to 2048 nodes each way"));
    }
    let (frame, points) = into_frame(points)?;
    report(observer, "Coons patch", 0.0)?;
    let (boundary, source) = Boundary::candidates(options.boundary.as_ref(), &frame, &points)?.swap_remove(0);
    report(observer, "Coons patch", 0.5)?;
    let project = |patch: &Projector| {
        let nodes = KdTree::new(&Grid::even(patch, [count; 2]).nodes);
        let foot = |point: &Point3<f64>| {
            let node = nodes.nearest(point).map_or(0, |nearest| nearest.index);
            descend(
                patch,
                point,
                Point2::new(even(node / count, count), even(node % count, count)),
                options.newton_steps,
            )
        };
        points.par_iter().map(foot).collect()
    };
    let (parameterization, mean_squared_error) =
        parameterize(boundary.coons_patch()?, &points, source, &frame, project)?;
    report(observer, "Coons patch", 1.0)?;
    Ok(CoonsOutcome { parameterization, mean_squared_error, boundary: source })
}

/// Checks the points, and centres and scales them.
pub(crate) fn into_frame(points: &[Point3<f64>]) -> Result<(Frame, Vec<Point3<f64>>), Error> {
    pointcloud::check_surface(points)?;
    let frame = Frame::of(points)?;
    Ok((frame, points.iter().map(|point| frame.to_local(point)).collect()))
}

/// Newton steps, each halved until it brings the surface nearer. Returns the parameters and the distance.
///
/// Eqs. 21 and 22 as printed add lengths to parameters; the step here solves with the first fundamental form.
fn descend(patch: &Projector, point: &Point3<f64>, start: Point2<f64>, steps: usize) -> (Point2<f64>, f64) {
    let at = |uv: Point2<f64>| {
        let uv = uv.map(|parameter| parameter.clamp(0.0, 1.0));
        (uv, (patch.derivatives_at(uv).point - point).norm())
    };
    let mut foot = at(start);
    for _ in 0..steps {
        let step = tangent_step(patch, point, foot.0);
        let tries = [1.0, 0.5, 0.25, 0.125].into_iter().filter(|_| step.amax() > 1e-9);
        let Some(nearer) = tries.map(|share| at(foot.0 + step * share)).find(|next| next.1 < foot.1) else { break };
        foot = nearer;
    }
    foot
}
