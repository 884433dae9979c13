//! Classical multidimensional scaling, from the distances to some or all nodes (de Silva and Tenenbaum 2004).

use nalgebra::{DMatrix, DVector, Point2, Point3};

use crate::Error;

/// Vectors iterated together. The ten spare ones part the leading two from the rest quickly.
const SUBSPACE: usize = 12;
/// A surface's further eigenvalues are small, so these reach rounding error.
const ITERATIONS: usize = 12;
/// For the small dense problem, which needs a few dozen.
const MOST_EIGEN_STEPS: usize = 1000;
/// With a second eigenvalue below this share of the first, the nodes form a curve.
const FLATTEST: f64 = 1e-9;

/// `count` points, each the farthest from those before it; fewer if the rest coincide with them.
pub(crate) fn spread(points: &[Point3<f64>], count: usize) -> Vec<usize> {
    let mut gaps: Vec<_> = points.iter().map(|point| (point - points[0]).norm_squared()).collect();
    let mut chosen = Vec::new();
    while chosen.len() < count {
        let (next, gap) =
            gaps.iter().enumerate().fold((0, 0.0), |best, (i, &gap)| if gap > best.1 { (i, gap) } else { best });
        if gap == 0.0 {
            break;
        }
        if chosen.is_empty() {
            gaps.fill(f64::INFINITY);
        }
        chosen.push(next);
        gaps.iter_mut().zip(points).for_each(|(gap, point)| *gap = gap.min((point - points[next]).norm_squared()));
    }
    chosen
}

/// Flat positions for all nodes, from one row of squared distances for each landmark.
pub(crate) fn embed(landmarks: &[usize], rows: &[Vec<f32>]) -> Result<Vec<Point2<f64>>, Error> {
    let count = landmarks.len();
    let mut gram =
        DMatrix::from_fn(count, count, |a, b| 0.5 * f64::from(rows[a][landmarks[b]] + rows[b][landmarks[a]]));
    let means = gram.column_mean();
    let mean = gram.mean();
    for (column, mut entries) in gram.column_iter_mut().enumerate() {
        entries
            .iter_mut()
            .zip(&means)
            .for_each(|(entry, row_mean)| *entry = -0.5 * (*entry - row_mean - means[column] + mean));
    }
    let axes = two_leading_axes(&gram).ok_or(Error::NoArea)?;
    let mut flat = vec![Point2::origin(); rows[0].len()];
    for (landmark, row) in rows.iter().enumerate() {
        let direction = nalgebra::Vector2::new(axes[0][landmark], axes[1][landmark]) * -0.5;
        flat.iter_mut()
            .zip(row)
            .for_each(|(point, &squared)| *point += direction * (f64::from(squared) - means[landmark]));
    }
    Ok(flat)
}

/// The eigenvectors of the two greatest eigenvalues, each over the root of its eigenvalue, by subspace iteration.
fn two_leading_axes(gram: &DMatrix<f64>) -> Option<[DVector<f64>; 2]> {
    let width = gram.ncols().min(SUBSPACE);
    let mut basis =
        DMatrix::from_fn(gram.nrows(), width, |row, column| (((row + 1) * (column + 1)) as f64).powi(2).sin());
    for _ in 0..ITERATIONS {
        basis = (gram * basis).qr().q();
    }
    let eigen = basis.tr_mul(&(gram * &basis)).try_symmetric_eigen(f64::EPSILON, MOST_EIGEN_STEPS)?;
    let mut order: Vec<_> = (0..width).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let axis = |rank: usize| &basis * eigen.eigenvectors.column(order[rank]) / eigen.eigenvalues[order[rank]].sqrt();
    (eigen.eigenvalues[*order.get(1)?] > FLATTEST * eigen.eigenvalues[order[0]].abs()).then(|| [axis(0), axis(1)])
}
