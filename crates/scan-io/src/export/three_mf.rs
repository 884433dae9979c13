//! Writes 3MF.

use std::io::{self, BufWriter, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::{Export, invalid};
use crate::builder::is_finite;
use crate::three_mf::UNITS;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;
const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rel0" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;
const NAMESPACE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
/// No vertex or triangle takes more.
const LONGEST_LINE: u64 = 100;

impl Export<'_> {
    /// Writes the triangles as 3MF, with all digits and [the unit](Self::metres_per_unit).
    ///
    /// A closed mesh is an object of the type `model`, and any other a `surface`. Triangles with a repeated corner
    /// are left out, as the format forbids them.
    ///
    /// # Errors
    ///
    /// If there are no triangles, a point is not finite, 3MF has no such unit, the lists do not match, or `out` fails.
    pub fn write_3mf(&self, out: impl Write) -> io::Result<()> {
        let mut out = self.checked(out)?;
        let triangles: Vec<_> = self.triangles.iter().copied().filter(|[a, b, c]| a != b && b != c && c != a).collect();
        if triangles.is_empty() || !self.points.iter().all(is_finite) {
            return Err(invalid("3MF holds triangles with finite corners, and no bare points".into()));
        }
        let unit = UNITS.iter().find(|(_, metres)| *metres == self.unit());
        let (unit, _) = unit.ok_or_else(|| invalid(format!("3MF has no unit of {} m", self.unit())))?;

        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        let options = options.last_modified_time(DateTime::default());
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, text) in [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS)] {
            archive.start_file(name, options)?;
            writeln!(archive, "{DECLARATION}\n{text}")?;
        }
        let is_large = LONGEST_LINE * (self.points.len() + triangles.len()) as u64 > u64::from(u32::MAX);
        archive.start_file("3D/3dmodel.model", options.large_file(is_large))?;
        self.write_model(BufWriter::new(&mut archive), unit, &triangles)?;
        out.write_all(archive.finish()?.get_ref())?;
        out.flush()
    }

    fn write_model(&self, mut out: impl Write, unit: &str, triangles: &[[u32; 3]]) -> io::Result<()> {
        let kind = if is_closed(triangles) { "model" } else { "surface" };
        writeln!(out, "{DECLARATION}\n<model unit=\"{unit}\" xml:lang=\"en-US\" xmlns=\"{NAMESPACE}\">")?;
        writeln!(out, r#"<resources><object id="1" type="{kind}"><mesh><vertices>"#)?;
        for point in self.points {
            writeln!(out, r#"<vertex x="{:?}" y="{:?}" z="{:?}"/>"#, point.x, point.y, point.z)?;
        }
        writeln!(out, "</vertices><triangles>")?;
        for [a, b, c] in triangles {
            writeln!(out, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#)?;
        }
        writeln!(out, r#"</triangles></mesh></object></resources><build><item objectid="1"/></build></model>"#)?;
        out.flush()
    }
}

/// Whether each edge is run along once each way.
fn is_closed(triangles: &[[u32; 3]]) -> bool {
    let mut sides: Vec<_> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    sides.sort_unstable();
    sides.windows(2).all(|pair| pair[0] != pair[1]) && sides.iter().all(|&[a, b]| sides.binary_search(&[b, a]).is_ok())
}
