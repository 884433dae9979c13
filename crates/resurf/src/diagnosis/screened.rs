//! A scan with its junk set aside: what every job starts from, and measures against.

use std::borrow::Cow;
use std::sync::OnceLock;

use bspline_core::{Bounds, Frame, Point3, Vector3};
use scan_mesh::Repaired;
use spline_brep::{Deviation, Locator, Model};

use super::{crumbs, junk, spikes};
use crate::cloud::fills_a_volume;
use crate::input::pick;
use crate::{Cause, Error, Input, Length, Tolerance, Warning};

pub(crate) struct Screened<'a> {
    /// As it was given.
    pub scan: Input<'a>,
    /// Indices into the scan's points, rising.
    pub junk: Vec<(usize, Cause)>,
    /// The object's own.
    pub bounds: Bounds,
    /// Only a scan with junk is copied.
    cleared: Option<Cleared>,
    repaired: OnceLock<Repaired>,
}

struct Cleared {
    /// The scan's index of each point.
    sources: Vec<usize>,
    points: Vec<Point3<f64>>,
    triangles: Vec<[u32; 3]>,
    normals: Option<Vec<Vector3<f64>>>,
}

/// The deviation of a scan, as an outcome reports it.
pub(crate) struct Measurement {
    pub deviation: Deviation,
    pub excluded: Vec<(usize, Cause)>,
    pub worst_point: Point3<f64>,
    /// The least tolerance that is met.
    pub reached: f64,
}

impl<'a> Screened<'a> {
    /// Finds the junk. It reads a clean cloud twice, and looks closely at only a few of its points.
    pub fn new(scan: Input<'a>) -> Result<Self, Error> {
        scan.validate_lists()?;
        Frame::of(scan.points)?;
        let (junk, bounds) = if scan.triangles.is_empty() { junk::in_cloud(&scan) } else { crumbs::in_mesh(&scan)? };
        let bounds = if scan.triangles.is_empty() { bounds } else { spikes::box_without(&scan, bounds) };
        let cleared = (!junk.is_empty()).then(|| Cleared::new(&scan, &junk));
        Ok(Self { scan, junk, bounds, cleared, repaired: OnceLock::new() })
    }

    /// As [`Self::new`], and refuses what cannot be a surface.
    pub fn of_surface(scan: Input<'a>) -> Result<Self, Error> {
        // Junk that is far enough off makes any object look like a point on a line.
        let screened = Self::new(scan).or_else(|error| scan.validate().and(Err(error)))?;
        screened.object().validate()?;
        Ok(screened)
    }

    /// Refuses a cloud that fills a volume, for a job that makes no survey.
    pub fn check_is_no_volume(&self) -> Result<(), Error> {
        let object = self.object();
        if object.triangles.is_empty() && fills_a_volume(object.points) { Err(Error::Volume) } else { Ok(()) }
    }

