//! The shape of the object: a cloud's surface, or a mesh's own, and what it shows.

use bspline_core::{Observer, Point3};
use pointcloud::KdTree;
use scan_mesh::Mesh;

use super::Screened;
use crate::cloud::{Grain, Skin, Weave, fills_a_volume};
use crate::input::{pick, scattered};
use crate::{Error, Form, Tolerance};

/// No more points of a cloud are looked at, or fitted by patches.
const MOST_POINTS: usize = 300_000;
/// At a size beyond this, or its inverse, the squares of triangles' areas leave the range of numbers.
const EXTREME: f64 = 1e60;
/// Noise above this share of the diagonal is that of a depth camera, or of a scanner at its limit.
const ROUGH: f64 = 1.5e-4;
/// The flat triangles of a sparse cloud's skin may miss its points by this share of their spacing.
const SAG: f64 = 0.5;

/// What the jobs that must know the shape find out about it, once.
pub(crate) struct Survey {
    pub grain: Grain,
    pub form: Form,
    /// A cloud's distinct points, or a sample of them. Empty for a mesh.
    pub points: Vec<Point3<f64>>,
    /// Triangles over a cloud, if it samples a surface.
    pub skin: Option<Skin>,
}

impl Survey {
    /// A cloud's skin is made fine enough for `tolerance`, and at least for the default.
    pub fn of_cloud(
        screened: &Screened,
        tolerance: Option<f64>,
        observer: Option<&dyn Observer>,
    ) -> Result<Self, Error> {
        if !(1.0 / EXTREME..EXTREME).contains(&screened.bounds.diagonal()) {
            return Err(Error::Size(screened.bounds.diagonal()));
        }
        let all = screened.object().points;
        let some = pick(all, &scattered(all.len(), MOST_POINTS));
        let points = pick(&some, &pointcloud::distinct(&some));
        let mut grain = Grain::of_cloud(&points, &KdTree::new(&points));
        if fills_a_volume(&points) {
            return Ok(Self { grain, form: Form::Volume, points, skin: None });
        }
        let usual = screened.resolve(Tolerance::default().distance)?;
        let fineness = tolerance.map_or(1.0, |tolerance| (tolerance / usual).min(1.0));
        let skin = Skin::over(&points, &grain, screened.bounds.diagonal(), fineness, observer)?;
        if skin.as_ref().is_some_and(|skin| matches!(skin.weave, Weave::Sections(_))) {
            // Its neighbourhoods reach from section to section, and show the shape.
            grain.noise = 0.0;
        }
        let leeway = tolerance.unwrap_or(usual).max(SAG * grain.spacing);
        let form = skin.as_ref().map_or(Form::Scatter, |skin| skin.form(leeway));
        Ok(Self { grain, form, points, skin })
    }

    pub fn of_mesh(mesh: &Mesh) -> Self {
        let form = if mesh.border_loops().is_empty() { Form::Closed } else { Form::Open };
        Self { grain: Grain::of_mesh(mesh), form, points: Vec::new(), skin: None }
    }

    /// The share of a cloud of `count` points that is looked at.
    pub fn sampled_share(count: usize) -> f64 {
        (MOST_POINTS as f64 / count as f64).min(1.0)
    }

    /// Whether the bends of the mesh or skin can be taken for creases. Those of a rough cloud come from its noise.
    pub fn shows_creases(&self) -> bool {
        self.skin.as_ref().is_none_or(|skin| skin.weave != Weave::Points)
    }

    /// Whether its noise is such that it may have far rougher spots, as at grazing angles.
    pub fn is_rough(&self, diagonal: f64) -> bool {
        self.grain.noise > ROUGH * diagonal
    }

    /// Refuses a cloud that samples no surface.
    pub fn check(&self) -> Result<(), Error> {
        match self.form {
            Form::Volume => Err(Error::Volume),
            Form::Scatter => Err(Error::Scatter),
            _ => Ok(()),
        }
    }
}
