use nalgebra::{DMatrix, Point2, Point3, Vector2, Vector3};

/// A thin-plate spline from the plane into space (Duchon 1977). It continues its data fairly in every direction.
#[derive(Clone, Debug)]
pub struct ThinPlate {
    origin: (Point2<f64>, Point3<f64>),
    scale: f64,
    sites: Vec<Vector2<f64>>,
    /// One for each site, then the constant and the two slopes.
    coefficients: Vec<Vector3<f64>>,
}

impl ThinPlate {
    /// Fits pairs of a site and its image. The solve is dense and cubic in their number: give a few hundred at most.
    ///
    /// `smoothing` is dimensionless: 0 interpolates, and 1e-3 rounds off detail of about a twentieth of the extent.
    /// `None` if the sites lie on a line or a value is not finite.
    pub fn fit(pairs: &[(Point2<f64>, Point3<f64>)], smoothing: f64) -> Option<Self> {
        let origin = *pairs.first()?;
        let count = pairs.len();
        let scale = pairs.iter().map(|pair| (pair.0 - origin.0).norm()).fold(0.0, f64::max).recip();
        let sites: Vec<_> = pairs.iter().map(|pair| (pair.0 - origin.0) * scale).collect();
        let matrix = DMatrix::from_fn(count + 3, count + 3, |row, column| match (row.min(column), row.max(column)) {
            (low, _) if low >= count => 0.0,
            (low, high) if high >= count => [1.0, sites[low].x, sites[low].y][high - count],
            (low, high) if low == high => smoothing,
            (low, high) => kernel(sites[low] - sites[high]),
        });
        let images = DMatrix::from_fn(count + 3, 3, |row, axis| {
            pairs.get(row).map_or(0.0, |pair| pair.1[axis] - origin.1[axis])
        });
        let solution = matrix.lu().solve(&images).filter(|solution| solution.iter().all(|x| x.is_finite()))?;
        let coefficients = solution.row_iter().map(|row| Vector3::new(row[0], row[1], row[2])).collect();
        Some(Self { origin, scale, sites, coefficients })
    }

    /// The image of a point of the plane.
    pub fn point_at(&self, at: &Point2<f64>) -> Point3<f64> {
        let at = (at - self.origin.0) * self.scale;
        let basis = self.sites.iter().map(|site| kernel(at - site)).chain([1.0, at.x, at.y]);
        self.origin.1 + basis.zip(&self.coefficients).map(|(weight, c)| c * weight).sum::<Vector3<f64>>()
    }
}

fn kernel(offset: Vector2<f64>) -> f64 {
    let squared = offset.norm_squared();
    if squared > 0.0 { 0.5 * squared * squared.ln() } else { 0.0 }
}
