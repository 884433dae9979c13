//! Draws a patch back from the brink of folding, or out of a fold. Stiffness alone would shrink it.
//!
//! Damping holds a patch's tangents to what they were. The force here holds them to better ones instead.

use bspline_core::{Point2, Vector3};
use nalgebra::{Matrix2, Matrix3x2};

use crate::bernstein::quintic;
use crate::net::Net;
use crate::samples::{GRID, Samples};
use crate::soundness::SOUND;
use crate::work::Work;

/// A sound patch is opened where its tangents span less than this share of its mean area.
const LEAST_AREA: f64 = 0.4;
/// An unsound one is drawn to a parallelogram at least this many floors on the radius wide, and this share of its
/// length.
const LEAST_WIDTH: f64 = 5.0;
const LEAST_ASPECT: f64 = 0.05;
/// How much a sample's own normal counts beside the mesh's, and the share of a patch that the mesh's is blurred over.
const OWN_WEIGHT: f64 = 0.3;
const BLUR: f64 = 0.25;
/// The share of a side that each line of samples stands for.
const SHARES: [f64; GRID.len()] = [0.035, 0.16, 0.145, 0.16, 0.16, 0.145, 0.16, 0.035];

/// The tangents along u and along v.
type Tangents = Matrix3x2<f64>;

pub(super) fn open_up(work: &Work, leaf: usize, damping: f64, force: &mut Net) {
    let tangents: Vec<_> = work.nets[leaf].on_grid(GRID).map(|[_, du, dv]| Tangents::from_columns(&[du, dv])).collect();
    let changes = if work.margins[leaf] < SOUND { reshaping(work, leaf, &tangents) } else { widening(&tangents) };
    let cell = &work.forest.leaves[leaf];
    let scaling = Matrix2::from_diagonal(&cell.scale.map(|scale| scale * scale * cell.mass()));
    for (k, change) in changes.into_iter().enumerate().filter(|(_, change)| change.amax() > 0.0) {
        let pull = change * scaling * (damping * SHARES[k / GRID.len()] * SHARES[k % GRID.len()]);
        let ([u, slopes_u], [v, slopes_v]) = (quintic(Samples::FULL.at(k).x), quintic(Samples::FULL.at(k).y));
        for (a, force) in force.0.iter_mut().enumerate() {
            *force += pull.column(0) * (slopes_u[a / 6] * v[a % 6]) + pull.column(1) * (u[a / 6] * slopes_v[a % 6]);
        }
    }
}

/// The least change of each sample's tangents that gives them enough area, to first order.
fn widening(tangents: &[Tangents]) -> Vec<Tangents> {
    let mean_area = tangents.iter().map(|own| normal(own).norm()).sum::<f64>() / tangents.len() as f64;
    let change = |own: &Tangents| {
        let lack = (LEAST_AREA * mean_area - normal(own).norm()).max(0.0);
        let facing = unit(normal(own));
        let widening = Tangents::from_columns(&[own.column(1).cross(&facing), facing.cross(&own.column(0))]);
        widening * (lack / (own.norm_squared() + lack))
    };
    tangents.iter().map(change).collect()
}

/// The change of each sample's tangents that turns them into those of one parallelogram, as rigidly as possible
/// (Sorkine and Alexa, 2007). A folded patch no longer knows which way it should face, so each sample asks the mesh.
/// One answer for the whole patch would flatten a tube.
fn reshaping(work: &Work, leaf: usize, tangents: &[Tangents]) -> Vec<Tangents> {
    let normals = work.anchors[leaf].iter().map(|anchor| work.target.mesh.face_normal(anchor.face));
    let of_mesh: Vec<_> = work.samples(leaf).all().zip(normals).collect();
    let plain = parallelogram(tangents, LEAST_WIDTH * work.floors.radius / work.forest.leaves[leaf].scale.max());
    let change = |(at, own): (Point2<f64>, &Tangents)| {
        let weight = |uv: &Point2<f64>| (BLUR * BLUR + (uv - at).norm_squared()).powi(2).recip();
        let blurred = unit(of_mesh.iter().map(|(uv, normal)| normal * weight(uv)).sum());
        let facing = unit(blurred + unit(normal(own)) * OWN_WEIGHT);
        let both = own * plain;
        let along = both.column(0) + both.column(1).cross(&facing);
        let first = unit(along - facing * along.dot(&facing));
        Tangents::from_columns(&[first, facing.cross(&first)]) * plain - own
    };
    Samples::FULL.all().zip(tangents).map(change).collect()
}

/// The tangents of a parallelogram with the patch's mean lengths and angle, widened where it is too thin.
fn parallelogram(tangents: &[Tangents], least_width: f64) -> Matrix2<f64> {
    let metric = tangents.iter().map(|own| own.transpose() * own).sum::<Matrix2<f64>>() / tangents.len() as f64;
    let mut axes = metric.symmetric_eigen();
    let least = least_width.max(LEAST_ASPECT * axes.eigenvalues.max().sqrt());
    axes.eigenvalues.apply(|square| *square = square.max(least * least).sqrt());
    axes.recompose()
}

fn normal(tangents: &Tangents) -> Vector3<f64> {
    tangents.column(0).cross(&tangents.column(1))
}

fn unit(vector: Vector3<f64>) -> Vector3<f64> {
    vector.try_normalize(0.0).unwrap_or_default()
}
