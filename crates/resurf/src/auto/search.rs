//! Tries layouts until one gives a sound network that lies near the scan.

use std::time::Instant;

use bspline_core::{Observer, Point3};
use g1_bezier::{Outcome as Fitted, Stop};
use quad_layout::Layout;
use scan_mesh::{HalfEdgeId, Mesh};

use crate::Error;

/// The most layouts that are tried before the most promising is fitted to the end.
const MOST_TRIALS: usize = 5;
/// The patches that all fits together may solve for, and how many triangles of a layout cost as much as one.
const MOST_EFFORT: usize = 44_000;
const TRIANGLES_PER_EFFORT: usize = 12;
/// Trials end once they have used this much of it, and the fit that is finished always gets this much.
const TRIAL_EFFORT: usize = 20_000;
/// Unless the user sets a limit, a layout is coarsened to the first number of faces if it has at most so many times
/// more, and otherwise to the second.
const FACE_LIMITS: [usize; 2] = [1000, 2000];
const MOST_COARSENING: f64 = 1.4;
/// Found creases are all rounded off if they take more faces than the first limit, or spoil a fit at more places than this.
const MOST_CREASE_TROUBLES: usize = 12;
/// A patch this many times further away than allowed has too large a quad.
const FAR_OUT: f64 = 2.0;
/// Troubles closer together than this share of the diagonal are one, and creases this near one are rounded off.
const SAME_PLACE: f64 = 0.015;
/// An unsound patch smaller than this many tolerances is on detail that is too fine to get quads of its own.
const TINY_PATCH: f64 = 8.0;
/// Only so many places are mended at a time, the worst first.
const MOST_TROUBLES: usize = 60;

pub(super) struct Search<'a> {
    mesh: &'a Mesh,
    cutting: quad_layout::Options,
    settings: g1_bezier::Options<'a>,
    observer: Option<&'a dyn Observer>,
    /// How much of [`MOST_EFFORT`] is spent.
    effort: usize,
    pub layout_seconds: f64,
}

impl<'a> Search<'a> {
    pub fn new(
        mesh: &'a Mesh,
        cutting: quad_layout::Options,
        settings: g1_bezier::Options<'a>,
        observer: Option<&'a dyn Observer>,
    ) -> Self {
        Self { mesh, cutting, settings, observer, effort: 0, layout_seconds: 0.0 }
    }

    /// The best network found, and the creases that it keeps. One with a flaw is tried again with the layout mended
    /// there, if there is effort left.
    pub fn run(&mut self) -> Result<(Fitted, Vec<HalfEdgeId>), Error> {
        let first = self.fit_promising_layout()?;
        let creases = self.cutting.creases.clone();
        let flawed = [&first.folded[..], &first.crossed].concat();
        if flawed.is_empty() || self.effort + TRIAL_EFFORT / 2 > MOST_EFFORT {
            return Ok((first, creases));
        }
        self.mend(&first, flawed, true);
        match self.fit_promising_layout() {
            Ok(second) if rank(&second) < rank(&first) => Ok((second, self.cutting.creases.clone())),
            Err(Error::Cancelled) => Err(Error::Cancelled),
            _ => Ok((first, creases)),
        }
    }

    /// Fits one layout to the end, or until it gives up.
    fn fit(&mut self, layout: &Layout, may_give_up: bool) -> Result<Fitted, Error> {
        self.settings.may_give_up = may_give_up;
        self.settings.most_effort = MOST_EFFORT.saturating_sub(self.effort).max(TRIAL_EFFORT);
        let fitted = g1_bezier::fit(self.mesh, layout, &self.settings, self.observer)?;
        self.effort += fitted.effort;
        Ok(fitted)
    }

