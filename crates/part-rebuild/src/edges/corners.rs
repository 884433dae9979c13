//! Places for the corners. Noise splits a corner of four faces into two of three, and those are joined again.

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
/// Where a spline is one of its faces, it may lie only this many.
const FURTHEST_ON_SPLINE: f64 = 3.0;
/// Curves that touch fix their common point only this firmly.
const TOUCHING: f64 = 1e-5;
/// Corners that come within this share of a step of each other are one.
const SAME: f64 = 0.25;
/// A chain between surfaces that do not meet is a split corner if it is no longer than this many steps.
const LONGEST_SPLIT: f64 = 10.0;
/// A corner must be within this share of the allowed gap of its surfaces.
const SHARE_OF_GAP: f64 = 0.8;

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
    is_sound: bool,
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
        let mut sets = DisjointSets::new(count);
        for (chain, _) in chains.iter().zip(&verdicts).filter(|(_, verdict)| **verdict != Verdict::Sound) {
            chain.ends.into_iter().for_each(|[start, end]| _ = sets.join(start, end));
        }
        let (group_of, groups) = sets.into_labels();
        let mut members = vec![Vec::new(); groups];
        (0..count).for_each(|corner| members[group_of[corner]].push(corner));

        let mut found = Corners {
            places: Vec::new(),
            of_corner: vec![0; count],
            is_shrunk: vec![false; chains.len()],
            faults: Vec::new(),
        };
        for members in members {
            let mut all: Vec<_> = members.iter().flat_map(|&corner| &meeting[corner]).copied().collect();
            all.sort_unstable();
            all.dedup();
            let (inner, outer): (Vec<_>, Vec<_>) = all.iter().partition(|&&chain| verdicts[chain] != Verdict::Sound);
            let middle =
                members.iter().map(|&corner| start(corner).coords).sum::<Vector3<f64>>() / members.len() as f64;
            let joint = if members.len() == 1 { alone[members[0]] } else { self.place(middle.into(), &outer, conics) };
            let are_merely_short = inner.iter().all(|&chain| verdicts[chain] == Verdict::Short);
            if !joint.is_sound && are_merely_short && members.iter().all(|&corner| alone[corner].is_sound) {
                for &corner in &members {
                    found.of_corner[corner] = found.places.len();
                    found.places.push(alone[corner].point);
                }
                continue;
            }
            members.iter().for_each(|&corner| found.of_corner[corner] = found.places.len());
            inner.iter().for_each(|&chain| found.is_shrunk[chain] = true);
            found.places.push(joint.point);
            if !joint.is_sound {
                found.faults.push(match inner[..] {
                    [chain] => Fault::Crosswise(chain),
                    _ => Fault::Between(all.iter().flat_map(|&chain| chains[chain].faces()).collect()),
                });
            }
        }
        found
    }

    fn verdict(&self, index: usize, alone: &[Placed], conics: &[Option<EdgeCurve>]) -> Verdict {
        let chain = &self.topology.chains[index];
        let Some(ends) = chain.ends.filter(|ends| ends[0] != ends[1] && self.precision.source == Source::Scan) else {
            return Verdict::Sound;
        };
        let spacing = self.precision.spacing;
        let length: f64 = chain.sides.iter().map(|&side| self.mesh.length(side)).sum();
        let was = self.mesh.point(self.topology.corners[ends[1]]) - self.mesh.point(self.topology.corners[ends[0]]);
        let is = alone[ends[1]].point - alone[ends[0]].point;
        let is_unsure = !alone[ends[0]].is_sound || !alone[ends[1]].is_sound;
        if length > 2.0 * FURTHEST * spacing || length > 3.0 * was.norm() + 3.0 * spacing {
            Verdict::Sound
        } else if is.dot(&was) <= 0.0 || is.norm() < 2.0 * self.precision.gap {
            Verdict::Impossible
        } else if length < LONGEST_SPLIT * spacing && conics[index].is_none() && (is_unsure || !self.do_meet(chain)) {
            Verdict::Impossible
        } else if is.norm() < SAME * spacing {
            Verdict::Short
        } else {
            Verdict::Sound
        }
    }

    /// The place near `start` that is on all the faces of these chains.
    fn place(&self, start: Point3<f64>, chains: &[usize], conics: &[Option<EdgeCurve>]) -> Placed {
        let mut faces: Vec<_> = chains.iter().flat_map(|&chain| self.topology.chains[chain].faces()).collect();
        faces.sort_unstable();
        faces.dedup();
        let carriers: Vec<_> = faces.iter().map(|&face| self.carriers[face]).collect();
        let is_exact = |carrier: &&Carrier| carrier.primitive().is_some();
        let exact_planes = |point: &Point3<f64>| {
            let mut planes: Vec<_> = carriers.iter().filter(is_exact).map(|carrier| carrier.at(point)).collect();
            for curve in chains.iter().filter_map(|&chain| conics[chain].as_ref()) {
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
                is_sound: true,
            };
        }
        let spacing = self.precision.spacing;
        let all_planes = |point: &Point3<f64>| carriers.iter().map(|carrier| carrier.at(point)).collect();
        let has_spline = !carriers.iter().all(|carrier| is_exact(&carrier));
        let guided = has_spline
            .then(|| meet(start, ACROSS_CUT, all_planes))
            .filter(|it| (it - start).norm() < FURTHEST_ON_SPLINE * spacing);
        let mut best = meet(guided.unwrap_or(start), ACROSS_CUT, exact_planes);
        for firmness in [TANGENT.sqrt(), TANGENT, TOUCHING] {
            let found = meet(best, firmness, exact_planes);
            if (found - start).norm() < FURTHEST * spacing
                && miss(&found) < miss(&best)
                && (!has_spline || miss(&best) > self.precision.gap / 4.0)
            {
                best = found;
            }
        }
        Placed {
            point: best,
            is_sound: miss(&best) < SHARE_OF_GAP * self.precision.gap && (best - start).norm() < FURTHEST * spacing,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Sound,
    /// Its corners nearly meet.
    Short,
    /// They have passed each other, or its surfaces do not meet.
    Impossible,
}
