//! Triangles over a cloud, which show its shape and can carry a layout.

mod borders;
mod fair;
mod grain;
mod layers;
mod mouths;
mod sections;
mod sharpen;
mod sheet;
mod sites;
mod tour;
mod wall;

use bspline_core::support::quantile;
use bspline_core::{Observer, Point3};
use pointcloud::KdTree;
use scan_mesh::{FaceIndex, Mesh};

use crate::input::{pick, scattered};
use crate::{Error, Form};
pub(crate) use borders::{closed_flat, opening};
pub(crate) use grain::{Grain, fills_a_volume};
use layers::Layers;

const PROBES: usize = 20_000;
/// A skin is open if its openings would add more than the first share to its area. Each below the second is a gap.
const MOST_OPENING: f64 = 0.025;
const LEAST_OPENING: f64 = 0.005;
/// A rim with another within this many edges of it along this share of its length is a tear, not an opening.
const TEAR_WIDTH: f64 = 3.0;
const MOSTLY_TORN: f64 = 2.0 / 3.0;
/// A cloud is no surface unless this share of it lies within this share of the diagonal of its skin,
const LEAST_COVERED: f64 = 0.85;
const COVERED: f64 = 0.01;
/// and the largest few pieces, or as many as have this many triangles, have this share of the skin's area.
const FEW_PIECES: usize = 12;
const FEWEST_IN_BODY: usize = 500;
const LEAST_IN_FEW: f64 = 0.7;
/// Both sides of a wall must hold this share of the points within this share of its thickness.
const LEAST_ON_WALL: f64 = 0.95;
const ON_WALL: f64 = 0.15;

/// How a skin was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weave {
    /// Through the points, thinned and smoothed.
    Points,
    /// Likewise, with the sharp edges between them restored.
    Edged,
    /// Across this many sections.
    Sections(usize),
    /// On either side of a thin wall's middle.
    Wall,
}

/// A manifold mesh that lies along a cloud.
pub(crate) struct Skin {
    pub mesh: Mesh,
    pub weave: Weave,
    /// How far some of the points are from it.
    misses: Vec<f64>,
    size: f64,
    /// Whether it ends in the mouth of a tube.
    has_mouth: bool,
}

impl Skin {
    /// `None` if the points make no triangles. `fineness` is the tolerance to aim for, over the default.
    pub fn over(
        points: &[Point3<f64>],
        grain: &Grain,
        size: f64,
        fineness: f64,
        observer: Option<&dyn Observer>,
    ) -> Result<Option<Self>, Error> {
        let measured = |mesh: Mesh, weave| {
            let feet = FaceIndex::new(&mesh).closest_all(&pick(points, &scattered(points.len(), PROBES)));
            let has_mouth = !mouths::of(&mesh, points).is_empty();
            Self { misses: feet.iter().map(|foot| foot.distance).collect(), mesh, weave, size, has_mouth }
        };
        if let Some((mesh, count)) = sections::skin(points, size) {
            return Ok(Some(measured(mesh, Weave::Sections(count))));
        }
        if let Some(thickness) = grain.wall {
            let both_sides = if_any(wall::both_sides(points, grain, thickness, size, observer))?;
            let skin = both_sides.map(|mesh| measured(mesh, Weave::Wall));
            if skin.as_ref().is_some_and(|skin| skin.miss(LEAST_ON_WALL) <= ON_WALL * thickness) {
                return Ok(skin);
            }
        }
        Ok(if_any(sheet::through(points, grain, size, fineness, observer))?.map(|(mesh, weave)| measured(mesh, weave)))
    }

    /// The distance from it that `share` of the points lie within.
    pub fn miss(&self, share: f64) -> f64 {
        quantile(&mut self.misses.clone(), share)
    }

    /// The areas of its pieces as shares of the whole, the largest first.
    pub fn shares(&self) -> Vec<f64> {
        let whole = area(&self.mesh);
        let pieces = self.mesh.components().into_iter();
        let mut shares: Vec<_> =
            pieces.map(|piece| piece.faces.iter().map(|&face| self.mesh.area(face)).sum::<f64>() / whole).collect();
        shares.sort_by(|a, b| b.total_cmp(a));
        shares
    }

    /// Whether it cuts through itself.
    pub fn is_tangled(&self) -> bool {
        !bspline_core::crossing_triangles(self.mesh.points(), self.mesh.triangles()).is_empty()
    }

    /// Points within `leeway` of it count as covered, however small the cloud.
    pub fn form(&self, leeway: f64) -> Form {
        let bodies = self.mesh.components().iter().filter(|piece| piece.faces.len() >= FEWEST_IN_BODY).count();
        let in_few: f64 = self.shares().iter().take(FEW_PIECES.max(bodies)).sum();
        if self.miss(LEAST_COVERED) > leeway.max(COVERED * self.size) || in_few < LEAST_IN_FEW {
            Form::Scatter
        } else if matches!(self.weave, Weave::Sections(_)) || self.has_mouth || self.openings() > MOST_OPENING {
            Form::Open
        } else {
            Form::Closed
        }
    }

    /// The area that its openings would add, as a share of its own.
    pub fn openings(&self) -> f64 {
        let mesh = &self.mesh;
        let rims = mesh.border_loops();
        let on_rims = rims.iter().enumerate().flat_map(|(k, rim)| rim.iter().map(move |&side| (k, side)));
        let (owners, corners): (Vec<_>, Vec<_>) = on_rims.map(|(k, side)| (k, mesh.point(mesh.tail(side)))).unzip();
        let tree = KdTree::new(&corners);
        let mut found = Vec::new();
        let whole = area(mesh);
        let mut sum = 0.0;
        for (k, rim) in rims.iter().enumerate() {
            let share = opening(mesh, rim).norm() / whole;
            let torn = rim.iter().filter(|&&side| {
                tree.within(&mesh.point(mesh.tail(side)), TEAR_WIDTH * mesh.length(side), &mut found);
                found.iter().any(|near| owners[near.index] != k)
            });
            if share > LEAST_OPENING && (torn.count() as f64) < MOSTLY_TORN * rim.len() as f64 {
                sum += share;
            }
        }
        sum
    }
}

pub(crate) fn area(mesh: &Mesh) -> f64 {
    mesh.faces().map(|face| mesh.area(face)).sum()
}

/// A way of meshing that does not suit the cloud is no error.
fn if_any<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        other => Ok(other.ok()),
    }
}