    /// The scan without its junk.
    pub fn object(&self) -> Input<'_> {
        self.cleared.as_ref().map_or(self.scan, |cleared| Input {
            normals: cleared.normals.as_deref(),
            ..Input::mesh(&cleared.points, &cleared.triangles)
        })
    }

    /// The object's triangles as an oriented manifold, which is made only once.
    pub fn repaired(&self) -> Result<&Repaired, Error> {
        if let Some(repaired) = self.repaired.get() {
            return Ok(repaired);
        }
        let repaired = crate::repair::repair(&self.object(), &mut Vec::new())?;
        Ok(self.repaired.get_or_init(|| repaired))
    }

    /// Of a value for each of the scan's points, those of the object. A list of another length is left to be refused.
    pub fn of_object<T: Copy>(&self, values: &[T]) -> Vec<T> {
        let cleared = self.cleared.as_ref().filter(|_| values.len() == self.scan.points.len());
        cleared.map_or_else(|| values.to_vec(), |cleared| pick(values, &cleared.sources))
    }

    /// Where one of the scan's points is among the object's.
    pub fn in_object(&self, index: usize) -> Option<usize> {
        self.cleared.as_ref().map_or(Some(index), |cleared| cleared.sources.binary_search(&index).ok())
    }

    /// The scan's index of each of the object's triangles.
    pub fn triangle_sources(&self) -> Vec<usize> {
        let is_kept = |corners: &[u32; 3]| corners.iter().all(|&corner| self.in_object(corner as usize).is_some());
        (0..self.scan.triangles.len()).filter(|&triangle| is_kept(&self.scan.triangles[triangle])).collect()
    }

    /// A length in the scan's units, by the object's own diagonal.
    pub fn resolve(&self, length: Length) -> Result<f64, Error> {
        length.resolve(&self.bounds.corners())
    }

    /// The tolerance to fit the object to: in the scan's units, and with outliers kept back for the crumbs.
    pub fn for_object(&self, wanted: &Tolerance) -> Result<Tolerance, Error> {
        let distance = Length::Absolute(wanted.resolve(&self.bounds.corners())?);
        let crumbs = self.crumbs() as f64 / self.scan.points.len() as f64;
        Ok(Tolerance { distance, outliers: (wanted.outliers - crumbs).max(wanted.outliers / 2.0) })
    }

    /// The points of the object that cleaning for this tolerance would find inside it, for a check that cleans nothing.
    pub fn buried(&self, tolerance: Length) -> Result<Vec<u32>, Error> {
        let tolerance = self.resolve(tolerance)?;
        let mesh = Some(self.object()).filter(|object| !object.triangles.is_empty());
        let cleaned = mesh.and_then(|mesh| crate::repair::cleaned(&mesh, tolerance, &mut Vec::new()).ok());
        Ok(cleaned.map(|cleaned| cleaned.buried).unwrap_or_default())
    }

    /// Those of the [buried](Self::buried) points that lie on no face of the model.
    pub fn buried_off(&self, model: &Model, tolerance: Length) -> Result<Vec<u32>, Error> {
        let reach = self.resolve(tolerance)?;
        let locator = Locator::new(model);
        let mut buried = self.buried(tolerance)?;
        buried.retain(|&point| locator.closest(&self.object().points[point as usize]).distance > reach);
        Ok(buried)
    }

    /// The warning with which a job starts, if any.
    pub fn warnings(&self) -> Vec<Warning> {
        Some(self.crumbs()).filter(|&count| count > 0).map(Warning::LeftOut).into_iter().collect()
    }

    fn crumbs(&self) -> usize {
        self.junk.iter().filter(|(_, cause)| *cause == Cause::Crumb).count()
    }

    /// Has `deviation_of` measure the points that count, and warns of the others. It also gets each one's index in
    /// the scan. `buried` are indices into the object.
    pub fn measure(
        &self,
        outliers: f64,
        buried: &[u32],
        warnings: &mut Vec<Warning>,
        deviation_of: impl FnOnce(&[Point3<f64>], &(dyn Fn(usize) -> usize + Sync)) -> Result<Deviation, Error>,
    ) -> Result<Measurement, Error> {
        let mut skipped: Vec<_> = self.junk.iter().copied().filter(|(_, cause)| *cause != Cause::Crumb).collect();
        let in_scan = |index: usize| self.cleared.as_ref().map_or(index, |cleared| cleared.sources[index]);
        skipped.extend(buried.iter().map(|&index| (in_scan(index as usize), Cause::Buried)));
        skipped.sort_unstable();
        skipped.dedup_by_key(|(index, _)| *index);
        // Crumbs, and what the job itself left out, make one count.
        let strays = Warning::strays(warnings);
        warnings.retain(|warning| !matches!(warning, Warning::LeftOut(_)));
        warnings.extend((strays > 0).then_some(Warning::LeftOut(strays)));
        let all = self.scan.points;
        let used = self.scan.used_points();
        warnings.extend(used.as_ref().map(|used| Warning::Unused(all.len() - used.len())));
        let place_of = |index: usize| used.as_ref().map_or(Some(index), |used| used.binary_search(&index).ok());
        let index_at = |place: usize| used.as_ref().map_or(place, |used| used[place]);
        let listed = used.as_ref().map_or(all.len(), Vec::len);
        let excluded: Vec<_> = skipped.iter().filter_map(|&(index, cause)| Some((place_of(index)?, cause))).collect();
        warnings.extend(Cause::tally(&excluded).into_iter().map(|(cause, count)| Warning::Excluded(cause, count)));

        let counted = (!excluded.is_empty()).then(|| others(listed, &excluded));
        let index = |k: usize| index_at(counted.as_ref().map_or(k, |counted| counted[k]));
        let count = listed - excluded.len();
        let points: Cow<_> = if count == all.len() { all.into() } else { (0..count).map(|k| all[index(k)]).collect() };
        let mut deviation = deviation_of(&points, &index)?;
        let reached = deviation.quantile(1.0 - outliers);
        let worst_point = points[deviation.worst];
        if let Some(counted) = &counted {
            let distances = std::mem::replace(&mut deviation.distances, vec![0.0; listed]);
            counted.iter().zip(distances).for_each(|(&place, distance)| deviation.distances[place] = distance);
            deviation.worst = counted[deviation.worst];
        }
        Ok(Measurement { deviation, excluded, worst_point, reached })
    }
}

/// The indices below `count` that are not listed.
fn others(count: usize, listed: &[(usize, Cause)]) -> Vec<usize> {
    let mut listed = listed.iter().map(|&(index, _)| index).peekable();
    (0..count).filter(|index| listed.next_if_eq(index).is_none()).collect()
}

impl Cleared {
    fn new(scan: &Input, junk: &[(usize, Cause)]) -> Self {
        let sources = others(scan.points.len(), junk);
        let renumbered = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|corner| sources.binary_search(&(corner as usize)).ok());
            Some([a?, b?, c?].map(|corner| corner as u32))
        };
        Self {
            points: pick(scan.points, &sources),
            triangles: scan.triangles.iter().filter_map(renumbered).collect(),
            normals: scan.normals.filter(|all| all.len() == scan.points.len()).map(|all| pick(all, &sources)),
            sources,
        }
    }
}
