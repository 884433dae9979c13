//! The bodies of a scan, each rebuilt or refused, and the one model that they make.

use std::borrow::Cow;

use bspline_core::{Observer, Point2, report};
use part_rebuild::Part;
use pointcloud::KdTree;
use primitive_fit::Relation;
use rayon::prelude::*;
use scan_mesh::{Mesh, Repaired};
use spline_brep::Model;

use super::Design;
use super::bodies::{Body, Contact};
use crate::auto::auto_screened;
use crate::diagnosis::Screened;
use crate::outcome::Stopwatch;
use crate::repair::{remark, repair};
use crate::{AutoOptions, Cause, Error, Input, Outcome, Tolerance, Warning};

/// A body's part, with the warnings for its flaws.
pub(crate) struct Rebuilt {
    pub part: Part,
    pub flaws: Vec<Warning>,
}

/// Why a body is left to [`auto`](crate::auto()).
pub(crate) enum Refusal {
    /// Primitives explain only this share of it.
    NotDesigned(f64),
    Other(String),
}

pub(crate) type Attempt = Result<Rebuilt, Refusal>;

pub(crate) struct Assembly<'a> {
    screened: &'a Screened<'a>,
    repaired: Cow<'a, Repaired>,
    pub rebuilt: Vec<(Body, Rebuilt)>,
    pub refused: Vec<(Body, Refusal)>,
    buried: Vec<Body>,
    pub warnings: Vec<Warning>,
    clock: Stopwatch,
}

impl Refusal {
    /// The share of the body that primitives explain, if that is why it was refused.
    pub fn share(&self) -> Option<f64> {
        if let Self::NotDesigned(share) = self { Some(*share) } else { None }
    }
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::NotDesigned(share) => part_rebuild::Error::NotDesigned(*share).fmt(f),
            Self::Other(reason) => f.write_str(reason),
        }
    }
}

/// A body that gives no part is refused, which is no error.
pub(crate) fn rebuild(
    body: &Body,
    settings: &part_rebuild::Options,
    observer: Option<&dyn Observer>,
) -> Result<Attempt, Error> {
    Ok(match part_rebuild::rebuild(&body.mesh, settings, observer) {
        Ok(part) => crate::flaws::warnings(&part.model)
            .map(|flaws| Rebuilt { part, flaws })
            .map_err(|error| Refusal::Other(error.to_string())),
        Err(part_rebuild::Error::Cancelled(_)) => return Err(Error::Cancelled),
        Err(part_rebuild::Error::NotDesigned(share)) => Err(Refusal::NotDesigned(share.abs())),
        Err(error) => Err(Refusal::Other(error.to_string())),
    })
}

impl<'a> Assembly<'a> {
    /// Repairs the mesh, which moves no vertex, and hands each body that can be seen to `attempt`. A cloud comes with
    /// the mesh that was `woven` over it.
    pub fn new(
        screened: &'a Screened<'a>,
        woven: Option<&Mesh>,
        attempt: impl Fn(&Body) -> Result<Attempt, Error> + Sync,
    ) -> Result<Self, Error> {
        let mut clock = Stopwatch::start();
        let mut warnings = screened.warnings();
        let repaired = match woven {
            Some(mesh) => Cow::Owned(repair(&Input::mesh(mesh.points(), mesh.triangles()), &mut Vec::new())?),
            None => Cow::Borrowed(screened.repaired()?),
        };
        warnings.extend(remark(&repaired).filter(|_| woven.is_none()));
        let all = Body::all(&repaired.mesh)?;
        let on_scraps = repaired.mesh.points().len() - all.iter().map(|body| body.vertices.len()).sum::<usize>();
        warnings.extend((on_scraps > 0).then_some(Warning::LeftOut(on_scraps)));
        let (buried, bodies): (Vec<_>, Vec<_>) = all.into_iter().partition(|body| body.contact == Contact::Buried);
        clock.seconds.parameterize = clock.lap();
        let attempts: Vec<_> = bodies.par_iter().map(&attempt).collect::<Result<_, _>>()?;
        let mut assembly = Self { screened, repaired, rebuilt: vec![], refused: vec![], buried, warnings, clock };
        for (body, attempt) in bodies.into_iter().zip(attempts) {
            match attempt {
                Ok(rebuilt) => assembly.rebuilt.push((body, rebuilt)),
                Err(refusal) => assembly.refused.push((body, refusal)),
            }
        }
        Ok(assembly)
    }

