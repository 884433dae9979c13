//! What the designer meant: the relations between faces, found and then made exact (after Li et al., 2011).

mod propose;

use analytic::Primitive;
use nalgebra::Point3;
use primitive_fit::{Fit, Relation, RelationKind, fit_related};

use crate::labels::{Labels, spread};
use crate::precision::{Precision, Source};
use crate::topology::Topology;

/// Each face brings at most this many points to the joint fit, and the second number to the trial of one relation.
const MOST_POINTS: usize = 3000;
const TRIAL_POINTS: usize = 200;
/// By chance, a true relation adds up to about this many points' worth of squared error.
const CHANCE: f64 = 12.0;
/// On a scan, a relation may also move a face by this share of the distance within which its points lie.
const SCAN_SLACK: f64 = 0.12;
/// The joint fit is tried this often, each time with fewer relations.
const MOST_TRIES: usize = 8;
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
}

impl Member {
    fn bears(&self, fit: &Fit, points: &[Point3<f64>]) -> bool {
        let before = points.iter().map(|point| self.surface.distance(point).powi(2)).sum::<f64>() / points.len() as f64;
        fit.rms.powi(2) <= before * (1.0 + CHANCE / points.len() as f64) + self.slack.powi(2)
    }
}

/// Refits the surfaces under the relations that their points allow, and returns those, between labels.
pub(crate) fn enforce(labels: &mut Labels, topology: &Topology, precision: &Precision) -> Vec<Relation> {
    let mut areas = vec![0.0; labels.shapes.len()];
    topology.faces.iter().for_each(|face| areas[face.label] += face.area);
    let member = |label: usize| {
        let shape = &labels.shapes[label];
        let surface = shape.primitive.filter(|it| areas[label] > 0.0 && shape.support.len() >= it.kind().freedom())?;
        let extent = bspline_core::Bounds::of(&shape.support).diagonal();
        let is_narrow = areas[label] < NARROW * precision.spacing * extent;
        // The points of a small fillet or a narrow face are less sure, so fewer of them count.
        let doubt = (precision.sag(&surface) / precision.snug).powi(2) * SAG_DOUBT + f64::from(is_narrow) * SAG_DOUBT;
        let count = (shape.support.len().min(MOST_POINTS) as f64 / (1.0 + doubt)) as usize;
        let points = spread(&shape.support, count.max(FEWEST_POINTS));
        let worst = points.iter().map(|point| surface.distance(point).abs()).fold(0.0, f64::max);
        let slack = if precision.source == Source::Export {
            worst.max(precision.snug)
        } else {
            SCAN_SLACK * precision.snug
                + precision.sag(&surface)
                + if is_narrow { NARROW_SLACK * precision.spacing } else { 0.0 }
        };
        Some(Member { label, surface, extent, points, area: areas[label], slack })
    };
    let mut members: Vec<_> = (0..labels.shapes.len()).filter_map(member).collect();
    members.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut member_of = vec![None; labels.shapes.len()];
    members.iter().enumerate().for_each(|(index, member)| member_of[member.label] = Some(index));
    let of_face = |face: usize| member_of[topology.faces[face].label];
    let touching = topology.chains.iter().filter_map(|chain| Some([of_face(chain.left)?, of_face(chain.right?)?]));
    let mut relations = propose::relations(&members, touching.collect(), precision);

    let faces: Vec<_> = members.iter().map(|member| (member.surface, &member.points[..])).collect();
    for attempt in 1..=MOST_TRIES {
        let strained: Vec<usize> = match fit_related(&faces, &relations) {
            Ok(fits) => {
                let strained: Vec<_> =
                    (0..members.len()).filter(|&k| !members[k].bears(&fits[k], &members[k].points)).collect();
                if strained.is_empty() {
                    members
                        .iter()
                        .zip(fits)
                        .for_each(|(member, fit)| labels.shapes[member.label].primitive = Some(fit.primitive));
                    return relations
                        .iter()
                        .map(|it| Relation { between: it.between.map(|k| members[k].label), ..*it })
                        .collect();
                }
                strained
            }
            Err(primitive_fit::Error::Conflict(index)) => relations.remove(index).between[..0].to_vec(),
            Err(_) => Vec::from_iter(0..members.len()),
        };
        if std::env::var_os("DBG").is_some() {
            eprintln!("intent try {attempt}: {} relations, {} strained", relations.len(), strained.len());
        }
        relieve(&mut relations, &strained, &members);
        if attempt + 2 >= MOST_TRIES {
            relations.retain(|it| {
                it.kind == RelationKind::Parallel
                    || (attempt + 2 == MOST_TRIES && it.kind == RelationKind::Perpendicular)
            });
        }
    }
    Vec::new()
}

/// Drops, for each strained face, the relation that was furthest from holding.
fn relieve(relations: &mut Vec<Relation>, strained: &[usize], members: &[Member]) {
    let doubts: Vec<_> = relations.iter().map(|relation| propose::doubt(relation, members)).collect();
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
