//! The surface under a face, of either kind, and the places where several meet.

use analytic::Primitive;
use bspline_core::Projector;
use nalgebra::{Matrix3, Point3, Vector3};

const MOST_STEPS: usize = 12;
/// Surfaces that cross at under about 2.5° do not fix a place across their common curve. This is one less its cosine.
pub(crate) const TANGENT: f64 = 1e-3;
const MOST_SWEEPS: usize = 100;
/// A step below this share of the first is the last.
const SETTLED: f64 = 1e-7;

#[derive(Clone, Copy)]
pub(crate) enum Carrier<'a> {
    Analytic(&'a Primitive),
    Spline(&'a Projector),
    /// A free-form face too small to show a surface. It goes where its edges do.
    Loose,
}

impl Carrier<'_> {
    /// The signed distance and the normal.
    pub fn at(&self, point: &Point3<f64>) -> (f64, Vector3<f64>) {
        match self {
            Self::Analytic(surface) => (surface.distance(point), surface.normal(point)),
            Self::Spline(surface) => {
                let foot = surface.project(point);
                ((point - foot.point).dot(&foot.normal), foot.normal)
            }
            Self::Loose => (0.0, Vector3::zeros()),
        }
    }

    pub fn primitive(&self) -> Option<&Primitive> {
        if let Self::Analytic(surface) = self { Some(surface) } else { None }
    }
}

/// The place near `start` that is nearest to all the planes that `planes_at` gives there, as signed distances and
/// normals. It moves only in directions in which they hold it more firmly than `firmness`.
pub(crate) fn meet(
    start: Point3<f64>,
    firmness: f64,
    planes_at: impl Fn(&Point3<f64>) -> Vec<(f64, Vector3<f64>)>,
) -> Point3<f64> {
    let mut point = start;
    let mut first = None;
    for _ in 0..MOST_STEPS {
        let planes = planes_at(&point);
        let matrix: Matrix3<f64> = planes.iter().map(|(_, normal)| normal * normal.transpose()).sum();
        let pull: Vector3<f64> = planes.iter().map(|(distance, normal)| -normal * *distance).sum();
        let Some(eigen) = matrix.try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS) else { break };
        let firm = (0..3).filter(|&k| eigen.eigenvalues[k] > firmness);
        let step: Vector3<f64> = firm
            .map(|k| eigen.eigenvectors.column(k) * (eigen.eigenvectors.column(k).dot(&pull) / eigen.eigenvalues[k]))
            .sum();
        if !step.sum().is_finite() {
            break;
        }
        point += step;
        if step.norm() <= SETTLED * *first.get_or_insert(step.norm()) {
            break;
        }
    }
    point
}

/// The place near `start` that lies on all the surfaces, or between them where they are tangent.
pub(crate) fn on_all(start: Point3<f64>, carriers: &[Carrier]) -> Point3<f64> {
    meet(start, TANGENT, |point| carriers.iter().map(|carrier| carrier.at(point)).collect())
}
