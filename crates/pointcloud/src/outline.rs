use std::f64::consts::TAU;

use nalgebra::{Point3, Vector2, Vector3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Error, KdTree, Neighbour, NormalOptions, check_surface, neighbour_count, normals, tangents, thin};

/// A border point's neighbours have their centroid this many radii to one side. That of a half disc is at 0.42.
const LOPSIDED: f64 = 0.25;
/// Where the disc finds no next point, it is tried again at these shares of its size.
const DISC_SIZES: [f64; 4] = [1.0, 0.85, 0.7, 0.55];
/// A disc must be a little wider than the edge that it rests on.
const JUST_OVER_HALF: f64 = 0.5001;
/// A real border is this many times as long as a disc is round, unless the cloud is only this many neighbourhoods.
const LEAST_TURNS: f64 = 1.3;
const FEW_NEIGHBOURHOODS: usize = 8;

/// A closed loop along the edge of a surface, which lies on its left as seen from the normals.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outline {
    /// The points in order. The last is joined to the first.
    pub points: Vec<Point3<f64>>,
    /// Their indices in the cloud.
    pub indices: Vec<usize>,
    /// The surface's normals at the points. Empty if the loop was not traced on a cloud.
    pub normals: Vec<Vector3<f64>>,
}

impl Outline {
    /// A loop through the given points, in order.
    pub fn through(points: &[Point3<f64>]) -> Self {
        Self { points: points.to_vec(), indices: (0..points.len()).collect(), normals: Vec::new() }
    }

    /// The length of the closed polygon.
    pub fn length(&self) -> f64 {
        self.arc_lengths()[self.points.len()]
    }

    /// The distance along the loop to each point, and then back to the first.
    pub fn arc_lengths(&self) -> Vec<f64> {
        let edges = self.points.iter().zip(self.points.iter().cycle().skip(1));
        let sums = edges.scan(0.0, |sum, (from, to)| {
            *sum += (to - from).norm();
            Some(*sum)
        });
        std::iter::once(0.0).chain(sums).collect()
    }

    /// The point at a distance along a loop of non-zero length, and the edge that holds it.
    pub(crate) fn locate(&self, arcs: &[f64], arc: f64) -> (Point3<f64>, usize) {
        let count = self.points.len();
        let arc = arc.rem_euclid(arcs[count]);
        let edge = arcs[1..count].partition_point(|&end| end <= arc);
        let along = (arc - arcs[edge]) / (arcs[edge + 1] - arcs[edge]).max(f64::MIN_POSITIVE);
        (self.points[edge].lerp(&self.points[(edge + 1) % count], along), edge)
    }
}

/// Settings of [`outlines`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct OutlineOptions {
    /// Larger clouds are thinned to about this many points first. Default 20,000.
    pub most_points: usize,
    /// The number of points that the rolling disc would cover at the density around it. Narrower gaps are bridged.
    /// Default 18, a gap that random sampling rarely leaves. It is raised to reach across scan lines.
    pub hole_points: usize,
}

impl Default for OutlineOptions {
    fn default() -> Self {
        Self { most_points: 20_000, hole_points: 18 }
    }
}

/// The borders of an open cloud, longest first: the outer one, then holes and islands. A closed object has none.
///
/// A disc rolls along each border in the local tangent plane, so the cloud need not be a height field. A border that
/// meets a fold only a few points thick may be lost.
///
/// ```
/// use bspline_core::Point3;
///
/// let points: Vec<_> = (0..400).map(|k| Point3::new(f64::from(k / 20), f64::from(k % 20), 0.0)).collect();
/// let outlines = pointcloud::outlines(&points, &Default::default())?;
/// assert!((outlines[0].length() - 76.0).abs() < 3.0);
/// # Ok::<(), pointcloud::Error>(())
/// ```
///
/// # Errors
///
/// As [`check_surface`](crate::check_surface).
pub fn outlines(points: &[Point3<f64>], options: &OutlineOptions) -> Result<Vec<Outline>, Error> {
    check_surface(points)?;
    let kept = thin(points, options.most_points);
    let points: Vec<_> = kept.iter().map(|&index| points[index]).collect();
    let normals = normals(&points, &NormalOptions::default())?;
    let tree = KdTree::new(&points);
    let k = neighbour_count(&tree).max(options.hole_points);
    let mut roller = Roller { points: &points, normals: &normals, tree, k };
    let mut outlines: Vec<_> = roller
        .borders()
        .into_iter()
        .map(|cycle| Outline {
            points: cycle.iter().map(|&i| points[i]).collect(),
            indices: cycle.iter().map(|&i| kept[i]).collect(),
            normals: cycle.iter().map(|&i| normals[i]).collect(),
        })
        .collect();
    outlines.sort_by_cached_key(|outline| std::cmp::Reverse(outline.length().to_bits()));
    Ok(outlines)
}

struct Roller<'a> {
    points: &'a [Point3<f64>],
    normals: &'a [Vector3<f64>],
    tree: KdTree,
    k: usize,
}

#[derive(Default)]
struct Scratch {
    found: Vec<Neighbour>,
    /// The directions of the disc's centre that each neighbour blocks: the first angle, the last, and the neighbour.
    blocked: Vec<(f64, f64, usize)>,
}

