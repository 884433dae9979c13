//! Which primitive a set of a scan's points lies on, and which other points lie on it.

use std::f64::consts::FRAC_PI_2;

use analytic::{Kind, Primitive};
use nalgebra::{Matrix2, Point3, Vector2, Vector3};
use primitive_fit::{Options, estimate, estimate_about, refine};

use super::samples::Samples;
use crate::labels::spread;
use crate::precision::Precision;

/// From the simplest to the most pliant. A sphere comes late, because a narrow band of a cone lies on one.
pub(super) const KINDS: [Kind; 5] = [Kind::Plane, Kind::Cylinder, Kind::Cone, Kind::Sphere, Kind::Torus];
/// A trial fit takes this many points and steps.
pub(super) const TRIAL_POINTS: usize = 250;
const TRIAL_STEPS: usize = 10;
const TORUS_STEPS: usize = 25;
/// A more pliant kind must leave less than this share of the error.
const WORTH_IT: f64 = 0.86;
/// A point's normal may be this far from the surface's, besides the turn over one step between points.
const TILT: f64 = 0.25;
/// No radius below this many steps between points can be told from a blunt edge,
const LEAST_RADIUS: f64 = 1.0;
/// and one above this many times the part's size is no designer's.
const LARGEST_RADIUS: f64 = 20.0;
/// The normals of a tube thinner than this many steps are too blurred to show its radius.
const CLEAR_TUBE: f64 = 2.5;
/// A cone is a cylinder or a plane within this angle of being one.
const LEAST_ANGLE: f64 = 0.3_f64.to_radians();
/// A surface fits as well as another if it leaves less than this many times the error.
const AS_WELL: f64 = 1.2;
/// A wall is fitted as if it reached this many steps up and down. All its points are blunt, and tilt by up to this.
const WALL_HEIGHT: f64 = 8.0;
const WALL_TILT: f64 = 1.15;
/// They lie within this share of a step of it. It is fitted to those whose normals are within this sine of level.
const WALL_REACH: f64 = 0.5;
const LEVEL: f64 = 0.55;
/// No fit leaves less than this share of the noise.
const AT_NOISE: f64 = 0.9;

/// A surface, with the side of it that the scan faces.
#[derive(Debug, Clone, Copy)]
pub(super) struct Model {
    pub surface: Primitive,
    pub side: f64,
    /// A point of it is within this distance,
    pub reach: f64,
    /// and its normal within this cosine.
    pub least_cosine: f64,
    /// The root mean square distance of the points that it was fitted to, with each capped at twice the reach.
    pub error: f64,
    /// For the rim of a sheet or a low step, the direction in which it stands.
    pub wall: Option<Vector3<f64>>,
}

#[derive(Clone, Copy)]
pub(super) struct Fitter<'a> {
    pub samples: &'a Samples<'a>,
    pub precision: &'a Precision,
    /// The distance within which the points of a flat face lie.
    pub reach: f64,
}

impl Model {
    #[inline]
    pub fn holds(&self, samples: &Samples, point: usize) -> bool {
        let place = &samples.points[point];
        self.surface.distance(place).abs() <= self.reach
            && self.side * self.surface.normal(place).dot(&samples.normals[point]) >= self.least_cosine
    }

    /// How badly a point fits: about 1 at the limit of its distance, and again at that of its normal.
    #[inline]
    pub fn cost(&self, samples: &Samples, point: usize) -> f64 {
        let place = &samples.points[point];
        let cosine = self.side * self.surface.normal(place).dot(&samples.normals[point]);
        (self.surface.distance(place) / self.reach).powi(2) + (1.0 - cosine) / (1.0 - self.least_cosine)
    }
}

