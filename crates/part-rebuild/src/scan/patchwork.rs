//! Free-form areas. Primitives cover those too, in a patchwork whose pieces run smoothly into each other for no reason.

use analytic::{Kind, Primitive};
use bspline_core::support::{DisjointSets, quantile};
use nalgebra::{Point3, SMatrix, SVector};
use primitive_fit::RelationKind;
use rayon::prelude::*;
use scan_mesh::Mesh;

use crate::labels::{Labels, Shape, spread};
use crate::precision::Precision;
use crate::topology::{Chain, Topology};

/// The angle between two faces is measured at this many places.
const PROBES: usize = 15;
/// Below the first angle they run smoothly into each other, unless they cross at over the second nearly everywhere.
const SMOOTH: f64 = 14_f64.to_radians();
const CROSSING: f64 = 4_f64.to_radians();
const NEARLY_ALL: f64 = 0.15;
/// A free-form face's own normals are rough, and it runs on smoothly below this angle.
const ROUGHLY_SMOOTH: f64 = 25_f64.to_radians();
/// Faces are tangent as a designer makes them within this angle, and this many times the reach of their points.
const TANGENT_ANGLE: f64 = 0.03;
const TANGENT_REACHES: f64 = 2.5;
/// A face is bent if a cubic explains these shares of the noise and of its triangles' sag, in this many of its points.
const BENT: f64 = 0.3;
const SAG_SHARE: f64 = 0.25;
const MOST_POINTS: usize = 2000;
const CUBIC_TERMS: usize = 20;
/// Keeps the cubic's equations regular, as the points lie on a surface.
const RIDGE: f64 = 1e-7;
/// A bent face is a piece of patchwork if this share of its border runs smoothly, for no reason, into faces that are
/// at least this much bent.
const ACCIDENTAL: f64 = 0.15;
const SLIGHTLY: f64 = 0.6;
/// Another joins the patchwork if this share of its border runs smoothly into it. If it fits well, only pieces count
/// that it is less than this many times as large as.
const SURROUNDED: f64 = 0.45;
const MUCH_LARGER: f64 = 1.5;
/// So does a face with this share of its border on pieces, however tangent to them, if it is smaller than they
/// are or than this share of all pieces.
const ISLAND: f64 = 0.85;
const SMALL_ISLAND: f64 = 0.1;
/// A face of under this many squared steps, with this share of its border on pieces, is a bit of their blunt edge.
const SPECK: f64 = 30.0;
const BESIDE: f64 = 0.25;
/// Remeshing makes a plane of a strip of blunt edge under this many scanned steps wide, so it is measured in those.
const STRIP: f64 = 1.5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Seam {
    Sharp,
    Tangent,
    /// Smooth, for no reason that the two surfaces show.
    Accidental,
}

struct Quilt<'a> {
    topology: &'a Topology,
    seams: Vec<Seam>,
    lengths: Vec<f64>,
}

/// Makes each smooth stretch of patchwork one free-form face.
pub(super) fn dissolve(mesh: &Mesh, labels: &mut Labels, precision: &Precision) {
    let topology = &Topology::of(mesh, labels, |_| false);
    let faces = &topology.faces;
    let surfaces: Vec<_> = faces.iter().map(|face| labels.shapes[face.label].primitive).collect();
    let quilt = Quilt {
        topology,
        seams: topology.chains.par_iter().map(|chain| seam(mesh, chain, &surfaces, precision)).collect(),
        lengths: topology.chains.iter().map(|chain| chain.length(mesh)).collect(),
    };
    let bends: Vec<_> = faces.par_iter().map(|face| bend(&labels.shapes[face.label], precision)).collect();
    let is_accident = |face: usize| {
        let is_between_bent = |other: usize, seam| seam == Seam::Accidental && bends[other] > SLIGHTLY;
        surfaces[face].is_none() || (bends[face] > 1.0 && quilt.share(face, is_between_bent) > ACCIDENTAL)
    };
    // A torus can follow almost any small piece of a surface.
    let is_doubtful = |face: usize| bends[face] > SLIGHTLY || surfaces[face].is_some_and(|it| it.kind() == Kind::Torus);
    let mut is_free: Vec<_> = (0..faces.len()).map(is_accident).collect();
    while let Some(face) =
        (0..faces.len()).find(|&face| !is_free[face] && quilt.is_surrounded(face, is_doubtful(face), &is_free))
    {
        is_free[face] = true;
    }

    let mut stretches = DisjointSets::new(faces.len());
    for (chain, _) in topology.chains.iter().zip(&quilt.seams).filter(|(_, seam)| **seam != Seam::Sharp) {
        if let Some(right) = chain.right.filter(|&right| is_free[right] && is_free[chain.left]) {
            stretches.join(chain.left, right);
        }
    }
    let mut triangles = vec![Vec::new(); faces.len()];
    for face in (0..faces.len()).filter(|&face| is_free[face]) {
        triangles[stretches.find(face)].extend(&faces[face].triangles);
    }
    triangles.iter().filter(|it| !it.is_empty()).for_each(|stretch| labels.add(stretch, Shape::default()));
    let is_speck = |&face: &usize| {
        let is_flat_strip = surfaces[face].is_some_and(|it| it.kind() == Kind::Plane)
            && topology.width(mesh, face) < STRIP * precision.scanned_step;
        let step = if is_flat_strip { precision.scanned_step } else { precision.spacing };
        !is_free[face] && faces[face].area < SPECK * step.powi(2) && quilt.share(face, |it, _| is_free[it]) > BESIDE
    };
    let specks: Vec<_> = (0..faces.len()).filter(is_speck).flat_map(|face| &faces[face].triangles).copied().collect();
    super::paint::absorb(mesh, labels, &specks, precision);
}