    /// Mends the layout where a fit gives up, and finishes the first fit that does not, or else the one that came nearest.
    fn fit_promising_layout(&mut self) -> Result<Fitted, Error> {
        let mut layout = self.lay_out()?;
        let mut best: Option<(Rank, Layout, Vec<HalfEdgeId>)> = None;
        for trial in 1..MOST_TRIALS {
            if self.effort > TRIAL_EFFORT || (layout.quads().len() > FACE_LIMITS[0] && self.cutting.creases.is_empty())
            {
                break;
            }
            let fitted = match self.fit(&layout, true) {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(_) => break,
                Ok(fitted) if fitted.stop != Stop::GaveUp => return Ok(fitted),
                Ok(fitted) => fitted,
            };
            if !fitted.folded.is_empty() {
                self.mend(&fitted, fitted.folded.clone(), trial > 1);
                if trial > 2 || self.effort > TRIAL_EFFORT {
                    self.cutting.creases.clear();
                }
            } else if best.as_ref().is_none_or(|best| rank(&fitted) < best.0) {
                self.refine_where_far(&fitted);
                best = Some((rank(&fitted), layout.clone(), self.cutting.creases.clone()));
            } else {
                break;
            }
            match self.lay_out() {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(_) => break,
                Ok(next) => layout = next,
            }
        }
        if let Some((_, promising, creases)) = best {
            layout = promising;
            self.cutting.creases = creases;
        }
        self.fit(&layout, false)
    }

    fn lay_out(&mut self) -> Result<Layout, Error> {
        let start = Instant::now();
        let layout = quad_layout::automatic(self.mesh, &self.cutting, self.observer)?;
        self.layout_seconds += start.elapsed().as_secs_f64();
        self.effort += self.mesh.triangles().len() / TRIANGLES_PER_EFFORT;
        let faces = layout.quads().len();
        if faces > self.cutting.most_quads.unwrap_or(FACE_LIMITS[0]) && !self.cutting.creases.is_empty() {
            self.cutting.creases.clear();
            return self.lay_out();
        }
        let limit = FACE_LIMITS[usize::from(faces as f64 > MOST_COARSENING * FACE_LIMITS[0] as f64)];
        if faces > limit && self.cutting.most_quads.is_none() {
            self.cutting.most_quads = Some(limit);
            return self.lay_out();
        }
        Ok(layout)
    }

    fn refine_where_far(&mut self, fitted: &Fitted) {
        let mut far: Vec<_> = (0..fitted.errors.len()).filter(|&patch| fitted.errors[patch] > FAR_OUT).collect();
        far.sort_by(|&a, &b| fitted.errors[b].total_cmp(&fitted.errors[a]));
        let places = self.places(fitted, far);
        self.cutting.finer_near.extend(places.iter().map(|place| place.0));
    }

    /// Makes the quads larger where tiny patches are flawed and smaller elsewhere, and may round off the creases there.
    fn mend(&mut self, fitted: &Fitted, flawed: Vec<usize>, may_round: bool) {
        let places = self.places(fitted, flawed);
        if places.len() > MOST_CREASE_TROUBLES && !self.cutting.creases.is_empty() {
            return self.cutting.creases.clear();
        }
        let (mesh, reach) = (self.mesh, SAME_PLACE * self.mesh.diagonal());
        for (place, is_tiny) in places {
            let before = self.cutting.creases.len();
            self.cutting.creases.retain(|&side| {
                let (along, offset) = (mesh.vector(side), place - mesh.point(mesh.tail(side)));
                !may_round
                    || (offset - along * (offset.dot(&along) / along.norm_squared()).clamp(0.0, 1.0)).norm() > reach
            });
            if is_tiny {
                self.cutting.coarser_near.push(place);
            } else if self.cutting.creases.len() == before {
                self.cutting.finer_near.push(place);
            }
        }
    }

    /// The middles of these patches, less those that are near an earlier one, and whether each patch is tiny.
    fn places(&self, fitted: &Fitted, patches: Vec<usize>) -> Vec<(Point3<f64>, bool)> {
        let apart = SAME_PLACE * self.mesh.diagonal();
        let mut places: Vec<(Point3<f64>, bool)> = Vec::new();
        for surface in patches.into_iter().map(|patch| &fitted.network.patches()[patch].surface) {
            let place = surface.point_at(0.5, 0.5);
            if places.len() < MOST_TROUBLES && places.iter().all(|other| (other.0 - place).norm() >= apart) {
                let size =
                    2.0 * surface.control_points().iter().map(|point| (point - place).norm()).fold(0.0, f64::max);
                places.push((place, size < TINY_PATCH * self.cutting.finest));
            }
        }
        places
    }
}

/// Lower is better: soundness first, and then the distance of the user's points.
type Rank = (usize, usize, bool, f64);

fn rank(fitted: &Fitted) -> Rank {
    (fitted.folded.len(), fitted.crossed.len(), fitted.stop != Stop::ToleranceMet, fitted.rms)
}