    /// The share of the area that primitives explain, with that of a refused body as given.
    pub fn analytic_share(&self, of_refusal: fn(&Refusal) -> f64) -> f64 {
        let rebuilt = self.rebuilt.iter().map(|(body, rebuilt)| (body.area, rebuilt.part.analytic_share));
        let shares = rebuilt.chain(self.refused.iter().map(|(body, refusal)| (body.area, of_refusal(refusal))));
        shares.clone().map(|(area, share)| area * share).sum::<f64>() / shares.map(|(area, _)| area).sum::<f64>()
    }

    /// The faces of the rebuilt bodies.
    pub fn face_count(&self) -> usize {
        self.rebuilt.iter().map(|(_, rebuilt)| rebuilt.part.model.faces().len()).sum()
    }

    /// Covers the refused bodies with patches, joins all, and measures the model against the scan.
    pub fn finish(
        mut self,
        wanted: &Tolerance,
        for_refused: &AutoOptions,
        observer: Option<&dyn Observer>,
    ) -> Result<Outcome, Error> {
        let mut is_buried = vec![false; self.repaired.mesh.points().len()];
        self.buried.iter().flat_map(|body| &body.vertices).for_each(|vertex| is_buried[vertex.index()] = true);
        let mut models: Vec<_> = self.rebuilt.iter().map(|(_, rebuilt)| rebuilt.part.model.clone()).collect();
        self.warnings.extend(self.rebuilt.iter().flat_map(|(_, rebuilt)| rebuilt.flaws.clone()));
        let holes = self.rebuilt.iter().map(|(_, rebuilt)| rebuilt.part.holes_filled).sum();
        self.warnings.extend((holes > 0).then_some(Warning::Filled(holes)));
        if !self.refused.is_empty() {
            let settings = AutoOptions { tolerance: self.screened.for_object(wanted)?, ..for_refused.clone() };
            models.push(self.cover_refused(&settings, &mut is_buried, observer)?);
        }
        let model = Model::joined(&models)?;
        self.clock.seconds.fit = self.clock.lap();

        report(observer, "measure", 0.0)?;
        let is_cloud = self.screened.scan.triangles.is_empty();
        let vertices = (0..).zip(&self.repaired.vertex_of_input).filter(|_| !is_cloud);
        let buried: Vec<u32> =
            vertices.filter(|(_, vertex)| vertex.is_some_and(|it| is_buried[it.index()])).map(|(k, _)| k).collect();
        let faces = if is_cloud { self.face_of_point() } else { self.face_of_triangle() };
        let hints = self.hints(&model, &faces);
        let warnings = std::mem::take(&mut self.warnings);
        let method = if self.rebuilt.is_empty() { for_refused.construction.name() } else { "part" };
        let mut outcome = Outcome::measure(self.screened, &buried, model, &|k| hints[k], wanted, method, warnings)?;
        outcome.blame(Warning::SizeLimit);
        let largest = self.rebuilt.iter().max_by(|a, b| a.0.area.total_cmp(&b.0.area));
        outcome.design = largest.map(|(_, largest)| Design {
            relations: self.relations(),
            source: Some(largest.part.source),
            ..Design::measured(&self.screened.scan, &outcome, |triangle| faces[triangle])
        });
        self.clock.seconds.measure = self.clock.lap();
        outcome.seconds = self.clock.seconds;
        Ok(outcome)
    }

