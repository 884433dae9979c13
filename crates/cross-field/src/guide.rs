//! What the field is drawn to: the principal directions where they are clear, and borders and creases.

use bspline_core::support::quantile;
use scan_mesh::{FaceId, HalfEdgeId};
use sparse_solve::Error;

use crate::connection::Connection;
use crate::diffusion::{Diffusion, Power, length_of, unit_at};

/// Curvature is averaged over this share of the scale.
const BLUR: f64 = 0.2;
/// Directions are fully clear where the two curvatures differ by more than this share of the triangles do, and by at
/// least the second, over the diagonal.
const CLEAR_SHARE: f64 = 0.6;
const LEAST_CLEAR: f64 = 4.0;
/// The weight of a sharp edge, beside about 1 for the smoothness across any other.
const SHARP_WEIGHT: f64 = 1e3;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Guide {
    /// For each triangle, the fourth power of the wanted direction, as long as its weight.
    pub pulls: Vec<Power>,
    /// How clear each triangle's principal directions are, from 0 to 1.
    pub clarity: Vec<f64>,
}

impl Guide {
    pub fn new(connection: &Connection, scale: f64) -> Result<Self, Error> {
        let mesh = connection.mesh;
        let reach = (BLUR * scale).powi(2);
        let masses: Vec<_> = connection.areas.iter().map(|area| area / reach).collect();
        let bends = |face: FaceId| face.half_edges().map(|side| bend(connection, side)).iter().sum::<Power>() / reach;
        let contrasts = Diffusion::new(connection, 2.0, &masses)?.solve(mesh.faces().map(bends))?;
        let mut sizes: Vec<_> = contrasts.iter().copied().map(length_of).collect();
        let clear = quantile(&mut sizes, CLEAR_SHARE).max(LEAST_CLEAR);
        let clarity: Vec<_> = contrasts.iter().map(|&contrast| (length_of(contrast) / clear).min(1.0)).collect();
        let pull = |face: FaceId| {
            let sharp = face.half_edges().into_iter().find(|side| connection.is_sharp[side.index()]);
            let contrast = contrasts[face.index()];
            let weight = clarity[face.index()].powi(2) * connection.areas[face.index()] / scale.powi(2);
            match sharp {
                Some(side) => unit_at(4.0 * connection.headings[side.index()]) * SHARP_WEIGHT,
                None => unit_at(2.0 * contrast.im.atan2(contrast.re)) * weight,
            }
        };
        Ok(Self { pulls: mesh.faces().map(pull).collect(), clarity })
    }
}

/// A half-edge's part of the difference between the principal curvatures, times the area (Cohen-Steiner and Morvan,
/// 2003). Its angle is twice that of a principal direction.
fn bend(connection: &Connection, side: HalfEdgeId) -> Power {
    let mesh = connection.mesh;
    let Some(twin) = connection.smoothly_across(side) else { return Power::default() };
    let way = mesh.face_normal(side.face()).cross(&mesh.face_normal(twin.face())).dot(&mesh.vector(side));
    let angle = mesh.dihedral_angle(side).unwrap_or_default().copysign(way);
    unit_at(2.0 * connection.headings[side.index()]) * (angle * connection.length(side) / 2.0)
}
