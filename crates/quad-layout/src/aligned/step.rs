//! One step of a line along the field. It may cross another squarely, but never touch one that runs its way.

use std::f64::consts::FRAC_PI_2;

use scan_mesh::{HalfEdgeId, VertexId};

use super::lines::{Lines, Spoke, Use};

/// A step costs its distance from the true line, in edges, plus its squared angle times the first, plus the second if
/// it splits an edge.
const ANGLE_COST: f64 = 0.6;
const SPLIT_COST: f64 = 0.5;
/// No step leaves the field by more quarter turns.
const WIDEST: f64 = 1.4;
/// An edge is split at one of these shares.
const SHARES: [f64; 3] = [0.3, 0.5, 0.7];
/// A step gains at least this share of its length, so that distances along a line rise.
pub(super) const LEAST_GAIN: f64 = 0.05;

/// A step that has been made room for.
pub(super) struct Step {
    pub side: HalfEdgeId,
    pub heading: u8,
    /// How far it gets along the field, and how far to the left of the true line it ends.
    pub gain: f64,
    pub drift: f64,
}

/// A step along a spoke, or through its triangle to a share of the far side.
struct Choice {
    spoke: Spoke,
    share: Option<f64>,
    gain: f64,
    drift: f64,
    cost: f64,
}

impl Lines<'_> {
    /// The best step within a sector, so many quarter turns from its start, of a line that is `drift` off its course.
    pub fn step(&mut self, sector: &[Spoke], turns: u8, drift: f64) -> Option<Step> {
        let size = sector.iter().map(|spoke| self.vector(spoke.side).norm()).sum::<f64>() / sector.len() as f64;
        let heading = |spoke: &Spoke| (spoke.zero + turns) % 4;
        let choice = |spoke: &Spoke, share: Option<f64>| {
            let vector = self.vector(spoke.side) + self.vector(spoke.side.next()) * share.unwrap_or(0.0);
            let off = self.phase(spoke.side.face(), spoke.zero, vector, spoke.phases[0]) - f64::from(turns);
            let flat = self.flat(spoke.side.face(), heading(spoke), vector);
            let drift = drift + flat.y;
            let cost = drift.abs() / size + ANGLE_COST * (off * FRAC_PI_2).powi(2) + share.map_or(0.0, |_| SPLIT_COST);
            let gain = flat.x.max(LEAST_GAIN * flat.norm());
            (off.abs() < WIDEST).then_some(Choice { spoke: *spoke, share, gain, drift: drift.clamp(-size, size), cost })
        };
        let along = sector[1..].iter().filter(|spoke| self.may_reach(spoke.side, heading(spoke)));
        let through = sector.iter().filter(|spoke| {
            self.label(spoke.side.next()).is_none_or(|label| label.heading == (heading(spoke) + 1) % 4)
        });
        let splits = through.flat_map(|spoke| SHARES.map(|share| choice(spoke, Some(share))));
        let best = along.map(|spoke| choice(spoke, None)).chain(splits).flatten().min_by(|a, b| a.cost.total_cmp(&b.cost))?;

        let from: VertexId = self.mesh.tail(best.spoke.side);
        let to = match best.share {
            Some(share) => self.split(best.spoke.side.next(), share),
            None => self.mesh.head(best.spoke.side),
        };
        Some(Step { side: self.side(from, to)?, heading: heading(&best.spoke), gain: best.gain, drift: best.drift })
    }

    fn may_reach(&self, side: HalfEdgeId, heading: u8) -> bool {
        match self.uses[self.mesh.head(side).index()] {
            Use::Free => true,
            Use::Passed => self.next_on_left(side, heading).is_some_and(|(_, turns)| turns == 1),
            Use::Node | Use::Source => false,
        }
    }
}