impl Roller<'_> {
    /// The disc's radius at a point. Leaves the `k` nearest points in `found`.
    fn radius(&self, at: usize, found: &mut Vec<Neighbour>) -> f64 {
        self.tree.k_nearest(&self.points[at], self.k.saturating_add(1), found);
        found.last().map_or(0.0, |last| last.distance_squared.sqrt())
    }

    fn flatten(&self, at: usize, offset: Vector3<f64>) -> Vector2<f64> {
        let [s, t] = tangents(&self.normals[at]);
        Vector2::new(offset.dot(&s), offset.dot(&t))
    }

    /// The border edge that leaves a point, if an empty disc touches it.
    fn start(&self, at: usize, scratch: &mut Scratch) -> Option<[usize; 2]> {
        let radius = self.radius(at, &mut scratch.found);
        let sum: Vector3<f64> = scratch.found.iter().map(|near| self.points[near.index] - self.points[at]).sum();
        let inwards = self.flatten(at, sum) / scratch.found.len() as f64;
        if inwards.norm() < LOPSIDED * radius {
            return None;
        }
        Some([at, self.pivot(at, inwards, radius, scratch)?])
    }

    /// Turns a disc anticlockwise about a point, from a direction in which it is blocked, until it has come free and
    /// then touches the next point.
    fn pivot(&self, at: usize, from: Vector2<f64>, radius: f64, scratch: &mut Scratch) -> Option<usize> {
        let Scratch { found, blocked } = scratch;
        self.tree.within(&self.points[at], 2.0 * radius, found);
        blocked.clear();
        for near in
            found.iter().filter(|near| near.index != at && self.normals[near.index].dot(&self.normals[at]) > -0.5)
        {
            let flat = self.flatten(at, self.points[near.index] - self.points[at]);
            let half_width = (near.distance_squared.sqrt() / (2.0 * radius)).min(1.0).acos();
            let first = (from.perp(&flat).atan2(from.dot(&flat)) - half_width).rem_euclid(TAU);
            blocked.push((first, first + 2.0 * half_width, near.index));
        }
        blocked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut reached = blocked.iter().map(|arc| arc.1 - TAU).fold(0.0, f64::max);
        for &(first, last, next) in blocked.iter() {
            if first > reached {
                return Some(next);
            }
            reached = reached.max(last);
        }
        None
    }

    /// The border edge that follows another. Where the disc has grown too large to pass, it shrinks.
    fn step(&self, [previous, at]: [usize; 2], scratch: &mut Scratch) -> Option<[usize; 2]> {
        let radius = self.radius(at, &mut scratch.found);
        let back = self.points[previous] - self.points[at];
        let sizes = DISC_SIZES.map(|share| share * radius.max(JUST_OVER_HALF * back.norm()));
        let mut next = sizes.into_iter().filter_map(|size| self.pivot(at, self.flatten(at, back), size, scratch));
        Some([at, next.next()?])
    }

    /// All borders. A disc can jam in a ragged inlet and lose a long one, and then a larger disc is tried.
    fn borders(&mut self) -> Vec<Vec<usize>> {
        let mut best = Vec::new();
        for _ in 0..4 {
            let starts = (0..self.points.len())
                .into_par_iter()
                .map_init(Scratch::default, |scratch, at| self.start(at, scratch));
            let (cycles, lost) = self.cycles(starts.flatten_iter().collect());
            if 2 * lost <= cycles.iter().map(Vec::len).max().unwrap_or(0) {
                return cycles;
            }
            if best.is_empty() {
                best = cycles;
            }
            self.k = self.k.saturating_mul(2);
        }
        best
    }

    /// Whether a cycle is longer than the discs at its points are round. Chance gaps in the sampling are not.
    fn is_wide(&self, cycle: &[usize], found: &mut Vec<Neighbour>) -> bool {
        let edges = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let angle: f64 = edges.map(|(&a, &b)| (self.points[b] - self.points[a]).norm() / self.radius(a, found)).sum();
        angle > LEAST_TURNS * TAU || cycle.len() >= 3 && self.points.len() < FEW_NEIGHBOURHOODS * self.k
    }

    /// Follows each start until an edge repeats. Returns the cycles, and the most steps of a walk that led to none.
    fn cycles(&self, starts: Vec<[usize; 2]>) -> (Vec<Vec<usize>>, usize) {
        let mut cycles = Vec::new();
        let mut lost = 0;
        let mut scratch = Scratch::default();
        let mut seen = FxHashMap::default();
        let mut on_cycle = vec![false; self.points.len()];
        for (walk, start) in starts.into_iter().enumerate() {
            let mut path = Vec::new();
            let mut current = Some(start);
            while let Some(edge) = current.filter(|edge| !seen.contains_key(edge)) {
                seen.insert(edge, (walk, path.len()));
                path.push(edge[0]);
                current = self.step(edge, &mut scratch);
            }
            let first =
                current.map(|edge| seen[&edge]).filter(|visit| visit.0 == walk).map_or(path.len(), |visit| visit.1);
            let cycle = path.split_off(first);
            lost = lost.max(path.len());
            if self.is_wide(&cycle, &mut scratch.found)
                && 2 * cycle.iter().filter(|&&i| on_cycle[i]).count() < cycle.len()
            {
                cycle.iter().for_each(|&i| on_cycle[i] = true);
                cycles.push(cycle);
            }
        }
        (cycles, lost)
    }
}

/// The angle by which a path turns at a point: to the left about the normal, or in space if there is none.
pub(crate) fn turn(incoming: Vector3<f64>, outgoing: Vector3<f64>, normal: Option<&Vector3<f64>>) -> f64 {
    let (cross, dot) = (incoming.cross(&outgoing), incoming.dot(&outgoing));
    match normal {
        Some(normal) => cross.dot(normal).atan2(dot - incoming.dot(normal) * outgoing.dot(normal)),
        None => cross.norm().atan2(dot),
    }
}