impl Quilt<'_> {
    /// The share of a face's border at which the test holds of the other face and the seam.
    fn share(&self, face: usize, test: impl Fn(usize, Seam) -> bool) -> f64 {
        let chains = self.topology.chains_of(face);
        let passes = |&chain: &usize| {
            self.topology.chains[chain].faces().any(|other| other != face && test(other, self.seams[chain]))
        };
        let whole: f64 = chains.clone().map(|chain| self.lengths[chain]).sum();
        chains.filter(passes).map(|chain| self.lengths[chain]).sum::<f64>() / whole.max(f64::MIN_POSITIVE)
    }

    fn is_surrounded(&self, face: usize, is_doubtful: bool, is_free: &[bool]) -> bool {
        let area = |face: usize| self.topology.faces[face].area;
        let is_piece = |other: usize, seam| {
            is_free[other] && seam == Seam::Accidental && (is_doubtful || area(face) < MUCH_LARGER * area(other))
        };
        let all_pieces: f64 = (0..is_free.len()).filter(|&other| is_free[other]).map(area).sum();
        let is_larger = |other: usize, seam| {
            is_free[other] && seam != Seam::Sharp && area(face) < area(other).max(SMALL_ISLAND * all_pieces)
        };
        self.share(face, is_piece) > SURROUNDED || self.share(face, is_larger) > ISLAND
    }
}

fn seam(mesh: &Mesh, chain: &Chain, surfaces: &[Option<Primitive>], precision: &Precision) -> Seam {
    let Some(right) = chain.right else { return Seam::Sharp };
    let pair = [surfaces[chain.left], surfaces[right]];
    let angle = |side| {
        let place = mesh.point(mesh.tail(side));
        let own = [mesh.apex(side), mesh.twin(side).map_or(mesh.tail(side), |twin| mesh.apex(twin))];
        let [a, b] = [0, 1].map(|k| {
            let rough = mesh.vertex_normal(own[k]);
            pair[k].map(|surface| surface.normal(&place)).map_or(rough, |normal| normal * normal.dot(&rough).signum())
        });
        a.angle(&b)
    };
    let mut angles: Vec<_> = spread(&chain.sides, PROBES).into_iter().map(angle).collect();
    let median = quantile(&mut angles, 0.5);
    let [Some(a), Some(b)] = pair else { return if median < ROUGHLY_SMOOTH { Seam::Accidental } else { Seam::Sharp } };
    let reach = precision.snug + precision.sag(&a) + precision.sag(&b);
    let misfit = RelationKind::Tangent.misfit(&a, &b);
    if median > SMOOTH {
        Seam::Sharp
    } else if misfit.is_some_and(|it| it.angle < TANGENT_ANGLE && it.length < TANGENT_REACHES * reach)
        || quantile(&mut angles, NEARLY_ALL) > CROSSING
    {
        Seam::Tangent
    } else {
        Seam::Accidental
    }
}

/// How far a face's points stray slowly from its primitive, over what noise and its triangles can explain.
fn bend(shape: &Shape, precision: &Precision) -> f64 {
    let Some(surface) = shape.primitive else { return f64::INFINITY };
    let points = spread(&shape.support, MOST_POINTS);
    let bounds = bspline_core::Bounds::of(&points);
    let terms = |point: &Point3<f64>| {
        let factors = ((point - bounds.centre()) * (2.0 / bounds.diagonal())).push(1.0);
        let triples = (0..4).flat_map(|i| (i..4).flat_map(move |j| (j..4).map(move |k| [i, j, k])));
        SVector::<f64, CUBIC_TERMS>::from_iterator(triples.map(|[i, j, k]| factors[i] * factors[j] * factors[k]))
    };
    let mut matrix = SMatrix::<f64, CUBIC_TERMS, CUBIC_TERMS>::identity() * (RIDGE * points.len() as f64);
    let mut moments = SVector::<f64, CUBIC_TERMS>::zeros();
    for point in &points {
        let row = terms(&surface.foot(point));
        matrix += row * row.transpose();
        moments += row * surface.distance(point);
    }
    let explained = matrix.cholesky().map_or(0.0, |factor| factor.solve(&moments).dot(&moments));
    let by_chance = CUBIC_TERMS as f64 * precision.noise.powi(2);
    ((explained - by_chance).max(0.0) / points.len().max(1) as f64).sqrt()
        / (BENT * precision.noise + SAG_SHARE * precision.sag(&surface))
}
