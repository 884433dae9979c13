use std::borrow::Cow;

use bspline_core::Point2;

use crate::diagnosis::Screened;
use crate::{Error, Tolerance};

/// How points get their (u, v).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Method {
    /// Tries the methods that suit the scan, and takes the one whose trial fit is best.
    #[default]
    Auto,
    /// Projection onto a dynamic base surface (Azariadis, 2004).
    Dbs,
    /// Projection onto the boundary's Coons patch (Agrawal, 2019).
    Coons,
    /// Isomap (Acosta et al., 2014), relaxed where it overlaps itself.
    Isomap,
    /// A grid of orthogonal geodesics (Acosta et al., 2014), for nearly developable surfaces.
    Geodesic,
}

/// Settings of [`fit`](crate::fit()).
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct FitOptions {
    /// How close the face must lie.
    pub tolerance: Tolerance,
    /// How points get their (u, v).
    pub method: Method,
    /// Four sides for a base surface, in place of the scan's own outline. Only `Dbs` and `Coons` can use them.
    pub boundary: Option<dbs_param::Boundary>,
    /// A (u, v) for each point, in any range, in place of a method. The points are then fitted as they are.
    pub uv: Option<Vec<Point2<f64>>>,
    /// Whether to cut the face back to the data. Default true.
    pub trim: bool,
    /// The net, corrections and other settings of the fit. Its tolerance and outliers are replaced by those above,
    /// and its weights need `uv`.
    pub least_squares: lsq_fit::Options,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            tolerance: Tolerance::default(),
            method: Method::default(),
            boundary: None,
            uv: None,
            trim: true,
            least_squares: lsq_fit::Options::default(),
        }
    }
}

impl FitOptions {
    /// These options for a scan without its junk.
    pub(super) fn for_object(&self, screened: &Screened) -> Result<Cow<'_, Self>, Error> {
        let tolerance = screened.for_object(&self.tolerance)?;
        if screened.junk.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let mut options = Self { tolerance, ..self.clone() };
        options.uv = options.uv.map(|uv| screened.of_object(&uv));
        options.least_squares.weights = options.least_squares.weights.map(|weights| screened.of_object(&weights));
        Ok(Cow::Owned(options))
    }
}
