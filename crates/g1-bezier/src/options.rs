//! What goes into a fit, and what comes out.

use bspline_core::Point3;
use quad_layout::Site;
use spline_brep::Flaw;

use crate::Network;

/// How patches are made to share their tangent planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Construction {
    /// Quadratic gluing data, and one sparse least-squares system for all patches.
    #[default]
    Gluing,
    /// The method of Lin, Chen and Bao (2007): a curve and its normals along each edge, then each patch on its own.
    /// It needs more patches.
    NormalCurves,
}

impl Construction {
    /// Its name in lower case, for reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gluing => "gluing",
            Self::NormalCurves => "normal-curves",
        }
    }
}

/// How [gluing](Construction::Gluing) gives a face more freedom where it misses the tolerance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Refinement {
    /// Splits a patch in four. That reaches the most intricate shapes, but a face is only C1 inside, and each patch
    /// costs it 16 control points or more.
    #[default]
    Patches,
    /// Adds one knot along u or v, and removes those that the tolerance does not need. Faces are C2 inside, and fairer.
    /// It suits a layout from [`quad_layout::aligned`].
    Knots,
}

/// Settings of [`fit`](crate::fit()).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Options<'a> {
    /// How patches are joined.
    pub construction: Construction,
    /// How faces are refined.
    pub refinement: Refinement,
    /// The distance to stay within, in the mesh's units. The default is 0.1% of the mesh's diagonal.
    pub tolerance: Option<f64>,
    /// The share of points that may lie further away. Default 0.005.
    pub outliers: f64,
    /// Points near the mesh to fit in place of its vertices, such as the cloud that it was made from.
    /// They are borrowed, so serde leaves them out.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub points: Option<&'a [Point3<f64>]>,
    /// How many times a quad may be halved, from 1 to 10. Default 6.
    pub deepest: u8,
    /// Subdivision stops at about this many patches. Default 8,000.
    pub most_patches: usize,
    /// Refinement stops once this many patches have been solved for, over all rounds, which bounds the time.
    /// Default 40,000.
    pub most_effort: usize,
    /// Whether to stop early if the first surface is unsound or cannot reach many points, or if the shape is too rough
    /// for so few spline faces, so that a finer layout can be tried. Default false.
    pub may_give_up: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            construction: Construction::default(),
            refinement: Refinement::default(),
            tolerance: None,
            outliers: 0.005,
            points: None,
            deepest: 6,
            most_patches: 8000,
            most_effort: 40_000,
            may_give_up: false,
        }
    }
}

/// Why subdivision ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The tolerance is met.
    ToleranceMet,
    /// The patches that miss it may not be split again.
    SizeLimit,
    /// Splitting no longer helped.
    Stalled,
    /// The layout does not suit the shape, and [`Options::may_give_up`] is set.
    GaveUp,
    /// The shape is too rough for so few spline faces, and [`Options::may_give_up`] is set.
    Cramped,
}

/// The best network found, and how close it lies. Distances are in the mesh's units.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The patches and their adjacency.
    pub network: Network,
    /// Why subdivision ended.
    pub stop: Stop,
    /// Where each fitted point has its foot.
    pub feet: Vec<Site>,
    /// The root mean square of the points' distances from their feet.
    pub rms: f64,
    /// The largest of those distances.
    pub max: f64,
    /// The largest distance the other way, from up to 8 × 8 samples of each patch to the mesh.
    pub max_to_mesh: f64,
    /// The worst distance of each patch either way, over what is allowed: above 1 it misses.
    pub errors: Vec<f64>,
    /// The patches that are folded, or bend so tightly that CAD would see an edge. No step adds to them, so it is
    /// empty unless the first surface was unsound.
    pub folded: Vec<usize>,
    /// The patches with samples that face against the mesh: a pleat, unless the mesh itself is crumpled there.
    pub pleated: Vec<usize>,
    /// The patches that still cut through the network.
    pub crossed: Vec<usize>,
    /// The [flaws](spline_brep::Model::flaws) of the network's model. A fit that gave up has not looked for them.
    pub flaws: Vec<Flaw>,
    /// The largest angle, in radians, by which a patch is turned about a crease, beyond what the facets leave in doubt.
    pub lean: f64,
    /// That patch; any if the angle is 0.
    pub most_leaning: usize,
    /// How much of [`Options::most_effort`] was spent.
    pub effort: usize,
}
