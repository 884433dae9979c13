//! Relations that nearly hold. Each class is a star about its largest face.

use std::collections::BTreeMap;

use analytic::{Kind, across};
use primitive_fit::{Relation, RelationKind};

use super::{Member, is_borne};
use crate::precision::{Precision, Source};

/// Relations are tried up to these angles from holding, on an export and on a scan,
const EXPORT_ANGLE: f64 = 2e-3;
const SCAN_ANGLE: f64 = 0.06;
/// and up to this many times the distance within which a face's points lie, as the radius of a short arc is unsure.
const EXPORT_LENGTH: f64 = 10.0;
const SCAN_LENGTH: f64 = 8.0;
/// Directions beyond this many are left alone, which keeps the work linear on a polyhedron.
const MOST_DIRECTIONS: usize = 200;
/// No face is tried against more classes than this.
const MOST_TRIALS: usize = 3;

struct Proposer<'a> {
    members: &'a [Member],
    angle: f64,
    length: f64,
    found: Vec<Relation>,
}

/// The members are in order of falling area.
pub(super) fn relations(members: &[Member], mut touching: Vec<[usize; 2]>, precision: &Precision) -> Vec<Relation> {
    let [angle, length] = match precision.source {
        Source::Export => [EXPORT_ANGLE, EXPORT_LENGTH * precision.loose],
        Source::Scan => [SCAN_ANGLE, SCAN_LENGTH * precision.snug],
    };
    let mut proposer = Proposer { members, angle, length, found: Vec::new() };
    let kind = |member: usize| members[member].surface.kind();
    let mut directions: Vec<Vec<usize>> = Vec::new();
    for member in (0..members.len()).filter(|&member| kind(member) != Kind::Sphere) {
        let leaders: Vec<_> = directions.iter().map(|class| class[0]).collect();
        match proposer.join(RelationKind::Parallel, member, leaders.iter().copied()) {
            Some(leader) => {
                directions.iter_mut().filter(|class| class[0] == leader).for_each(|class| class.push(member))
            }
            None if directions.len() < MOST_DIRECTIONS => directions.push(vec![member]),
            None => {}
        }
    }
    for (index, class) in directions.iter().enumerate() {
        for earlier in &directions[..index] {
            proposer.join(RelationKind::Perpendicular, class[0], [earlier[0]]);
        }
        let leader = members[class[0]].surface;
        let along = |member: usize, way| (members[member].surface.origin() - leader.origin()).dot(&way);
        let (planes, round): (Vec<_>, Vec<_>) = class.iter().partition(|&&member| kind(member) == Kind::Plane);
        proposer.cluster(RelationKind::Coplanar, &planes, |member| along(member, leader.axis()));
        // A skew direction tells the axes of a grid of holes apart.
        let [x, y] = across(&leader.axis());
        proposer.cluster(RelationKind::Coaxial, &round, |member| along(member, x * 1_f64.cos() + y * 1_f64.sin()));
    }
    let with_radius: Vec<_> =
        (0..members.len()).filter(|&member| !matches!(kind(member), Kind::Plane | Kind::Cone)).collect();
    proposer.cluster(RelationKind::EqualRadius, &with_radius, |member| members[member].surface.radius());

    touching.iter_mut().for_each(|pair| pair.sort_unstable());
    touching.sort_unstable();
    touching.dedup();
    for [large, small] in touching.into_iter().filter(|pair| pair[0] != pair[1]) {
        let is_tangent = proposer.join(RelationKind::Tangent, small, [large]).is_some();
        if !is_tangent && (kind(small) == Kind::Sphere || kind(large) == Kind::Sphere) {
            proposer.join(RelationKind::Coaxial, small, [large]);
        }
    }
    proposer.found
}

/// How far a relation is from holding, over what its faces can bear.
pub(super) fn doubt(relation: &Relation, members: &[Member]) -> f64 {
    let [a, b] = relation.between.map(|member| &members[member]);
    let misfit = relation.kind.misfit(&a.surface, &b.surface).unwrap_or_default();
    (misfit.angle * a.extent.min(b.extent) + misfit.length) / a.slack.max(b.slack)
}

impl Proposer<'_> {
    /// Relates a member to the nearest of the leaders that bears it, and returns that.
    fn join(&mut self, kind: RelationKind, member: usize, leaders: impl IntoIterator<Item = usize>) -> Option<usize> {
        let members = self.members;
        let is_near = |&leader: &usize| {
            let misfit = kind.misfit(&members[leader].surface, &members[member].surface);
            misfit.is_some_and(|misfit| misfit.angle < self.angle && misfit.length < self.length)
        };
        let near = leaders.into_iter().filter(is_near).map(|leader| Relation { kind, between: [leader, member] });
        let mut near: Vec<_> = near.map(|relation| (doubt(&relation, members), relation)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let holds = |(doubt, relation): &(f64, Relation)| {
            *doubt < 1.0 || is_borne(kind, relation.between.map(|it| &members[it]))
        };
        let (_, relation) = near.into_iter().take(MOST_TRIALS).find(holds)?;
        self.found.push(relation);
        Some(relation.between[0])
    }

    /// Relates each member to an earlier one whose key is nearly the same.
    fn cluster(&mut self, kind: RelationKind, members: &[usize], key: impl Fn(usize) -> f64) {
        let mut leaders = BTreeMap::<i64, Vec<usize>>::new();
        for &member in members {
            let bin = (key(member) / self.length).floor() as i64;
            let near = leaders.range(bin.saturating_sub(1)..=bin.saturating_add(1)).flat_map(|entry| entry.1).copied();
            if self.join(kind, member, near).is_none() {
                leaders.entry(bin).or_default().push(member);
            }
        }
    }
}
