//! What a rebuilt part's faces are, and how close each lies.

use analytic::{Kind, Primitive};
use bspline_core::Point3;
use nalgebra::Isometry3;
use part_rebuild::Source;
use primitive_fit::Relation;
use rayon::prelude::*;
use spline_brep::Locator;

use crate::{Input, Outcome};

/// The faces of a model that has analytic ones, and what holds between them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// One for each face of the model, in its order.
    pub faces: Vec<DesignedFace>,
    /// What holds exactly between faces of one body. A class of faces is listed as pairs with its largest one.
    /// A saved model does not keep these, so [`check`](crate::check()) gives none.
    pub relations: Vec<Relation>,
    /// What the largest rebuilt body's mesh was taken for; `None` from [`check`](crate::check()).
    pub source: Option<Source>,
    /// The motion from the scan's coordinates to the model's, if it was [aligned](crate::PartOptions::align).
    pub alignment: Option<Isometry3<f64>>,
}

/// A face's type and dimensions, and the deviation of the scan's points on it and on its edges.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct DesignedFace {
    /// Its surface, or `None` for a free-form face.
    pub primitive: Option<Primitive>,
    /// Whether it is a sphere, cylinder, cone or torus with the material outside it, as a bore is.
    pub is_hollow: bool,
    /// How many points were measured.
    pub points: usize,
    /// The root mean square of their distances from the model; 0 if there is none.
    pub rms: f64,
    /// The largest.
    pub max: f64,
}

impl Design {
    /// How many faces are of a kind. `None` counts the free-form ones.
    pub fn count(&self, kind: Option<Kind>) -> usize {
        self.faces.iter().filter(|face| face.primitive.map(|primitive| primitive.kind()) == kind).count()
    }

    /// Without relations. `known` gives the face of a mesh's triangle or a cloud's point; others go to the nearest.
    pub(crate) fn measured(scan: &Input, outcome: &Outcome, known: impl Fn(usize) -> Option<usize> + Sync) -> Self {
        let unmeasured = |face: &spline_brep::Face| DesignedFace {
            primitive: face.primitive().copied(),
            is_hollow: face.is_reversed() && face.primitive().is_some_and(|surface| surface.kind() != Kind::Plane),
            points: 0,
            rms: 0.0,
            max: 0.0,
        };
        let mut faces: Vec<_> = outcome.model.faces().iter().map(unmeasured).collect();
        for members in members(scan, outcome, known).chunk_by(|a, b| a.0 == b.0) {
            let distances = members.iter().map(|&(_, place)| outcome.deviation.distances[place]);
            let face = &mut faces[members[0].0];
            face.points = members.len();
            face.rms = (distances.clone().map(|it| it * it).sum::<f64>() / members.len() as f64).sqrt();
            face.max = distances.fold(0.0, f64::max);
        }
        Self { faces, relations: Vec::new(), source: None, alignment: None }
    }
}

/// Each face with the places of its points in the deviation's list, rising. A vertex on an edge counts for both faces.
fn members(scan: &Input, outcome: &Outcome, known: impl Fn(usize) -> Option<usize> + Sync) -> Vec<(usize, usize)> {
    let locator = Locator::new(&outcome.model);
    let used = scan.used_points();
    let place_of = |point: usize| used.as_ref().map_or(point, |used| used.partition_point(|&other| other < point));
    let of_point = |(place, point)| (known(place).unwrap_or_else(|| locator.closest(point).face), place);
    let of_triangle = |(triangle, corners): (usize, &[u32; 3])| {
        let [a, b, c] = corners.map(|corner| scan.points[corner as usize].coords);
        let face = known(triangle).unwrap_or_else(|| locator.closest(&Point3::from((a + b + c) / 3.0)).face);
        corners.map(|corner| (face, place_of(corner as usize)))
    };
    let mut members: Vec<_> = if scan.triangles.is_empty() {
        scan.points.par_iter().enumerate().map(of_point).collect()
    } else {
        scan.triangles.par_iter().enumerate().flat_map_iter(of_triangle).collect()
    };
    members.retain(|(_, place)| outcome.excluded.binary_search_by_key(place, |excluded| excluded.0).is_err());
    members.par_sort_unstable();
    members.dedup();
    members
}
