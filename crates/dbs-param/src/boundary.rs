use bspline_core::{Curve, Frame, Surface};
use nalgebra::Point3;
use pointcloud::{Outline, OutlineOptions, outlines};

use crate::Error;

/// Of each side found from an outline: enough for a few bends, and too few to follow its raggedness.
const CONTROL_POINTS: usize = 12;
/// How far the ends of given curves may miss each other, as a share of their diagonal.
const CORNER_SLACK: f64 = 0.02;
/// The room that an enclosure leaves round the outline, as a share of its size.
const ENCLOSURE_MARGIN: f64 = 0.06;
/// The points on which an outline is sought, in turn. A thin sample is quick and bridges small gaps, but on it a tight
/// fold looks like a border that leads nowhere.
const OUTLINE_SAMPLES: [usize; 2] = [3000, 20_000];
/// In diagonals. A shorter loop is a small hole.
const SHORTEST_OUTLINE: f64 = 0.5;

/// The four sides of a base surface.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct Boundary {
    /// The sides v = 0 and v = 1, running with u, then u = 0 and u = 1, running with v; all over 0 to 1.
    pub(crate) sides: [Curve; 4],
}

/// From four curves, which must form a loop as for [`Boundary::from_curves`].
#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Boundary {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_curves(serde::Deserialize::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

/// Where a base surface's boundary came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoundarySource {
    /// From the options. It stays fixed, and points beyond it get the parameters of its nearest point.
    Given,
    /// From the cloud's outline, split at four distinct corners, and widened just enough to hold every point.
    Corners,
    /// From a fair box around an outline that is round, ragged or concave. The surface extends beyond the data.
    Enclosure,
    /// From a round outline cut into quarters, where the surface overhangs so far that no box could continue it.
    /// It stays fixed, its corners are flat, and the few points beyond it get the parameters of its nearest point.
    Quarters,
}

impl BoundarySource {
    pub(crate) fn is_fixed(self) -> bool {
        matches!(self, Self::Given | Self::Quarters)
    }
}

