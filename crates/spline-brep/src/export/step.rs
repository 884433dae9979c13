//! STEP AP214 (ISO 10303-214).

use std::collections::HashMap;
use std::io::{self, Write};

use nalgebra::{Point3, Vector3};

use super::Real;
use super::step_file::{Id, List, Network, StepFile, Text, add, each, logical};
use super::step_geometry::{curve, edge_curve, face_surface, placement, point};
use crate::{Boundary, EdgeCurve, Model, Unit};

/// The points of a network of faces are written to this share of its size, or finer. That is far below the uncertainty
/// that the file declares.
const PRECISION: f64 = 1e-10;
/// Larger powers of ten are not exact.
const MOST_DECIMALS: f64 = 22.0;

impl Model {
    /// Writes STEP AP214: each solid with its voids, and a surface model for the open shells.
    ///
    /// Analytic faces and edges are written as such. An edge also has a curve in the parameters of each spline
    /// face that it bounds. The control points of [connected](Self::connected) faces are rounded to 1e-10 of the
    /// diagonal or finer; all other numbers read back exactly. The output is buffered.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_step(&self, mut out: impl Write) -> io::Result<()> {
        write(self, &mut out)
    }
}

fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let boundary = model.boundary().map_err(io::Error::other)?;
    let mut file = StepFile::begin(out, model.name())?;
    let decimals = -(PRECISION * model.diagonal()).log10().floor();
    let is_rounded = !model.quads().is_empty() && (0.0..=MOST_DECIMALS).contains(&decimals);
    file.network = is_rounded.then(|| Network { steps_per_unit: 10_f64.powi(decimals as i32), points: HashMap::new() });
    let name = Text(model.name());
    let shape = product(&mut file, model.name())?;
    let context = context(&mut file, model)?;
    let faces = faces(&mut file, model, &boundary)?;
    let members = |shell: usize| List(model.shells()[shell].faces.iter().map(|&face| faces[face]));
    let solids = each(model.solids(), |solid| {
        let outer = add!(file, "CLOSED_SHELL('',{})", members(solid.outer));
        let voids = each(&solid.voids, |&void| {
            let shell = add!(file, "CLOSED_SHELL('',{})", members(void));
            Ok(add!(file, "ORIENTED_CLOSED_SHELL('',*,{shell},.F.)"))
        })?;
        Ok(if voids.is_empty() {
            add!(file, "MANIFOLD_SOLID_BREP({name},{outer})")
        } else {
            add!(file, "BREP_WITH_VOIDS({name},{outer},{})", List(&voids))
        })
    })?;
    let sheets = each((0..model.shells().len()).filter(|&shell| !model.shells()[shell].closed), |shell| {
        let shell = add!(file, "OPEN_SHELL('',{})", members(shell));
        Ok(add!(file, "SHELL_BASED_SURFACE_MODEL({name},({shell}))"))
    })?;

    let axes = placement(&mut file, &Point3::origin(), &Vector3::z(), &Vector3::x())?;
    let mut parts = Vec::new();
    for (kind, items) in [("ADVANCED_BREP", solids), ("MANIFOLD_SURFACE", sheets)] {
        if !items.is_empty() {
            parts.push(add!(
                file,
                "{kind}_SHAPE_REPRESENTATION({name},{},{context})",
                List(items.iter().chain([&axes]))
            ));
        }
    }
    let mut whole = parts[0];
    // No one kind of representation holds both solids and sheets.
    if parts.len() > 1 {
        whole = add!(file, "SHAPE_REPRESENTATION({name},({axes}),{context})");
        for part in parts {
            add!(file, "SHAPE_REPRESENTATION_RELATIONSHIP('','',{whole},{part})");
        }
    }
    add!(file, "SHAPE_DEFINITION_REPRESENTATION({shape},{whole})");
    file.end()
}

/// Declares the part, and returns its shape.
fn product(file: &mut StepFile, name: &str) -> io::Result<Id> {
    let name = Text(name);
    let application = add!(file, "APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
    add!(file, "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})");
    let context = add!(file, "PRODUCT_CONTEXT('',{application},'mechanical')");
    let product = add!(file, "PRODUCT({name},{name},'',({context}))");
    add!(file, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))");
    let formation = add!(file, "PRODUCT_DEFINITION_FORMATION('','',{product})");
    let context = add!(file, "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')");
    let definition = add!(file, "PRODUCT_DEFINITION('design','',{formation},{context})");
    Ok(add!(file, "PRODUCT_DEFINITION_SHAPE('','',{definition})"))
}

