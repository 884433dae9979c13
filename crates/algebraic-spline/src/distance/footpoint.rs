//! Footpoints by Newton's method (Eq. 13).

use nalgebra::{Matrix2, Point3, Vector2};

use crate::Spline;
use crate::field::SETTLED;

/// Newton's method needs a few; the rest are for points near a centre of curvature.
const MOST_STEPS: usize = 50;
/// Of a step that leads no nearer, after which it is too short to matter.
const MOST_HALVINGS: usize = 12;

impl Spline {
    /// A point of the surface whose normal passes through `point`, to about 1e-4 of a cell sideways.
    ///
    /// It is the nearest among those around it, but another sheet may be nearer. The result is `None` if the search
    /// leaves the domain, which reaches at least one cell from the fitted points.
    pub fn footpoint(&self, point: &Point3<f64>) -> Option<Point3<f64>> {
        let field = &self.field;
        let target = self.to_cells(point);
        let (mut foot, _) = field.descend(target)?;
        for _ in 0..MOST_STEPS {
            let gradient = field.slope(&foot)?.1;
            let offset = target - foot;
            let tangents = pointcloud::tangents(&gradient.try_normalize(0.0)?);
            let slide = Vector2::from(tangents.map(|tangent| tangent.dot(&offset)));
            if slide.norm_squared() < SETTLED * SETTLED.max(offset.norm_squared()) {
                break;
            }
            // The second derivative of the squared distance along the surface, where that is a minimum.
            let bending = field.hessian(&foot)? * (offset.dot(&gradient) / gradient.norm_squared());
            let curvature = Matrix2::identity() + Matrix2::from_fn(|i, j| tangents[i].dot(&(bending * tangents[j])));
            let step = curvature.cholesky().map_or(slide, |factor| factor.solve(&slide));
            let step = tangents[0] * step.x + tangents[1] * step.y;
            let tries = (0..MOST_HALVINGS).filter_map(|halvings| field.descend(foot + step / f64::from(1 << halvings)));
            match tries.map(|(next, _)| next).find(|next| (target - next).norm() < offset.norm()) {
                Some(next) => foot = next,
                None => break,
            }
        }
        Some(self.to_world(&foot))
    }
}