impl Fitter<'_> {
    /// The surface nearest to `start` that fits the members, if it is one that a scan can show.
    pub fn refined(&self, start: &Primitive, members: &[usize], most_points: usize) -> Option<Model> {
        let members = spread(members, most_points);
        let places = self.samples.places(&members);
        let mut options = Options::default();
        options.noise = Some(self.reach / 2.0);
        options.most_iterations = if start.kind() == Kind::Torus { TORUS_STEPS } else { TRIAL_STEPS };
        self.judged(refine(start, &places, &options).ok()?.primitive, &members)
    }

    pub fn judged(&self, surface: Primitive, members: &[usize]) -> Option<Model> {
        let spacing = self.samples.spacing;
        let largest = LARGEST_RADIUS * self.precision.size;
        let is_plausible = match surface.kind() {
            Kind::Plane => true,
            Kind::Cone => {
                (LEAST_ANGLE..FRAC_PI_2 - LEAST_ANGLE).contains(&surface.half_angle())
                    && (LEAST_RADIUS * spacing * surface.half_angle().cos()..largest).contains(&surface.radius())
            }
            Kind::Torus if surface.radius() > self.precision.size => false,
            _ => (LEAST_RADIUS * spacing..largest).contains(&surface.radius()) && surface.ring_radius().abs() < largest,
        };
        let facing = |&member: &usize| surface.normal(&self.samples.points[member]).dot(&self.samples.normals[member]);
        let side = members.iter().map(facing).sum::<f64>().signum();
        let reach = (self.reach + 2.0 * self.precision.sag(&surface)).min(self.precision.tolerance.max(self.reach));
        let turn = 4.0 * self.precision.sag(&surface) / spacing;
        let squares =
            members.iter().map(|&it| surface.distance(&self.samples.points[it]).powi(2).min(4.0 * reach * reach));
        let spare = members.len().saturating_sub(surface.kind().freedom()).max(1);
        let error = (squares.sum::<f64>() / spare as f64).sqrt();
        is_plausible.then_some(Model { surface, side, reach, least_cosine: (TILT + turn).cos(), error, wall: None })
    }

    /// The best surface of one kind, from its closed form or about one of the guides' axes.
    pub fn of_kind(&self, kind: Kind, members: &[usize], guides: &[Primitive]) -> Option<Model> {
        let few = spread(members, TRIAL_POINTS);
        let places = self.samples.places(&few);
        let normals: Vec<_> = few.iter().map(|&member| self.samples.normals[member]).collect();
        let directions = guides.iter().filter(|guide| guide.kind() != Kind::Sphere && kind == Kind::Torus);
        let along_guides = directions.filter_map(|guide| torus_along(&guide.axis(), &places, &normals));
        let along_guides = along_guides.filter(|torus| torus.radius() > CLEAR_TUBE * self.samples.spacing);
        let guides =
            guides.iter().filter(|guide| guide.kind() != Kind::Plane && !matches!(kind, Kind::Plane | Kind::Sphere));
        let about_guides = guides.flat_map(|guide| estimate_about(kind, &guide.origin(), &guide.axis(), &places));
        let miss =
            |start: &Primitive| places.iter().map(|place: &Point3<f64>| start.distance(place).abs()).sum::<f64>();
        let starts = estimate(kind, &places, &normals)
            .into_iter()
            .chain(about_guides)
            .chain(along_guides)
            .map(|start| (miss(&start), start));
        self.refined(&starts.min_by(|a, b| a.0.total_cmp(&b.0))?.1, &few, TRIAL_POINTS)
    }

    /// The plane or cylinder through a row of points that stands in a known direction.
    pub fn wall(&self, members: &[usize], up: Vector3<f64>) -> Option<Model> {
        let few = spread(&self.level(members, up), TRIAL_POINTS);
        let places = self.standing(&few, up);
        let level = |&member: &usize| self.samples.normals[member] - up * self.samples.normals[member].dot(&up);
        let normals: Vec<_> = few.iter().flat_map(|member| [level(member); 2]).collect();
        let fitted = |kind| self.judged(estimate(kind, &places, &normals).ok()?, &few);
        let plane = fitted(Kind::Plane);
        let cylinder =
            fitted(Kind::Cylinder).filter(|it| plane.is_none_or(|plane| it.error < WORTH_IT.powi(2) * plane.error));
        let reach = self.reach.max(WALL_REACH * self.samples.spacing);
        cylinder.or(plane).map(|model| Model { wall: Some(up), reach, least_cosine: WALL_TILT.cos(), ..model })
    }

    pub fn level(&self, members: &[usize], up: Vector3<f64>) -> Vec<usize> {
        members.iter().copied().filter(|&member| self.samples.normals[member].dot(&up).abs() < LEVEL).collect()
    }

    /// Each point moved up and down, so that only an upright surface fits them.
    pub fn standing(&self, members: &[usize], up: Vector3<f64>) -> Vec<Point3<f64>> {
        let step = up * (WALL_HEIGHT * self.samples.spacing);
        members.iter().flat_map(|&member| [step, -step].map(|by| self.samples.points[member] + by)).collect()
    }

    /// A surface about the very axis of a guide, if one fits as well as `model`. It has fewer free numbers than any
    /// but a plane, and a small piece of it could pass for several kinds.
    pub fn coaxial(&self, model: &Model, members: &[usize], guides: &[Primitive]) -> Option<Model> {
        let few = spread(members, TRIAL_POINTS);
        let places = self.samples.places(&few);
        let own = self.judged(model.surface, &few)?.error.max(self.precision.noise);
        let kinds =
            [Kind::Cylinder, Kind::Cone, Kind::Torus].into_iter().filter(|_| model.surface.kind() != Kind::Plane);
        let guides = guides.iter().filter(|guide| !matches!(guide.kind(), Kind::Plane | Kind::Sphere));
        let mut fits = kinds.flat_map(|kind| guides.clone().map(move |guide| (kind, guide)));
        fits.find_map(|(kind, guide)| {
            let about = |places: &[Point3<f64>]| estimate_about(kind, &guide.origin(), &guide.axis(), places).ok();
            let rough = about(&places)?;
            let near: Vec<_> =
                places.iter().copied().filter(|place| rough.distance(place).abs() < self.reach).collect();
            let surface = about(&near).unwrap_or(rough);
            // A torus about an axis can take the shape of a sphere on it, which is simpler still.
            let is_ball = model.surface.kind() == Kind::Sphere
                && kind == Kind::Torus
                && surface.ring_radius().abs() < surface.radius() / 2.0;
            self.judged(surface, &few).filter(|it| it.error < AS_WELL * own && !is_ball)
        })
    }

    /// The simplest kind that no other clearly betters.
    pub fn simplest(&self, members: &[usize], known: Option<&Model>, guides: &[Primitive]) -> Option<Model> {
        let mut best: Option<Model> = None;
        for kind in KINDS {
            // Nothing betters a fit that is at the noise.
            if best.is_some_and(|best| WORTH_IT * best.error < AT_NOISE * self.precision.noise) {
                break;
            }
            let from_known = known
                .filter(|it| it.surface.kind() == kind)
                .and_then(|it| self.refined(&it.surface, members, TRIAL_POINTS));
            // A torus that started on a small patch may have settled on the wrong axis.
            let is_poor = from_known
                .is_none_or(|it| kind == Kind::Torus && WORTH_IT * it.error > AT_NOISE * self.precision.noise);
            let anew = is_poor.then(|| self.of_kind(kind, members, guides)).flatten();
            let Some(model) = from_known.into_iter().chain(anew).min_by(|a, b| a.error.total_cmp(&b.error)) else {
                continue;
            };
            if best.is_none_or(|best| model.error < WORTH_IT * best.error) {
                best = Some(model);
            }
        }
        best
    }
}

