//! The faces of a scanned mesh, told apart by its noise.
//!
//! Regions grow from the flattest places, compete for their borders and merge. A second search finds the narrow faces
//! between them. What is left is either a blunt edge, which its two faces share out, or free-form.

mod even;
mod model;
pub(crate) mod paint;
mod patchwork;
mod regions;
mod samples;
mod settle;
mod strays;

use analytic::Kind;
use rayon::prelude::*;
use scan_mesh::{FaceId, Mesh};

use crate::Error;
use crate::labels::{Labels, Shape, spread};
use crate::precision::Precision;
pub(crate) use even::{evened, is_coarse};
use model::Fitter;
use regions::{FREE, Region, Regions, Width};
pub(crate) use samples::Samples;
use settle::spread_owners;
pub(crate) use strays::free_missed_places;

/// The points of a narrow face are all near its blunt edges, and may be this share of a step between points off it.
const NARROW_REACH: f64 = 0.1;
/// A place is too rough to seed from if a neighbour's normal is further than this cosine from its own.
const SEED_COSINE: f64 = 0.7;
/// A free-form face needs this many points that no primitive explains, and takes in the free ones this many steps away.
const FEWEST_UNEXPLAINED: usize = 14;
const FREE_FORM_RINGS: usize = 3;
/// Fewer will do where such specks add up to over this share of the scan.
const MOST_OVERLOOKED: f64 = 0.002;
/// A primitive explains the points within this share of the tolerance, as its relations will still move it.
const SHARE_OF_TOLERANCE: f64 = 0.9;
/// A face hands on this many of its points for later fits.
const MOST_SUPPORT: usize = 20_000;
/// Regions merge, compete and are fitted again this often.
const SETTLINGS: usize = 3;
/// A radius of this many steps between points is tight.
const TIGHT: f64 = 1.7;
/// Below this many, a surface holds its points so loosely that it takes the rim of a sheet or a lip whole.
const GREEDY: f64 = 3.2;
/// A narrow face is sought where points miss their neighbours by this share of the blur.
const NARROW_MISS: f64 = 0.7;
/// A plane, a torus or another primitive is no accident if it holds this share of the scan.
const CLEAR_PLANE: f64 = 0.003;
const CLEAR_TORUS: f64 = 0.35;
const CLEAR_OTHER: f64 = 0.08;
/// Many of a design's faces are smaller, so no more than this share is asked of those.
const ENOUGH_CLEAR: f64 = 0.3;
/// A larger scan is first probed from so many seeds, which must find this share of what is asked. Covering a statue
/// with small regions would take longer than fitting it.
const MOST_UNPROBED: usize = 300_000;
const PROBES: usize = 400;
const PROBED_SHARE: f64 = 0.2;
/// The probes are dealt to so many searches, which run side by side.
const PROBING_TEAMS: usize = 2;

/// Refuses a scan of which less than `least_analytic` is clearly on primitives.
pub(crate) fn label(
    mesh: &Mesh,
    samples: &Samples,
    precision: &Precision,
    least_analytic: f64,
) -> Result<Labels, Error> {
    let (seeds, smooth) = flattest_first(samples);
    let grown = |seeds: &[usize]| {
        let mut regions = Regions::new(Fitter { samples, precision, reach: precision.snug });
        regions.grow_from(seeds, Width::Wide);
        regions
    };
    let require = |clear: f64, least: f64| if clear < least { Err(Error::NotDesigned(clear)) } else { Ok(()) };
    let least_clear = least_analytic.min(ENOUGH_CLEAR);
    if seeds.len() > MOST_UNPROBED {
        let probes = spread(&seeds[..smooth], PROBES);
        let found_by = |team: usize| {
            clear_share(&grown(&Vec::from_iter(probes.iter().copied().skip(team).step_by(PROBING_TEAMS))))
        };
        // A face that several teams find counts as often, which can only let a scan pass.
        let shares: Vec<_> = (0..PROBING_TEAMS).into_par_iter().map(found_by).collect();
        require(shares.iter().sum(), PROBED_SHARE * least_clear)?;
    }
    let mut regions = grown(&seeds[..smooth]);
    require(clear_share(&regions), least_clear)?;
    (0..SETTLINGS).for_each(|_| settle(&mut regions));
    find_narrow_faces(&mut regions, seeds);
    let mut labels = painted(mesh, &regions);
    patchwork::dissolve(mesh, &mut labels, precision);
    paint::tidy(mesh, &mut labels, precision, false);
    Ok(labels)
}

/// The share of the points in regions that are too large to be accidents. Small ones can cover any smooth shape.
fn clear_share(regions: &Regions) -> f64 {
    let clear = |region: &Region| {
        let share = region.members.len() as f64 / regions.owners.len() as f64;
        let least = match region.model.surface.kind() {
            Kind::Plane => CLEAR_PLANE,
            Kind::Torus => CLEAR_TORUS,
            _ => CLEAR_OTHER,
        };
        (share >= least).then_some(share)
    };
    regions.regions.iter().filter_map(clear).fold(0.0, |sum, share| sum + share)
}

