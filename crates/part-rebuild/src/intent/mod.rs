//! What the designer meant: the relations between faces, found and then made exact (after Li et al., 2011).

mod pins;
mod propose;

use analytic::Primitive;
use bspline_core::Bounds;
use nalgebra::Point3;
use primitive_fit::{Fit, Relation, RelationKind, fit_related};

use crate::labels::{Labels, Shape, spread};
use crate::precision::{Precision, Source};
use crate::topology::Topology;
pub(crate) use pins::Pin;

/// Each face brings at most this many points to the joint fit, and the second number to the trial of one relation.
const MOST_POINTS: usize = 3000;
const TRIAL_POINTS: usize = 200;
/// By chance, a true relation adds up to about this many points' worth of squared error.
const CHANCE: f64 = 12.0;
/// On a scan, a relation may also move a face by this share of the distance within which its points lie.
const SCAN_SLACK: f64 = 0.12;
/// The joint fit is tried this often, each time with fewer relations, before a whole kind of them is given up.
const MOST_TRIES: usize = 12;
/// A wrong size strains a face more often than a wrong direction, and is doubted this many times as much.
const SIZES_FIRST: f64 = 8.0;
const FEWEST_POINTS: usize = 40;
/// A face is narrow if its area over its length is under this many steps between points. It may be moved this share of one.
const NARROW: f64 = 4.0;
const NARROW_SLACK: f64 = 0.06;
/// The points of a narrow face, or of one that sags by as much as they may stray, count this many times less.
const SAG_DOUBT: f64 = 30.0;

/// An analytic face with its points.
struct Member {
    label: usize,
    surface: Primitive,
    points: Vec<Point3<f64>>,
    area: f64,
    /// The diagonal of the box round the points.
    extent: f64,
    /// How far a relation may move it, as a root mean square.
    slack: f64,
    is_narrow: bool,
}

impl Member {
    fn of(label: usize, shape: &Shape, area: f64, precision: &Precision) -> Option<Self> {
        let surface = shape.primitive.filter(|it| area > 0.0 && shape.support.len() >= it.kind().freedom())?;
        let extent = Bounds::of(&shape.support).diagonal();
        let is_narrow = area < NARROW * precision.spacing * extent;
        let narrowness = f64::from(is_narrow);
        // The points of a small fillet or a narrow face are less sure, so fewer of them count.
        let doubt = SAG_DOUBT * ((precision.sag(&surface) / precision.snug).powi(2) + narrowness);
        let count = (shape.support.len().min(MOST_POINTS) as f64 / (1.0 + doubt)) as usize;
        let points = spread(&shape.support, count.max(FEWEST_POINTS));
        let slack = match precision.source {
            Source::Export => points.iter().map(|point| surface.distance(point).abs()).fold(precision.snug, f64::max),
            Source::Scan => {
                SCAN_SLACK * precision.snug
                    + precision.warp
                    + precision.sag(&surface)
                    + narrowness * NARROW_SLACK * precision.spacing
            }
        };
        Some(Self { label, surface, extent, points, area, slack, is_narrow })
    }

    fn mean_square(&self, surface: &Primitive, points: &[Point3<f64>]) -> f64 {
        points.iter().map(|point| surface.distance(point).powi(2)).sum::<f64>() / points.len() as f64
    }

    /// How much further its points are from a surface than from its own, as a root mean square.
    fn straying(&self, surface: &Primitive) -> f64 {
        (self.mean_square(surface, &self.points) - self.mean_square(&self.surface, &self.points)).max(0.0).sqrt()
    }

    fn bears(&self, fit: &Fit, points: &[Point3<f64>]) -> bool {
        let before = self.mean_square(&self.surface, points);
        fit.rms.powi(2) <= before * (1.0 + CHANCE / points.len() as f64) + self.slack.powi(2)
    }
}

/// The analytic faces, the largest first, and what holds between them.
pub(crate) struct Intent {
    members: Vec<Member>,
    /// By label.
    member_of: Vec<Option<usize>>,
    relations: Vec<Relation>,
    pins: Vec<Pin>,
}

