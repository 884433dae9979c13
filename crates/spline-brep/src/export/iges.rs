//! IGES 5.3. A sewn model is a boundary representation; any other is B-spline surfaces (entity 128), trimmed (144) by
//! curves on them (142) made of B-splines (102, 126).

use std::io::{self, Write};

use bspline_core::Curve;

use super::iges_file::{DEPENDENT, Entities, INDEPENDENT, PARAMETRIC};
use crate::{Boundary, Model};

impl Model {
    /// Writes IGES 5.3.
    ///
    /// A model from a [`Builder`](crate::Builder) keeps its solids, voids and shared edges (entities 186 and 502 to
    /// 514), and its analytic faces and edges are written as such. Any other is one surface for each face, which a CAD
    /// system has to sew.
    ///
    /// IGES has no escapes, so the name is cut to 60 characters and those outside ASCII become `_`; the start
    /// section then has it whole. The output is buffered.
    ///
    /// # Errors
    ///
    /// Those of `out`, or if the model needs more lines than IGES can number.
    pub fn write_iges(&self, mut out: impl Write) -> io::Result<()> {
        write(self, &mut out)
    }
}

fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let boundary = model.boundary().map_err(io::Error::other)?;
    let mut entities = Entities::default();
    if model.sewn().is_some() {
        entities.shells(model, &boundary);
    } else {
        separate_faces(&mut entities, model, &boundary)?;
    }
    entities.write(model, out)
}

fn separate_faces(entities: &mut Entities, model: &Model, boundary: &Boundary) -> io::Result<()> {
    for (index, face) in model.faces().iter().enumerate() {
        if face.loops().is_empty() {
            // A bare surface has no sense but its own.
            entities.surface(
                &if face.is_reversed() { face.surface.transposed() } else { face.surface.clone() },
                INDEPENDENT,
            );
            continue;
        }
        let surface = entities.surface(face.surface(), DEPENDENT);
        let mut loops = Vec::new();
        for uses in &boundary.loops[index] {
            let along = |curve: Curve, forwards: bool| {
                let [start, end] = curve.knots().domain();
                if forwards { Ok(curve) } else { curve.reparameterized(end, start).map_err(io::Error::other) }
            };
            let trims =
                uses.iter().map(|used| along(used.trim.clone(), used.forwards)).collect::<io::Result<Vec<_>>>()?;
            let curves = uses
                .iter()
                .map(|used| along(boundary.edges[used.edge].as_spline().map_err(io::Error::other)?, used.forwards));
            let curves = curves.collect::<io::Result<Vec<_>>>()?;
            let on_face = entities.composite(trims.iter(), PARAMETRIC);
            let in_space = entities.composite(curves.iter(), DEPENDENT);
            // The final 1 prefers the curve in parameter space, which is the exact one.
            loops.push(entities.add(142, DEPENDENT, |record| record.extend([0, surface, on_face, in_space, 1])));
        }
        entities.add(144, INDEPENDENT, |record| record.extend([surface, 1, loops.len() - 1].iter().chain(&loops)));
    }
    Ok(())
}
