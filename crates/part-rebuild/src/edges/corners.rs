//! Places for the corners. Noise splits a corner of four faces into two of three, and those are joined again.

use std::collections::BTreeSet;

use analytic::across;
use bspline_core::support::DisjointSets;
use nalgebra::{Point3, Vector3};
use rayon::prelude::*;
use spline_brep::EdgeCurve;

use super::conic_edge::{direction_at, offset_from};
use super::{ACROSS_CUT, Tracer};
use crate::carrier::{Carrier, TANGENT, meet};
use crate::fault::Fault;
use crate::precision::Source;

/// A corner of a scan may lie this many steps between points from where its faces' triangles meet, as at a cusp.
const FURTHEST: f64 = 20.0;
/// Where no line or circle leads there, it may lie only this many.
const FURTHEST_UNGUIDED: f64 = 3.0;
/// Curves that touch fix their common point only this firmly.
const TOUCHING: f64 = 1e-5;
/// Corners that come within this share of a step of each other are one.
const SAME: f64 = 0.25;
/// A chain between surfaces that do not meet is a split corner if it is no longer than this many steps.
const LONGEST_SPLIT: f64 = 10.0;
/// A corner must be within this share of the allowed gap of its surfaces.
const SHARE_OF_GAP: f64 = 0.8;
/// Surfaces that come within this share of a step of one point can be made to share it.
const PINNABLE: f64 = 0.45;

pub(super) struct Corners {
    pub places: Vec<Point3<f64>>,
    /// The place of each of the topology's corners.
    pub of_corner: Vec<usize>,
    /// Whether each chain has shrunk to a point.
    pub is_shrunk: Vec<bool>,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Copy)]
struct Placed {
    point: Point3<f64>,
    /// Its distance from the furthest of its surfaces.
    miss: f64,
    is_sound: bool,
}

/// One corner, or several that have been joined.
struct Knot {
    placed: Placed,
    /// Where they are on the mesh.
    starts: Vec<Point3<f64>>,
    /// The chains that leave it, and those that have shrunk into it.
    chains: Vec<usize>,
    shrunk: Vec<usize>,
}

