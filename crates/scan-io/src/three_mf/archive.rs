//! The ZIP archive of a 3MF file, whose parts are named by the Open Packaging Conventions.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read};

use zip::ZipArchive;

use crate::detect::ARCHIVE;
use crate::error::{ErrorKind, Fault, quoted};
use crate::input::Input;
use crate::limits::Allowance;
use crate::stream;
use crate::xml::{self, Item};

const RELATIONSHIPS: &str = "_rels/.rels";
const USUAL_ROOT: &str = "3d/3dmodel.model";

pub(super) struct Archive {
    zip: ZipArchive<BufReader<Input>>,
    entries: BTreeMap<String, usize>,
    allowance: Allowance,
    pub unpacked_bytes: u64,
}

/// Names are the same whatever their case and escapes.
pub(super) fn part_name(path: &str) -> String {
    let name = percent_encoding::percent_decode_str(path).decode_utf8_lossy().replace('\\', "/").to_lowercase();
    name.trim_start_matches("./").trim_start_matches('/').to_owned()
}

impl Archive {
    pub fn open(input: Input) -> Result<Self, Fault> {
        let allowance = input.allowance;
        let zip = ZipArchive::new(BufReader::new(input)).map_err(damaged)?;
        let entries = (0..zip.len()).filter_map(|index| Some((part_name(zip.name_for_index(index)?), index))).collect();
        Ok(Self { zip, entries, allowance, unpacked_bytes: 0 })
    }

    /// The name of the part that holds the build.
    pub fn root(&mut self) -> Result<String, Fault> {
        let named = self.entries.contains_key(RELATIONSHIPS).then(|| self.parse(RELATIONSHIPS, model_target));
        let usual = self.entries.contains_key(USUAL_ROOT).then(|| USUAL_ROOT.to_owned());
        named.transpose()?.flatten().or(usual).ok_or(ErrorKind::UnknownFormat(ARCHIVE).into())
    }

    /// Unpacks a part for `parse`, and names it in any fault.
    pub fn parse<T>(&mut self, name: &str, parse: impl FnOnce(&str) -> Result<T, Fault>) -> Result<T, Fault> {
        let shown = quoted(name.as_bytes());
        let index = self.entries.get(name).ok_or_else(|| Fault::malformed(format!("the archive has no {shown}")))?;
        let entry = self.zip.by_index(*index).map_err(damaged)?;
        let size = entry.size();
        self.allowance.spend(size)?;
        self.unpacked_bytes += size;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize + 1).map_err(io::Error::from)?;
        if entry.take(size + 1).read_to_end(&mut bytes).map_err(damaged)? as u64 != size {
            return Err(damaged(format!("{shown} does not have the size that is declared")));
        }
        parse(&String::from_utf8_lossy(&stream::decoded(bytes))).map_err(|fault| match (fault.kind, fault.line) {
            (kind @ ErrorKind::Limit { .. }, _) | (kind, None) => kind.into(),
            (kind, Some(line)) => Fault::malformed(format!("in {shown}, line {line}: {kind}")),
        })
    }
}

fn model_target(relationships: &str) -> Result<Option<String>, Fault> {
    let mut target = None;
    xml::walk(relationships, |_, item| {
        if let Item::Tag(tag) = item
            && target.is_none()
            && tag.get("Type")?.is_some_and(|kind| kind.ends_with("/3dmodel"))
        {
            target = Some(part_name(&tag.text("Target")?));
        }
        Ok(())
    })?;
    Ok(target)
}

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::malformed(format!("the ZIP archive is damaged or cut short: {error}"))
}