fn find_narrow_faces(regions: &mut Regions, seeds: Vec<usize>) {
    let Fitter { samples, precision, .. } = regions.fitter;
    // The search for narrow faces starts from flat strips, and then finds these again if they are true.
    for region in regions.rising() {
        let surface = regions.regions[region].model.surface;
        if surface.kind() != Kind::Cone && surface.has_angles()[0] && surface.radius() < GREEDY * samples.spacing {
            regions.dissolve(region);
        }
    }
    let is_unexplained = unexplained(regions, NARROW_MISS * precision.blur);
    let seeds: Vec<_> = seeds.into_iter().filter(|&point| is_unexplained[point]).collect();
    regions.fitter.reach = precision.snug.max(NARROW_REACH * samples.spacing);
    regions.grow_from(&seeds, Width::Wall);
    regions.grow_from(&seeds, Width::Narrow);
    regions.merge();
    regions.refit();
    regions.merge();
    regions.prune();
    // What was taken for a wall and then given up may be a small fillet.
    let is_unexplained = unexplained(regions, precision.blur);
    regions.grow_from(&seeds.iter().copied().filter(|&seed| is_unexplained[seed]).collect::<Vec<_>>(), Width::Narrow);
    regions.merge();
    regions.prune();
}

/// Gives each triangle to a region, or to the free-form faces.
fn painted(mesh: &Mesh, regions: &Regions) -> Labels {
    let Fitter { samples, precision, .. } = regions.fitter;
    let shape = |index: usize| Shape {
        primitive: Some(regions.regions[index].model.surface),
        support: match regions.regions[index].model.wall {
            Some(up) => regions.fitter.standing(&regions.fitter.level(&regions.regions[index].members, up), up),
            None => samples.places(&spread(&regions.interior(index), MOST_SUPPORT)),
        },
    };
    let mut shapes: Vec<_> = (0..regions.regions.len()).map(shape).collect();
    let free_form = shapes.len();
    shapes.push(Shape::default());
    let mut owners = regions.owners.clone();
    free_form_points(regions, precision).into_iter().for_each(|point| owners[point] = free_form as u32);
    let common_owner = |triangle: &FaceId| {
        let [a, b, c] = mesh.corners(*triangle).map(|corner| owners[corner.index()]);
        // Two corners are enough, or a face one point wide would have no triangle.
        [a, b, c].into_iter().find(|&it| {
            it != FREE
                && [a, b, c].iter().all(|&other| other == it || other == FREE)
                && [a, b, c].iter().filter(|&&other| other == it).count() > 1
        })
    };
    let of_triangle =
        mesh.faces().map(|triangle| common_owner(&triangle).map_or(free_form, |owner| owner as usize)).collect();
    let between: Vec<_> = mesh.faces().filter(|triangle| common_owner(triangle).is_none()).collect();
    let mut labels = Labels { of_triangle, shapes };
    paint::absorb(mesh, &mut labels, &between, precision);
    paint::tidy(mesh, &mut labels, precision, true);
    labels
}

fn settle(regions: &mut Regions) {
    regions.merge();
    regions.compete();
    regions.refit();
    regions.prune();
}

/// The points by how little the normal turns round them, and how many are smooth enough to seed a wide face.
fn flattest_first(samples: &Samples) -> (Vec<usize>, usize) {
    let count = samples.points.len();
    let agreement = |point: usize| {
        samples.around(point).map(|other| samples.normals[other].dot(&samples.normals[point])).fold(1.0, f64::min)
    };
    let near: Vec<_> = (0..count).into_par_iter().map(agreement).collect();
    let wider = |point: usize| samples.around(point).map(|other| near[other]).fold(near[point], f64::min);
    let mut seeds: Vec<_> = (0..count).into_par_iter().map(|point| (wider(point), point)).collect();
    seeds.par_sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    (seeds.iter().map(|seed| seed.1).collect(), seeds.partition_point(|seed| seed.0 > SEED_COSINE))
}

/// Whether each point is further than `reach` from the surfaces of the regions round it.
fn unexplained(regions: &Regions, reach: f64) -> Vec<bool> {
    let samples = regions.fitter.samples;
    let mut owners = regions.owners.clone();
    let cost = |owner: u32, point: usize| {
        let model = &regions.regions[owner as usize].model;
        let place = &samples.points[point];
        let is_facing = model.side * model.surface.normal(place).dot(&samples.normals[point]) > 0.0;
        Some(model.surface.distance(place).abs()).filter(|&distance| is_facing && distance <= reach.max(model.reach))
    };
    spread_owners(&mut owners, |point| samples.around(point), cost);
    owners.into_iter().map(|owner| owner == FREE).collect()
}

/// The patches that no region explains, with the free points round them.
fn free_form_points(regions: &Regions, precision: &Precision) -> Vec<usize> {
    let samples = regions.fitter.samples;
    let mut is_open = unexplained(regions, precision.blur.max(SHARE_OF_TOLERANCE * precision.tolerance));
    let mut is_taken = vec![false; is_open.len()];
    let mut patches = Vec::new();
    for first in 0..is_open.len() {
        if is_open[first] {
            let patch = samples.patch(first, usize::MAX, |point| is_open[point]);
            patch.iter().for_each(|&point| is_open[point] = false);
            patches.push(patch);
        }
    }
    patches.sort_by_key(Vec::len);
    let mut overlooked = 0;
    patches.retain(|patch| {
        overlooked += patch.len();
        patch.len() >= FEWEST_UNEXPLAINED || overlooked as f64 > MOST_OVERLOOKED * is_open.len() as f64
    });
    let mut points = patches.concat();
    points.iter().for_each(|&point| is_taken[point] = true);
    let mut done = 0;
    for _ in 0..FREE_FORM_RINGS {
        let ring = points[done..].iter().flat_map(|&point| samples.around(point));
        let ring: Vec<_> =
            ring.filter(|&it| regions.owners[it] == FREE && !std::mem::replace(&mut is_taken[it], true)).collect();
        done = points.len();
        points.extend(ring);
    }
    points
}