impl Intent {
    /// Refits the surfaces under the relations that their points allow.
    pub fn enforced(labels: &mut Labels, topology: &Topology, precision: &Precision) -> Self {
        let mut areas = vec![0.0; labels.shapes.len()];
        topology.faces.iter().for_each(|face| areas[face.label] += face.area);
        let member = |(label, shape)| Member::of(label, shape, areas[label], precision);
        let mut members: Vec<_> = labels.shapes.iter().enumerate().filter_map(member).collect();
        members.sort_by(|a, b| b.area.total_cmp(&a.area));
        let mut member_of = vec![None; labels.shapes.len()];
        members.iter().enumerate().for_each(|(index, member)| member_of[member.label] = Some(index));
        let of_face = |face: usize| member_of[topology.faces[face].label];
        let touching = topology.chains.iter().filter_map(|chain| Some([of_face(chain.left)?, of_face(chain.right?)?]));
        let mut relations = propose::relations(&members, touching.collect(), precision);
        for (member, fit) in members.iter().zip(fitted(&members, &mut relations)) {
            labels.shapes[member.label].primitive = Some(fit.primitive);
        }
        Self { members, member_of, relations, pins: Vec::new() }
    }

    /// The relations, between labels.
    pub fn relations(&self) -> impl Iterator<Item = Relation> {
        self.relations.iter().map(|it| Relation { between: it.between.map(|member| self.members[member].label), ..*it })
    }
}

/// The joint fit, with as many of the relations as the faces bear; none, and no fit, if they bear too few.
fn fitted(members: &[Member], relations: &mut Vec<Relation>) -> Vec<Fit> {
    let is_narrow = |relation: &Relation| relation.between.iter().any(|&member| members[member].is_narrow);
    let is_tangency = |relation: &Relation| relation.kind == RelationKind::Tangent;
    let stages: [&dyn Fn(&Relation) -> bool; 4] = [
        &|_| true,
        &|relation| !(is_tangency(relation) && is_narrow(relation)),
        &|relation| !is_tangency(relation),
        &|relation| matches!(relation.kind, RelationKind::Parallel | RelationKind::Perpendicular),
    ];
    let proposed = std::mem::take(relations);
    for is_kept in stages {
        *relations = proposed.iter().copied().filter(is_kept).collect();
        if let Some(fits) = borne_fits(members, relations) {
            return fits;
        }
    }
    relations.clear();
    Vec::new()
}

/// Drops relations until the faces bear the rest, or gives up.
fn borne_fits(members: &[Member], relations: &mut Vec<Relation>) -> Option<Vec<Fit>> {
    let faces: Vec<_> = members.iter().map(|member| (member.surface, &member.points[..])).collect();
    for _ in 0..MOST_TRIES {
        match fit_related(&faces, relations) {
            Ok(fits) => {
                let strained: Vec<_> =
                    (0..members.len()).filter(|&k| !members[k].bears(&fits[k], &members[k].points)).collect();
                if strained.is_empty() {
                    return Some(fits);
                }
                relieve(relations, &strained, members);
            }
            Err(primitive_fit::Error::Conflict(index)) => {
                relations.remove(index);
            }
            Err(_) => relieve(relations, &Vec::from_iter(0..members.len()), members),
        }
    }
    None
}

/// Drops, for each strained face, the relation that was furthest from holding.
fn relieve(relations: &mut Vec<Relation>, strained: &[usize], members: &[Member]) {
    let doubt = |relation: &Relation| {
        let is_of_sizes = matches!(relation.kind, RelationKind::Tangent | RelationKind::EqualRadius);
        propose::doubt(relation, members) * if is_of_sizes { SIZES_FIRST } else { 1.0 }
    };
    let doubts: Vec<_> = relations.iter().map(doubt).collect();
    let mut worst: Vec<Option<usize>> = vec![None; members.len()];
    for (index, relation) in relations.iter().enumerate() {
        for face in relation.between {
            worst[face] = Some(worst[face].filter(|&other| doubts[other] >= doubts[index]).unwrap_or(index));
        }
    }
    let mut dropped: Vec<_> = strained.iter().filter_map(|&face| worst[face]).collect();
    dropped.sort_unstable();
    dropped.dedup();
    dropped.into_iter().rev().for_each(|index| _ = relations.remove(index));
}

/// Whether two faces on their own bear a relation.
fn is_borne(kind: RelationKind, pair: [&Member; 2]) -> bool {
    let most = pair[0].points.len().max(pair[1].points.len());
    let points =
        pair.map(|member| spread(&member.points, (TRIAL_POINTS * member.points.len() / most).max(FEWEST_POINTS)));
    let fits = fit_related(&[0, 1].map(|k| (pair[k].surface, &points[k][..])), &[Relation { kind, between: [0, 1] }]);
    fits.is_ok_and(|fits| (0..2).all(|k| pair[k].bears(&fits[k], &points[k])))
}
