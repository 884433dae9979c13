use bspline_core::{Observer, Parameterization, Projector, report};
use nalgebra::{Point2, Point3};
use pointcloud::KdTree;
use rayon::prelude::*;

use crate::frame::into_frame;
use crate::grid::{Grid, even};
use crate::margin::{parameterize, tangent_step};
use crate::{BadOption, Boundary, BoundarySource, Error};

/// Each way. The nodes only give Newton's method its start, and their memory grows with the square.
const MOST_NODES: usize = 2048;
/// The parts of a Newton step that are tried, until one brings the surface nearer.
const STEP_SHARES: [f64; 4] = [1.0, 0.5, 0.25, 0.125];
/// A smaller step in (u, v) is not worth taking.
const SETTLED: f64 = 1e-9;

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
///
/// # Errors
/// [`Error::Option`] for a bad grid; [`Error::Cloud`] if the points sample no surface; [`Error::NoBorder`] if they
/// have no outline and no boundary is given; [`Error::Surface`] if the boundary spans no area; [`Error::Cancelled`].
///
/// ```
/// use bspline_core::Point3;
///
/// // A saddle is the Coons patch of its own straight sides.
/// let grid = (0..900).map(|k| [k / 30, k % 30].map(f64::from));
/// let points: Vec<_> = grid.map(|[x, y]| Point3::new(x, y, 0.01 * x * y)).collect();
/// let outcome = dbs_param::coons(&points, &Default::default(), None)?;
/// assert!(outcome.mean_squared_error < 1e-3);
/// # Ok::<(), dbs_param::Error>(())
/// ```
pub fn coons(
    points: &[Point3<f64>],
    options: &CoonsOptions,
    observer: Option<&dyn Observer>,
) -> Result<CoonsOutcome, Error> {
    let count = options.grid;
    if !(2..=MOST_NODES).contains(&count) {
        return Err(BadOption::CoonsGrid.into());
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
        let tries = STEP_SHARES.into_iter().filter(|_| step.amax() > SETTLED);
        let Some(nearer) = tries.map(|share| at(foot.0 + step * share)).find(|next| next.1 < foot.1) else { break };
        foot = nearer;
    }
    foot
}