    /// They are covered together, so that those which overlap are united.
    fn cover_refused(
        &mut self,
        settings: &AutoOptions,
        is_buried: &mut [bool],
        observer: Option<&dyn Observer>,
    ) -> Result<Model, Error> {
        self.warnings.extend(super::not_rebuilt(&self.refused));
        let rest = Body::of(&self.repaired.mesh, self.refused.iter().flat_map(|it| it.0.faces.clone()).collect())?;
        let scan = Screened::of_surface(Input::mesh(rest.mesh.points(), rest.mesh.triangles()))?;
        let covered = auto_screened(&scan, None, settings, observer)?;
        for &(vertex, _) in covered.excluded.iter().filter(|(_, cause)| *cause == Cause::Buried) {
            is_buried[rest.vertices[vertex].index()] = true;
        }
        // What concerns the measurement or the count of faces is said again of the whole.
        let is_said_again = |warning: &Warning| {
            matches!(
                warning,
                Warning::Excluded(..) | Warning::SizeLimit | Warning::Strays | Warning::TooManyFaces { .. }
            )
        };
        self.warnings.extend(covered.warnings.into_iter().filter(|warning| !is_said_again(warning)));
        Ok(covered.model)
    }

    /// Each rebuilt body, with the number of its first face in the joined model.
    fn numbered(&self) -> impl Iterator<Item = (usize, &Body, &Part)> {
        self.rebuilt.iter().scan(0, |next, (body, Rebuilt { part, .. })| {
            let first = *next;
            *next += part.model.faces().len();
            Some((first, body, part))
        })
    }

    fn relations(&self) -> Vec<Relation> {
        let shifted = |relation: &Relation, by| Relation { between: relation.between.map(|k| k + by), ..*relation };
        self.numbered().flat_map(|(first, _, part)| part.relations.iter().map(move |it| shifted(it, first))).collect()
    }

    /// For each of the scan's own triangles.
    fn face_of_triangle(&self) -> Vec<Option<usize>> {
        let in_scan = self.screened.triangle_sources();
        let mut faces = vec![None; self.screened.scan.triangles.len()];
        for (first, body, part) in self.numbered() {
            for (triangle, &face) in body.faces.iter().zip(&part.face_of_triangle) {
                faces[in_scan[self.repaired.input_triangles[triangle.index()] as usize]] = Some(first + face as usize);
            }
        }
        faces
    }

    /// For each of a cloud's points, unless it is near an edge or on a refused body.
    fn face_of_point(&self) -> Vec<Option<usize>> {
        let mesh = &self.repaired.mesh;
        let mut faces = vec![None; mesh.points().len()];
        for (first, body, part) in self.numbered() {
            for (vertex, in_whole) in body.mesh.vertices().zip(&body.vertices) {
                let mut around = body.mesh.outgoing(vertex).map(|side| part.face_of_triangle[side.face().index()]);
                let only = around.next().filter(|&face| around.all(|other| other == face));
                faces[in_whole.index()] = only.map(|face| first + face as usize);
            }
        }
        let tree = KdTree::new(mesh.points());
        self.screened.scan.points.par_iter().map(|point| faces[tree.nearest(point)?.index]).collect()
    }

    /// For each of the scan's points on an analytic face, where to look for its foot. `faces` are those of a mesh's
    /// triangles, or of a cloud's points.
    fn hints(&self, model: &Model, faces: &[Option<usize>]) -> Vec<Option<(usize, Point2<f64>)>> {
        let scan = &self.screened.scan;
        let mut face_of_point = if scan.triangles.is_empty() { faces.to_vec() } else { vec![None; scan.points.len()] };
        for (corners, &face) in scan.triangles.iter().zip(faces) {
            corners.iter().for_each(|&corner| face_of_point[corner as usize] = face);
        }
        let hint =
            |(point, face): (_, Option<usize>)| Some((face?, model.faces()[face?].primitive()?.parameters_of(point)));
        scan.points.par_iter().zip(face_of_point).map(hint).collect()
    }
}