impl Boundary {
    /// Takes four curves that form a loop, in any order and direction. The first becomes v = 0, running with u.
    ///
    /// Ends may miss each other by 2% of the boundary's diagonal, and are then moved together.
    ///
    /// # Errors
    /// [`Error::OpenBoundary`] if the curves form no loop, and [`Error::Surface`] if they are all one point.
    ///
    /// ```
    /// use bspline_core::{Curve, Point3};
    /// use dbs_param::Boundary;
    ///
    /// let corners = [[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [0.0, 2.0]].map(|[x, y]| Point3::new(x, y, 0.0));
    /// let side = |from: usize, to: usize| Curve::bezier(vec![corners[from], corners[to]]);
    /// let boundary = Boundary::from_curves([side(0, 1)?, side(3, 2)?, side(0, 3)?, side(1, 2)?])?;
    /// approx::assert_relative_eq!(boundary.coons_patch()?.point_at(0.5, 0.5), Point3::new(2.0, 1.0, 0.0));
    /// # Ok::<(), dbs_param::Error>(())
    /// ```
    pub fn from_curves(curves: [Curve; 4]) -> Result<Self, Error> {
        let all: Vec<_> = curves.iter().flat_map(Curve::control_points).copied().collect();
        let slack = CORNER_SLACK * Frame::of(&all)?.diagonal();
        let mut unused = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            unused.extend([(index, curve.reparameterized(0.0, 1.0)?), (index, curve.reparameterized(1.0, 0.0)?)]);
        }
        let mut chain = vec![unused[0].clone()];
        for side in 0..4 {
            let index = chain[side].0;
            let end = chain[side].1.point_at(1.0);
            unused.retain(|other| other.0 != index);
            let gap = |other: &(usize, Curve)| (other.1.point_at(0.0) - end).norm();
            let next = unused.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(&chain[0]).clone();
            if gap(&next) > slack {
                return Err(Error::OpenBoundary(index));
            }
            chain.push(next);
        }
        let closed = |side: usize| {
            let mut points = chain[side].1.control_points().to_vec();
            points.pop();
            points.push(chain[side + 1].1.control_points()[0]);
            Curve::new(chain[side].1.knots().clone(), points)
        };
        let reversed = |side: usize| closed(side)?.reparameterized(1.0, 0.0);
        Ok(Self { sides: [closed(0)?, reversed(2)?, reversed(3)?, closed(1)?] })
    }

    /// Fits four curves to points in order round a closed loop, split at its four sharpest corners.
    ///
    /// # Errors
    /// [`Error::Cloud`] if the points are too few, not finite or on a line, or the loop has no four sides.
    ///
    /// ```
    /// use bspline_core::Point3;
    ///
    /// let sides = [|t| [t, 0.0], |t| [1.0, t], |t| [1.0 - t, 1.0], |t| [0.0, 1.0 - t]];
    /// let square = sides.iter().flat_map(|side: &fn(f64) -> [f64; 2]| (0..40).map(|k| side(f64::from(k) / 40.0)));
    /// let points: Vec<_> = square.map(|[x, y]| Point3::new(x, y, 0.0)).collect();
    /// let patch = dbs_param::Boundary::from_loop(&points)?.coons_patch()?;
    /// approx::assert_relative_eq!(patch.point_at(0.5, 0.5), Point3::new(0.5, 0.5, 0.0), epsilon = 1e-3);
    /// # Ok::<(), dbs_param::Error>(())
    /// ```
    pub fn from_loop(points: &[Point3<f64>]) -> Result<Self, Error> {
        pointcloud::check_surface(points)?;
        let mut points = points.to_vec();
        points.dedup();
        if points.first() == points.last() {
            points.pop();
        }
        let outline = Outline::through(&points);
        Self::from_curves(outline.boundary_curves(outline.corners()?.positions, 2 * CONTROL_POINTS)?)
    }

    /// The bilinearly blended Coons patch of the four sides (Eq. 3). [`Self::from_curves`] has an example.
    ///
    /// # Errors
    /// [`Error::Surface`] if the sides cannot be given common knots.
    pub fn coons_patch(&self) -> Result<Surface, Error> {
        let [bottom, top, left, right] = &self.sides;
        Ok(Surface::coons([bottom, top], [left, right])?)
    }

    /// The boundaries worth trying in turn: the given one moved into `frame`, or those found from `points`, which
    /// are in that frame already. There is at least one.
    pub(crate) fn candidates(
        given: Option<&Self>,
        frame: &Frame,
        points: &[Point3<f64>],
    ) -> Result<Vec<(Self, BoundarySource)>, Error> {
        if let Some(given) = given {
            let sides = given.sides.each_ref().map(|side| side.mapped(|point| frame.to_local(point)));
            return Ok(vec![(Self { sides }, BoundarySource::Given)]);
        }
        let outline = outer_outline(points)?;
        let split = |cuts| outline.boundary_curves(cuts, CONTROL_POINTS).ok();
        let corners = outline.corners().ok().filter(|corners| corners.are_distinct());
        let arcs = outline.arc_lengths();
        let length = outline.length();
        let quarters = [0.0, 0.25, 0.5, 0.75].map(|share| arcs.partition_point(|&arc| arc < share * length));
        let found = [
            (corners.and_then(|corners| split(corners.positions)), BoundarySource::Corners),
            (outline.enclosing_curves(ENCLOSURE_MARGIN).ok(), BoundarySource::Enclosure),
            (split(quarters), BoundarySource::Quarters),
        ];
        let usable: Vec<_> =
            found.into_iter().filter_map(|(curves, source)| Some((Self::from_curves(curves?).ok()?, source))).collect();
        if usable.is_empty() { Err(pointcloud::Error::NoFourSides.into()) } else { Ok(usable) }
    }
}

fn outer_outline(points: &[Point3<f64>]) -> Result<Outline, Error> {
    let mut options = OutlineOptions::default();
    for most_points in OUTLINE_SAMPLES {
        options.most_points = most_points;
        let longest = outlines(points, &options)?.into_iter().next();
        if let Some(outline) = longest.filter(|outline| outline.length() > SHORTEST_OUTLINE) {
            return Ok(outline);
        }
    }
    Err(Error::NoBorder)
}
