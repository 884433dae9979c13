//! VTK's XML formats: VTP, VTU and VTS.

use std::collections::BTreeMap;

use super::arrays::{Array, Storage};
use super::cells::{POLYGON, STRIP};
use super::piece::{Cells, Kinds, Piece};
use crate::builder::Builder;
use crate::error::Fault;
use crate::limits::{self, Allowance};
use crate::words::Words;
use crate::xml::{self, Item, Tag};

/// The sections of cells, the attributes that count them, and their type if they have only one.
const SECTIONS: [(&str, &str, Option<u8>); 3] = [
    ("Polys", "NumberOfPolys", Some(POLYGON)),
    ("Strips", "NumberOfStrips", Some(STRIP)),
    ("Cells", "NumberOfCells", None),
];
const CELL_ARRAYS: [&str; 3] = ["connectivity", "offsets", "types"];

/// A piece as the XML describes it.
#[derive(Default)]
struct Outline {
    points: u64,
    grid: Option<[u64; 3]>,
    /// For each of the `SECTIONS`.
    cells: [u64; 3],
    normals_name: Option<String>,
    /// By their section and role.
    arrays: BTreeMap<(String, String), Array>,
    /// The array whose text is being read.
    open: Option<(String, String)>,
}

pub(super) fn read(bytes: &[u8], allowance: Allowance) -> Result<Builder, Fault> {
    let (text, appended) = split_off_appended(bytes)?;
    let mut storage = Storage::new(appended, allowance);
    let mut outlines = Vec::<Outline>::new();
    xml::walk(&text, |parent, item| match (item, outlines.last_mut()) {
        (Item::Tag(tag), _) if tag.name() == "VTKFile" => {
            super::check_data_set(tag.text("type")?.as_bytes())?;
            storage.describe(&tag)
        }
        (Item::Tag(tag), _) if tag.name() == "AppendedData" => storage.describe_appended(&tag),
        (Item::Tag(tag), _) if tag.name() == "Piece" => {
            outlines.push(Outline::of(&tag)?);
            limits::check("pieces", outlines.len() as u64, limits::INSTANCES)
        }
        (item, Some(outline)) => outline.add(parent, item),
        _ => Ok(()),
    })?;
    let mut builder = Builder::default();
    for outline in outlines.iter().filter(|outline| outline.points > 0) {
        outline.load(&mut storage)?.add_to(&mut builder)?;
    }
    Ok(builder)
}

/// Appended data may be raw bytes, which are not XML. It starts after an underscore.
fn split_off_appended(bytes: &[u8]) -> Result<(std::borrow::Cow<'_, str>, &[u8]), Fault> {
    let Some(tag) = memchr::memmem::find(bytes, b"<AppendedData") else {
        return Ok((String::from_utf8_lossy(bytes), &[]));
    };
    let end = memchr::memmem::rfind(&bytes[tag..], b"</AppendedData");
    let end = tag + end.ok_or_else(|| Fault::cut_short("it ends inside `AppendedData`"))?;
    let mark = memchr::memchr(b'_', &bytes[tag..end]).map_or(end, |mark| tag + mark);
    let text = String::from_utf8_lossy(&bytes[..mark]) + String::from_utf8_lossy(&bytes[end..]);
    Ok((text, &bytes[end.min(mark + 1)..end]))
}

impl Outline {
    fn of(tag: &Tag) -> Result<Self, Fault> {
        let count = |name: &str| if tag.get(name)?.is_some() { tag.number::<u64>(name) } else { Ok(0) };
        let mut outline = Self { points: count("NumberOfPoints")?, ..Self::default() };
        for (cells, (_, attribute, _)) in outline.cells.iter_mut().zip(SECTIONS) {
            *cells = count(attribute)?;
        }
        if let Some(extent) = tag.get("Extent")? {
            let mut ends = Words(extent.as_bytes());
            let mut size = || Ok::<_, Fault>((1.0 - (ends.integer()? as f64 - ends.integer()? as f64)) as u64);
            let grid = [size()?, size()?, size()?];
            outline.points = grid.into_iter().fold(1, u64::saturating_mul);
            outline.grid = Some(grid);
        }
        Ok(outline)
    }

    fn add(&mut self, parent: &str, item: Item) -> Result<(), Fault> {
        match item {
            Item::Tag(tag) if tag.name() == "PointData" => self.normals_name = tag.get("Normals")?.map(Into::into),
            Item::Tag(tag) if tag.name() == "DataArray" => {
                let name = tag.get("Name")?.unwrap_or_default();
                let role = match parent {
                    "Points" => Some("points"),
                    "PointData" => (self.normals_name.as_deref() == Some(&name)).then_some("normals"),
                    _ if SECTIONS.iter().any(|section| section.0 == parent) => {
                        CELL_ARRAYS.into_iter().find(|role| role.eq_ignore_ascii_case(&name))
                    }
                    _ => None,
                };
                self.open = role.map(|role| (parent.to_owned(), role.to_owned()));
                if let Some(key) = &self.open {
                    self.arrays.insert(key.clone(), Array::of(&tag)?);
                }
            }
            Item::Text(text) if parent == "DataArray" => {
                if let Some(array) = self.open.as_ref().and_then(|key| self.arrays.get_mut(key)) {
                    array.text.extend(text.as_bytes());
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn load(&self, storage: &mut Storage) -> Result<Piece, Fault> {
        let find = |section: &str, role: &str| self.arrays.get(&(section.to_owned(), role.to_owned()));
        let normals = find("PointData", "normals").map(|array| storage.values(array)).transpose()?.unwrap_or_default();
        let mut values = |section: &str, role: &str, count: u64| {
            let array = find(section, role).ok_or_else(|| Fault::malformed(format!("`{section}` has no {role}")))?;
            let values = storage.values(array)?;
            match values.len() as u64 {
                found if found == count => Ok(values),
                found => Err(Fault::malformed(format!("the {role} of `{section}` are {found} numbers, not {count}"))),
            }
        };
        let points = values("Points", "points", self.points.saturating_mul(3))?;
        let mut cells = Vec::new();
        for ((section, _, kind), count) in SECTIONS.into_iter().zip(self.cells).filter(|&(_, count)| count > 0) {
            let ends = values(section, "offsets", count)?;
            let corners = values(section, "connectivity", ends[ends.len() - 1] as u64)?;
            let kinds = match kind {
                Some(kind) => Kinds::All(kind),
                None => Kinds::Each(values(section, "types", count)?),
            };
            cells.push((Cells { ends, corners }, kinds));
        }
        Ok(Piece { points, normals, cells, grid: self.grid })
    }
}