impl Tracer<'_> {
    pub(super) fn corners(&self, conics: &[Option<EdgeCurve>]) -> Corners {
        let chains = &self.topology.chains;
        let count = self.topology.corners.len();
        let start = |corner: usize| self.mesh.point(self.topology.corners[corner]);
        let mut meeting = vec![Vec::new(); count];
        for (index, chain) in chains.iter().enumerate() {
            chain.ends.iter().flatten().for_each(|&end| meeting[end].push(index));
        }
        let alone: Vec<_> = (0..count).into_par_iter().map(|it| self.place(start(it), &meeting[it], conics)).collect();
        let verdicts: Vec<_> =
            (0..chains.len()).into_par_iter().map(|chain| self.verdict(chain, &alone, conics)).collect();
        let knot = |(corner, (placed, chains)): (usize, (&Placed, Vec<usize>))| Knot {
            placed: *placed,
            starts: vec![start(corner)],
            chains,
            shrunk: Vec::new(),
        };
        let mut knots: Vec<_> = alone.iter().zip(meeting).enumerate().map(knot).collect();
        let mut suspects: Vec<_> = (0..chains.len()).filter(|&chain| verdicts[chain] != Verdict::Sound).collect();
        suspects.sort_by_key(|&chain| chains[chain].sides.len());

        let mut sets = DisjointSets::new(count);
        let mut faults = Vec::new();
        let mut is_shrunk = vec![false; chains.len()];
        for chain in suspects {
            let Some([a, b]) = chains[chain].ends.map(|ends| ends.map(|end| sets.find(end))) else { continue };
            let joint = self.joined([&knots[a], &knots[b]], chain, conics);
            let is_impossible = verdicts[chain] == Verdict::Impossible;
            if is_impossible && self.parts_one_face(chain, &joint) {
                faults.push(self.fault(&joint, Some(chain)));
            } else if joint.placed.is_sound || (is_impossible && joint.placed.miss < PINNABLE * self.precision.spacing)
            {
                sets.join(a, b);
                is_shrunk[chain] = true;
                knots[a.min(b)] = joint;
            } else if is_impossible {
                faults.push(self.fault(&joint, Some(chain)));
            }
        }
        let kept: Vec<_> = (0..count).filter(|&corner| sets.find(corner) == corner).collect();
        let faulty_chains: Vec<_> =
            faults.iter().filter_map(|it| if let Fault::Corner { chain, .. } = it { *chain } else { None }).collect();
        for knot in kept.iter().map(|&corner| &knots[corner]).filter(|knot| !knot.placed.is_sound) {
            if !knot.chains.iter().any(|chain| faulty_chains.contains(chain)) {
                faults.push(self.fault(knot, knot.shrunk.first().copied().filter(|_| knot.shrunk.len() == 1)));
            }
        }
        Corners {
            places: kept.iter().map(|&corner| knots[corner].placed.point).collect(),
            of_corner: sets.into_labels().0,
            is_shrunk,
            faults,
        }
    }

    /// Two knots as one, with the chain between them shrunk. They may be the same.
    fn joined(&self, [a, b]: [&Knot; 2], chain: usize, conics: &[Option<EdgeCurve>]) -> Knot {
        let both =
            |list: fn(&Knot) -> &Vec<usize>| BTreeSet::from_iter([list(a), list(b)].into_iter().flatten().copied());
        let chains: Vec<_> = both(|knot| &knot.chains).into_iter().filter(|&other| other != chain).collect();
        let shrunk = both(|knot| &knot.shrunk).into_iter().chain([chain]).collect();
        let starts = [&a.starts[..], &b.starts].concat();
        let middle = starts.iter().map(|start| start.coords).sum::<Vector3<f64>>() / starts.len() as f64;
        Knot { placed: self.place(middle.into(), &chains, conics), starts, chains, shrunk }
    }

    /// Whether one face lies at both ends of a chain, and has not yet been let through there.
    fn parts_one_face(&self, index: usize, knot: &Knot) -> bool {
        let chain = &self.topology.chains[index];
        let round = knot.chains.iter().flat_map(|&other| self.topology.chains[other].faces());
        let at_ends: BTreeSet<_> = round.filter(|&face| chain.faces().all(|own| own != face)).collect();
        at_ends.len() == 1 && !chain.vertices(self.mesh).iter().any(|vertex| self.turned.contains(vertex))
    }

    fn fault(&self, knot: &Knot, chain: Option<usize>) -> Fault {
        let faces = knot.chains.iter().flat_map(|&chain| self.topology.chains[chain].faces()).collect();
        Fault::Corner { faces, place: knot.placed.point, chain }
    }

    fn verdict(&self, index: usize, alone: &[Placed], conics: &[Option<EdgeCurve>]) -> Verdict {
        let chain = &self.topology.chains[index];
        let Some(ends) = chain.ends.filter(|ends| ends[0] != ends[1] && self.precision.source == Source::Scan) else {
            return Verdict::Sound;
        };
        let spacing = self.precision.spacing;
        let length = chain.length(self.mesh);
        let was = self.mesh.point(self.topology.corners[ends[1]]) - self.mesh.point(self.topology.corners[ends[0]]);
        let is = alone[ends[1]].point - alone[ends[0]].point;
        let unsound = ends.iter().filter(|&&end| !alone[end].is_sound).count();
        let is_tangent = self.is_tangent(chain);
        let is_short = length < LONGEST_SPLIT * spacing;
        if length > 2.0 * FURTHEST * spacing || length > 3.0 * was.norm() + 3.0 * spacing {
            Verdict::Sound
        } else if is.dot(&was) <= 0.0 || is.norm() < 2.0 * self.precision.gap || (unsound == 2 && !is_tangent) {
            if is_tangent && unsound > 0 { Verdict::Doubtful } else { Verdict::Impossible }
        } else if is_short && conics[index].is_none() && (unsound > 0 || !self.do_meet(chain)) {
            if is_tangent { Verdict::Doubtful } else { Verdict::Impossible }
        } else if is.norm() < SAME * spacing {
            Verdict::Doubtful
        } else {
            Verdict::Sound
        }
    }

    /// The place near `start` that is on all the faces of these chains, and on their conics too if they agree.
    fn place(&self, start: Point3<f64>, chains: &[usize], conics: &[Option<EdgeCurve>]) -> Placed {
        let curves: Vec<_> = chains.iter().filter_map(|&chain| conics[chain].as_ref()).collect();
        let on_curves = self.place_on(start, chains, &curves);
        if on_curves.is_sound {
            return on_curves;
        }
        let is_near = (on_curves.point - start).norm() < FURTHEST_UNGUIDED * self.precision.spacing;
        self.place_on(if is_near { on_curves.point } else { start }, chains, &[])
    }

    fn place_on(&self, start: Point3<f64>, chains: &[usize], curves: &[&EdgeCurve]) -> Placed {
        let mut faces: Vec<_> = chains.iter().flat_map(|&chain| self.topology.chains[chain].faces()).collect();
        faces.sort_unstable();
        faces.dedup();
        let carriers: Vec<_> = faces.iter().map(|&face| self.carriers[face]).collect();
        let is_exact = |carrier: &&Carrier| carrier.primitive().is_some();
        let exact_planes = |point: &Point3<f64>| {
            let mut planes: Vec<_> = carriers.iter().filter(is_exact).map(|carrier| carrier.at(point)).collect();
            for curve in curves {
                let offset = offset_from(curve, point);
                planes.extend(across(&direction_at(curve, point)).map(|normal| (offset.dot(&normal), normal)));
            }
            planes
        };
        let miss = |point: &Point3<f64>| exact_planes(point).iter().map(|plane| plane.0.abs()).fold(0.0, f64::max);
        if self.precision.source == Source::Export {
            let mut tries = [TANGENT, TANGENT.sqrt()].into_iter().map(|firmness| meet(start, firmness, exact_planes));
            return Placed {
                point: tries.find(|found| (found - start).norm() <= self.precision.gap).unwrap_or(start),
                miss: 0.0,
                is_sound: true,
            };
        }
        let spacing = self.precision.spacing;
        let all_planes = |point: &Point3<f64>| carriers.iter().map(|carrier| carrier.at(point)).collect();
        let has_spline = !carriers.iter().all(|carrier| is_exact(&carrier));
        let guided = has_spline
            .then(|| meet(start, ACROSS_CUT, all_planes))
            .filter(|it| (it - start).norm() < FURTHEST_UNGUIDED * spacing);
        let mut best = meet(guided.unwrap_or(start), ACROSS_CUT, exact_planes);
        for firmness in [TANGENT.sqrt(), TANGENT, TOUCHING] {
            let found = meet(best, firmness, exact_planes);
            if (found - start).norm() < spacing * if curves.is_empty() { FURTHEST_UNGUIDED } else { FURTHEST }
                && miss(&found) < miss(&best)
                && ((!has_spline && !curves.is_empty()) || miss(&best) > self.precision.gap / 4.0)
            {
                best = found;
            }
        }
        Placed {
            point: best,
            miss: miss(&best),
            is_sound: miss(&best) < SHARE_OF_GAP * self.precision.gap && (best - start).norm() < FURTHEST * spacing,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Sound,
    /// Its corners nearly meet, or its surfaces touch too lightly to say where they are.
    Doubtful,
    /// They have passed each other, or its surfaces do not meet.
    Impossible,
}