fn context(file: &mut StepFile, model: &Model) -> io::Result<Id> {
    let (prefix, imperial) = match model.unit() {
        Unit::Micrometre => (".MICRO.", None),
        Unit::Millimetre => (".MILLI.", None),
        Unit::Centimetre => (".CENTI.", None),
        Unit::Metre => ("$", None),
        Unit::Inch => (".MILLI.", Some(("INCH", 25.4))),
        Unit::Foot => (".MILLI.", Some(("FOOT", 304.8))),
    };
    let mut length = add!(file, "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))");
    if let Some((name, millimetres)) = imperial {
        let measure = add!(file, "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length})", Real(millimetres));
        let exponents = add!(file, "DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
        length = add!(file, "(CONVERSION_BASED_UNIT('{name}',{measure}) LENGTH_UNIT() NAMED_UNIT({exponents}))");
    }
    let angle = add!(file, "(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))");
    let solid_angle = add!(file, "(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())");
    let value = Real(model.uncertainty());
    let uncertainty =
        add!(file, "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({value}),{length},'distance_accuracy_value','')");
    Ok(add!(
        file,
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\n\
         GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('','3D'))"
    ))
}

fn parameter_context(file: &mut StepFile) -> io::Result<Id> {
    Ok(add!(
        file,
        "(GEOMETRIC_REPRESENTATION_CONTEXT(2) PARAMETRIC_REPRESENTATION_CONTEXT() REPRESENTATION_CONTEXT('','2D'))"
    ))
}

fn faces(file: &mut StepFile, model: &Model, boundary: &Boundary) -> io::Result<Vec<Id>> {
    // A context must be used, so it is written with the first curve in (u, v).
    let mut plane = None;
    let surfaces = each(model.faces(), |face| face_surface(file, face))?;
    let vertices = each(&boundary.vertices, |position| {
        let position = point(file, position, 3)?;
        Ok(add!(file, "VERTEX_POINT('',{position})"))
    })?;
    let edges = each(boundary.edges.iter().zip(boundary.uses_by_edge()), |(edge, mut uses)| {
        uses.retain(|&(face, _)| {
            model.faces()[face].primitive().is_none() && !matches!(edge.curve, EdgeCurve::Ellipse { .. })
        });
        let on_faces = each(&uses, |(face, used)| {
            // A circle is written with its angles starting at the edge's first vertex.
            let trim = match edge.curve {
                EdgeCurve::Circle { .. } => {
                    used.trim.reparameterized(0.0, edge.range[1] - edge.range[0]).map_err(io::Error::other)?
                }
                _ => used.trim.clone(),
            };
            let trim = curve(file, &trim, 2)?;
            let plane = *plane.insert(plane.map_or_else(|| parameter_context(file), Ok)?);
            let definition = add!(file, "DEFINITIONAL_REPRESENTATION('',({trim}),{plane})");
            Ok(add!(file, "PCURVE('',{},{definition})", surfaces[*face]))
        })?;
        let mut geometry = edge_curve(file, edge)?;
        if !on_faces.is_empty() {
            let kind = if matches!(uses[..], [a, b] if a.0 == b.0) { "SEAM" } else { "SURFACE" };
            geometry = add!(file, "{kind}_CURVE('',{geometry},{},.CURVE_3D.)", List(&on_faces));
        }
        Ok(add!(file, "EDGE_CURVE('',{},{},{geometry},.T.)", vertices[edge.ends[0]], vertices[edge.ends[1]]))
    })?;
    // The standard has a void's shell face outwards like any other, and then uses it reversed.
    let mut looks_outwards: Vec<bool> = model.faces().iter().map(|face| !face.is_reversed()).collect();
    for &void in model.solids().iter().flat_map(|solid| &solid.voids) {
        model.shells()[void].faces.iter().for_each(|&face| looks_outwards[face] ^= true);
    }
    each(looks_outwards.into_iter().zip(&boundary.loops).zip(&surfaces), |((looks_outwards, loops), surface)| {
        let sense = logical(looks_outwards);
        let bounds = each(loops.iter().enumerate(), |(k, uses)| {
            let uses = each(uses, |used| {
                Ok(add!(file, "ORIENTED_EDGE('',*,*,{},{})", edges[used.edge], logical(used.forwards)))
            })?;
            let ring = add!(file, "EDGE_LOOP('',{})", List(&uses));
            Ok(add!(file, "{}('',{ring},{sense})", if k == 0 { "FACE_OUTER_BOUND" } else { "FACE_BOUND" }))
        })?;
        Ok(add!(file, "ADVANCED_FACE('',{},{surface},{sense})", List(&bounds)))
    })
}
