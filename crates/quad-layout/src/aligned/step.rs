//! One step of a line along the field. It may cross another squarely, but never touch one that runs its way.

use std::f64::consts::FRAC_PI_2;

use scan_mesh::{HalfEdgeId, VertexId};

use super::lines::{Lines, Spoke, Use};

/// A step costs its distance from the true line, in edges, plus its squared angle times the first, plus the second if
/// it splits an edge.
const ANGLE_COST: f64 = 0.6;
const SPLIT_COST: f64 = 0.3;
/// A split costs more by this times the logarithm of how small a piece it leaves.
const SLIVER_COST: f64 = 0.3;
/// The cost of going back to the edge that was split last. A line would zigzag for ever towards a vertex in its way.
const ZIGZAG_COST: f64 = 10.0;
const SIDE_OVER_ROOT_AREA: f64 = 1.5;
/// No step leaves the field by more quarter turns.
const WIDEST: f64 = 1.9;
/// A step shorter than this share of an edge is caught in a wedge.
const LEAST_STEP: f64 = 1e-7;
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
        let parent_size = |spoke: &Spoke| self.carrier.area(self.parents[spoke.side.face().index()]).sqrt();
        let size = SIDE_OVER_ROOT_AREA * sector.iter().map(parent_size).sum::<f64>() / sector.len() as f64;
        let behind = self.mesh.head(sector[0].side);
        let last = self.mesh.tail(sector[sector.len() - 1].side.previous());
        let split_cost = |spoke: &Spoke, share: f64| {
            let far = spoke.side.next();
            let piece = share.min(1.0 - share) * self.vector(far).norm();
            let is_zigzag = behind == last && [self.mesh.tail(far), self.mesh.head(far)].contains(&behind);
            SPLIT_COST + SLIVER_COST * (size / piece).ln().max(0.0) + if is_zigzag { ZIGZAG_COST } else { 0.0 }
        };
        let heading = |spoke: &Spoke| (spoke.zero + turns) % 4;
        let choice = |spoke: &Spoke, share: Option<f64>| {
            let vector = self.vector(spoke.side) + self.vector(spoke.side.next()) * share.unwrap_or(0.0);
            let off = self.phase(spoke.side.face(), spoke.zero, vector, spoke.phases[0]) - f64::from(turns);
            let flat = self.flat(spoke.side.face(), heading(spoke), vector);
            let drift = drift + flat.y;
            let cost = drift.abs() / size + ANGLE_COST * (off * FRAC_PI_2).powi(2) + share.map_or(0.0, |share| split_cost(spoke, share));
            let gain = flat.x.max(LEAST_GAIN * flat.norm());
            (off.abs() < WIDEST).then_some(Choice { spoke: *spoke, share, gain, drift: drift.clamp(-size, size), cost })
        };
        let along = sector[1..].iter().filter(|spoke| self.may_reach(spoke.side, heading(spoke)));
        let through = sector.iter().filter(|spoke| {
            self.label(spoke.side.next()).is_none_or(|label| label.heading == (heading(spoke) + 1) % 4)
        });
        let splits = through.flat_map(|spoke| SHARES.map(|share| choice(spoke, Some(share))));
        let best = along.map(|spoke| choice(spoke, None)).chain(splits).flatten().min_by(|a, b| a.cost.total_cmp(&b.cost))?;

        if std::env::var("STP").is_ok() && best.gain < 1e-3*size { eprintln!("from {:?} share {:?} cost {:.2} gain {:.1e} drift {:.2} far {:?} {:?} {:?} {:?} n {}", self.mesh.tail(best.spoke.side), best.share, best.cost, best.gain/size, best.drift/size, self.mesh.head(best.spoke.side), self.uses[self.mesh.head(best.spoke.side).index()], self.mesh.head(best.spoke.side.next()), self.uses[self.mesh.head(best.spoke.side.next()).index()], sector.len()); } //DBG
        if best.gain < LEAST_STEP * size {
            return None;
        }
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
