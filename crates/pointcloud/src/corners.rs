use bspline_core::{Curve, KnotVector, Spacing};

use crate::outline::turn;
use crate::{Error, Outline};

/// A distinct corner turns by an angle in this range, and by this many times any other turn.
const LEAST_TURN: f64 = 35_f64.to_radians();
const MOST_TURN: f64 = 150_f64.to_radians();
const CLEAR_LEAD: f64 = 1.5;
/// The shares of the loop that a turn is measured over. All but the first must hold this many points.
const STRETCHES: [f64; 5] = [0.03, 0.015, 0.0075, 0.004, 0.002];
const FEWEST_IN_STRETCH: f64 = 1.5;
/// Corners must be this many stretches apart.
const SHORTEST_SIDE: f64 = 1.5;
/// Just enough to keep a side from wiggling between sparse points.
const SMOOTHING: f64 = 1e-4;

/// The four sharpest corners of an outline.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corners {
    /// Their positions among the outline's points, ascending.
    pub positions: [usize; 4],
    /// The angle in radians by which the outline turns at each: π/2 on a rectangle, near 0 on a circle.
    pub turns: [f64; 4],
    /// The sharpest turn, either way, anywhere else.
    pub other_turn: f64,
}

impl Corners {
    /// Whether the outline really has four sides: each corner turns by 35° to 150°, and nothing else comes close.
    pub fn are_distinct(&self) -> bool {
        let least = LEAST_TURN.max(CLEAR_LEAD * self.other_turn);
        self.turns.iter().all(|turn| (least..MOST_TURN).contains(turn))
    }
}

impl Outline {
    /// Finds four corners (Agrawal 2019, section III).
    ///
    /// Angles between adjacent points drown in noise, so they are measured over 3% of the loop each way, and a pick
    /// rules out that stretch. Shorter stretches are tried if this finds no distinct corners, as on a long strip.
    ///
    /// # Errors
    ///
    /// [`Error::NoFourSides`] if the loop has too few points or no length.
    pub fn corners(&self) -> Result<Corners, Error> {
        let arcs = self.arc_lengths();
        let shares = STRETCHES.into_iter();
        let shares =
            shares.filter(|&share| share == STRETCHES[0] || share * self.points.len() as f64 >= FEWEST_IN_STRETCH);
        let found: Vec<_> = shares.filter_map(|share| Some((self.corners_over(&arcs, share)?, share))).collect();
        // A stretch that reaches round two corners misplaces both.
        let has_room = |corners: &Corners, share: f64| {
            let along = corners.positions.map(|position| arcs[position] / arcs[self.points.len()]);
            (0..4).all(|side| (along[(side + 1) % 4] - along[side]).rem_euclid(1.0) > SHORTEST_SIDE * share)
        };
        let best = found.iter().find(|(corners, share)| corners.are_distinct() && has_room(corners, *share));
        best.or(found.first()).map(|best| best.0).ok_or(Error::NoFourSides)
    }

    fn corners_over(&self, arcs: &[f64], share: f64) -> Option<Corners> {
        let (count, length) = (self.points.len(), arcs[self.points.len()]);
        if !length.is_normal() {
            return None;
        }
        let window = share * length;
        let point_at = |arc: f64| self.locate(arcs, arc).0;
        let turn_at = |i: usize| {
            let here = self.points[i];
            turn(here - point_at(arcs[i] - window), point_at(arcs[i] + window) - here, self.normals.get(i))
        };
        let mut candidates: Vec<_> = (0..count).map(|i| (i, turn_at(i))).collect();
        let mut picks = [(0, 0.0); 4];
        for pick in &mut picks {
            *pick = *candidates.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
            let apart = |i: usize| (arcs[i] - arcs[pick.0]).abs();
            candidates.retain(|&(i, _)| apart(i).min(length - apart(i)) > window);
        }
        picks.sort_by_key(|pick| pick.0);
        let other_turn = candidates.iter().map(|candidate| candidate.1.abs()).fold(0.0, f64::max);
        Some(Corners { positions: picks.map(|pick| pick.0), turns: picks.map(|pick| pick.1), other_turn })
    }

    /// Four cubic curves over 0 to 1, each from one corner exactly to the next, fitted by least squares.
    ///
    /// `corners` are ascending positions among the points. A side gets `control_points`, or fewer if it has few points.
    ///
    /// # Errors
    ///
    /// [`Error::NoFourSides`] if the corners do not ascend within the outline, or a side has no length.
    pub fn boundary_curves(&self, corners: [usize; 4], control_points: usize) -> Result<[Curve; 4], Error> {
        let count = self.points.len();
        if !corners.is_sorted_by(|a, b| a < b) || corners[3] >= count {
            return Err(Error::NoFourSides);
        }
        let side = |from: usize, to: usize| {
            let points: Vec<_> = (from..=to).map(|i| self.points[i % count]).collect();
            let controls = control_points.min(points.len() / 2).max(4);
            let parameters = Spacing::ChordLength.parameters(&points);
            KnotVector::uniform(3, controls)
                .and_then(|knots| Curve::least_squares(&points, &parameters, knots, SMOOTHING))
                .map_err(|_| Error::NoFourSides)
        };
        let [a, b, c, d] = corners;
        Ok([side(a, b)?, side(b, c)?, side(c, d)?, side(d, a + count)?])
    }
}