/// The torus whose axis has a known direction, as a fillet's has that of a face beside it. The centres of its tube,
/// one radius behind each point, lie at one height and on a circle.
fn torus_along(up: &Vector3<f64>, places: &[Point3<f64>], normals: &[Vector3<f64>]) -> Option<Primitive> {
    let rows = || places.iter().zip(normals).map(|(place, normal)| (Vector2::new(normal.dot(up), 1.0), place));
    let matrix: Matrix2<f64> = rows().map(|(row, _)| row * row.transpose()).sum();
    let heights: Vector2<f64> = rows().map(|(row, place)| row * (place - places[0]).dot(up)).sum();
    let radius = matrix.cholesky()?.solve(&heights).x;
    let spine: Vec<_> = places.iter().zip(normals).map(|(place, normal)| place - normal * radius).collect();
    let level: Vec<_> = normals.iter().map(|normal| normal - up * normal.dot(up)).collect();
    let ring = estimate(Kind::Cylinder, &spine, &level).ok()?;
    let outwards = |(place, centre): (&Point3<f64>, &Point3<f64>)| ring.normal(place).dot(&ring.normal(centre));
    let side = places.iter().zip(&spine).map(outwards).sum::<f64>().signum();
    let centre = ring.centred_on(&pointcloud::Plane::fit(spine.iter().copied()).centroid).origin();
    Some(Primitive::torus(centre, *up, side * ring.radius(), radius.abs())).filter(Primitive::is_valid)
}
