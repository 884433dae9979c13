//! IGES 5.3: B-spline surfaces (entity 128), trimmed (144) by curves on them (142) made of B-splines (102, 126).

use std::fmt::{Display, Write as _};
use std::io::{self, BufWriter, Write};

use bspline_core::{Curve, Surface};

use super::Real;
use crate::{Model, Unit};

/// Status numbers: standing alone, part of another entity, and such a part in parameter space.
const INDEPENDENT: &str = "00000000";
const DEPENDENT: &str = "00010000";
const PARAMETRIC: &str = "00010500";

/// Lines are numbered in seven digits.
const MOST_LINES: usize = 9_999_999;

impl Model {
    /// Writes IGES 5.3, one surface for each face. It records no shared edges, so a CAD system has to sew them.
    ///
    /// IGES has no escapes, so the name is cut to 60 characters and those outside ASCII become `_`. The output is
    /// buffered.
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
    if entities.parameter_lines > MOST_LINES {
        return Err(io::Error::other("the model is too large for IGES; write STEP instead"));
    }

    let mut out = BufWriter::with_capacity(1 << 17, out);
    let global = global_section(model);
    writeln!(out, "{:72}S{:7}", "B-spline model", 1)?;
    global.iter().zip(1..).try_for_each(|(line, number)| writeln!(out, "{line:72}G{number:7}"))?;
    out.write_all(entities.directory.as_bytes())?;
    out.write_all(entities.parameters.as_bytes())?;
    writeln!(
        out,
        "S{:7}G{:7}D{:7}P{:7}{:40}T{:7}",
        1,
        global.len(),
        2 * entities.count,
        entities.parameter_lines,
        "",
        1
    )?;
    out.flush()
}

fn global_section(model: &Model) -> Vec<String> {
    let text = |text: &str| format!("{}H{text}", text.len());
    let name: String = model.name().chars().take(60).map(|c| if matches!(c, ' '..='~') { c } else { '_' }).collect();
    let name = text(if name.is_empty() { "resurf" } else { &name });
    let date = text("19700101.000000");
    let (flag, unit) = match model.unit() {
        Unit::Inch => (1, "INCH"),
        Unit::Millimetre => (2, "MM"),
        Unit::Foot => (4, "FT"),
        Unit::Metre => (6, "M"),
        Unit::Micrometre => (9, "UM"),
        Unit::Centimetre => (10, "CM"),
    };
    let largest = model
        .faces()
        .iter()
        .flat_map(|face| face.surface.control_points())
        .map(|p| p.coords.amax())
        .fold(0.0, f64::max);
    let mut record = Record::new(72);
    record.extend(["1H,", "1H;", &name, &name, "6Hresurf", "6Hresurf", "32", "38", "6", "308", "15", &name, "1."]);
    record.extend([&flag.to_string(), &text(unit), "1", "1.", &date]);
    record.extend([model.uncertainty(), largest].map(Real));
    // No author or organization; version 11 is IGES 5.3.
    record.extend(["", "", "11", "0", &date]);
    record.finish()
}

/// Comma-separated values, filled into lines without splitting any.
struct Record {
    width: usize,
    lines: Vec<String>,
    line: String,
}

impl Record {
    fn new(width: usize) -> Self {
        Self { width, lines: Vec::new(), line: String::new() }
    }

    fn extend(&mut self, values: impl IntoIterator<Item: Display>) {
        for value in values {
            let before = self.line.len();
            _ = write!(self.line, "{value},");
            if self.line.len() > self.width {
                self.lines.push(self.line.drain(..before).collect());
            }
        }
    }

    fn finish(mut self) -> Vec<String> {
        self.line.pop();
        self.lines.push(self.line + ";");
        self.lines
    }
}

#[derive(Default)]
struct Entities {
    directory: String,
    parameters: String,
    count: usize,
    parameter_lines: usize,
}

impl Entities {
    /// Returns the entity's pointer: the number of its first directory line.
    fn add(&mut self, kind: usize, status: &str, fill: impl FnOnce(&mut Record)) -> usize {
        let mut record = Record::new(64);
        record.extend([kind]);
        fill(&mut record);
        let lines = record.finish();
        let pointer = 2 * self.count + 1;
        let first = self.parameter_lines + 1;
        _ = writeln!(self.directory, "{kind:8}{first:8}{0:8}{0:8}{0:8}{0:8}{0:8}{0:8}{status}D{pointer:7}", 0);
        _ = writeln!(self.directory, "{kind:8}{0:8}{0:8}{1:8}{0:8}{2:24}{0:8}D{3:7}", 0, lines.len(), "", pointer + 1);
        for (line, number) in lines.iter().zip(first..) {
            _ = writeln!(self.parameters, "{line:64} {pointer:7}P{number:7}");
        }
        self.count += 1;
        self.parameter_lines += lines.len();
        pointer
    }

    fn surface(&mut self, surface: &Surface, status: &str) -> usize {
        let (u, v) = (surface.u_knots(), surface.v_knots());
        self.add(128, status, |record| {
            // Open, polynomial and not periodic.
            record.extend([u.count() - 1, v.count() - 1, u.degree(), v.degree(), 0, 0, 1, 0, 0]);
            record.extend(u.knots().iter().chain(v.knots()).map(|&knot| Real(knot)));
            record.extend(surface.control_points().iter().map(|_| "1."));
            record.extend(surface.transposed().control_points().iter().flat_map(|p| [p.x, p.y, p.z]).map(Real));
            record.extend(u.domain().into_iter().chain(v.domain()).map(Real));
        })
    }

    fn curve(&mut self, curve: &Curve, status: &str) -> usize {
        let knots = curve.knots();
        let planar = usize::from(status == PARAMETRIC);
        self.add(126, status, |record| {
            record.extend([knots.count() - 1, knots.degree(), planar, 0, 1, 0]);
            record.extend(knots.knots().iter().map(|&knot| Real(knot)));
            record.extend(curve.control_points().iter().map(|_| "1."));
            record.extend(curve.control_points().iter().flat_map(|p| [p.x, p.y, p.z]).map(Real));
            record.extend(knots.domain().into_iter().chain([0.0, 0.0, planar as f64]).map(Real));
        })
    }

    fn composite<'a>(&mut self, curves: impl Iterator<Item = &'a Curve>, status: &str) -> usize {
        let parts: Vec<usize> = curves.map(|curve| self.curve(curve, status)).collect();
        self.add(102, status, |record| record.extend([parts.len()].iter().chain(&parts)))
    }
}
