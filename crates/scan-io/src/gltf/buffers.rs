//! The bytes of a glTF model, and the numbers that its accessors find in them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::accessor::{ComponentType, sparse::Sparse};
use gltf::json::validation::Checked::Valid;

use super::document::{Document, is_compression, item, needs_extension};
use crate::error::{Fault, quoted};
use crate::limits;
use crate::records::Scalar;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    contents: Vec<Cow<'a, [u8]>>,
    /// Where each buffer is in `contents`. Several may name one file, and one may have no data.
    places: Vec<Option<usize>>,
}

impl<'a> Buffers<'a> {
    pub fn load(document: &'a Document, mut chunk: Option<&'a [u8]>, model: Option<&Path>) -> Result<Self, Fault> {
        let mut contents = Vec::new();
        let mut places = Vec::new();
        let mut files = BTreeMap::new();
        for buffer in &document.buffers {
            let next = contents.len();
            let mut place = next;
            match buffer.uri.as_deref() {
                None => contents.extend(chunk.take().map(Cow::Borrowed)),
                Some(uri) if uri.starts_with("data:") => contents.push(embedded(uri)?.into()),
                Some(uri) => {
                    let file = beside(model, uri)?;
                    place = *files.entry(file.clone()).or_insert(next);
                    if place == next {
                        contents.push(std::fs::read(file).map_err(|error| unreadable(uri, error))?.into());
                    }
                }
            }
            if let Some(bytes) = contents.get(place) {
                limits::check_fits("bytes in a buffer", buffer.byte_length.0, 1, bytes.len() as u64)?;
            }
            places.push((place < contents.len()).then_some(place));
        }
        Ok(Self { document, contents, places })
    }

    pub fn stored_bytes(&self) -> u64 {
        self.contents.iter().map(|bytes| bytes.len() as u64).sum()
    }

    /// The elements of an accessor, which must have `N` components. Its count must have been held to a limit.
    pub fn values<const N: usize>(&self, index: usize) -> Result<Vec<[f64; N]>, Fault> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let scalar = match (&accessor.type_, &accessor.component_type) {
            (Valid(shape), Valid(component)) if shape.multiplicity() == N => scalar(component.0),
            _ => return Err(Fault::malformed(format!("accessor {index} has the wrong type for its use"))),
        };
        let count = accessor.count.0;
        let mut values = match accessor.buffer_view {
            Some(view) => self.elements(view.value(), accessor.byte_offset.unwrap_or_default().0, count, scalar)?,
            // The count is otherwise bounded by nothing in the file.
            None if accessor.sparse.is_some() && count <= self.stored_bytes() => vec![[0.0; N]; count as usize],
            None => return Err(self.no_data(format!("accessor {index}"))),
        };
        if let Some(sparse) = &accessor.sparse {
            self.substitute(sparse, scalar, &mut values)?;
        }
        if accessor.normalized && scalar != Scalar::Single {
            let largest =
                ((1_u64 << (8 * scalar.size() - usize::from(matches!(scalar, Scalar::Signed(_))))) - 1) as f64;
            values.as_flattened_mut().iter_mut().for_each(|value| *value = (*value / largest).max(-1.0));
        }
        Ok(values)
    }

    fn substitute<const N: usize>(&self, sparse: &Sparse, kind: Scalar, values: &mut [[f64; N]]) -> Result<(), Fault> {
        let damaged = || Fault::malformed("a sparse accessor names elements that it does not have");
        let Valid(component) = &sparse.indices.component_type else { return Err(damaged()) };
        let count = Some(sparse.count.0).filter(|&count| count <= values.len() as u64).ok_or_else(damaged)?;
        let Sparse { indices: at, values: new, .. } = sparse;
        let places = self.elements::<1>(at.buffer_view.value(), at.byte_offset.0, count, scalar(component.0))?;
        let changed = self.elements(new.buffer_view.value(), new.byte_offset.0, count, kind)?;
        for ([place], value) in places.into_iter().zip(changed) {
            *values.get_mut(place as usize).ok_or_else(damaged)? = value;
        }
        Ok(())
    }

    fn elements<const N: usize>(
        &self,
        index: usize,
        offset: u64,
        count: u64,
        scalar: Scalar,
    ) -> Result<Vec<[f64; N]>, Fault> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let buffer = view.buffer.value();
        let place = item(&self.places, buffer, "buffer")?.ok_or_else(|| self.no_data(format!("buffer {buffer}")))?;
        let size = N * scalar.size();
        let stride = view.byte_stride.map_or(size, |stride| stride.0.max(size));
        let length =
            count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride as u64).saturating_add(size as u64));
        let bytes = part(&self.contents[place], view.byte_offset.unwrap_or_default().0, view.byte_length.0)
            .and_then(|view| part(view, offset, length))
            .ok_or_else(|| Fault::malformed(format!("the data in buffer view {index} runs past its end")))?;
        let element = |bytes: &[u8]| std::array::from_fn(|k| scalar.decode(&bytes[k * scalar.size()..], false));
        Ok(bytes.chunks(stride).map(element).collect())
    }

    /// Some writers leave out the plain data, yet do not list their compression as required.
    fn no_data(&self, what: String) -> Fault {
        let compression = self.document.extensions_used.iter().find(|name| is_compression(name));
        compression.map_or_else(|| Fault::malformed(format!("{what} has no data")), |name| needs_extension(name))
    }
}

fn part(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
}

fn scalar(component: ComponentType) -> Scalar {
    match component {
        ComponentType::I8 | ComponentType::I16 => Scalar::Signed(component.size()),
        ComponentType::U8 | ComponentType::U16 | ComponentType::U32 => Scalar::Unsigned(component.size()),
        ComponentType::F32 => Scalar::Single,
    }
}

fn embedded(uri: &str) -> Result<Vec<u8>, Fault> {
    let data = uri.split_once(";base64,").and_then(|(_, data)| BASE64.decode(data).ok());
    data.ok_or_else(|| Fault::malformed("an embedded buffer is not valid base64"))
}

/// The file that a URI names, which must be in the model's folder or below, also once links are followed.
fn beside(model: Option<&Path>, uri: &str) -> Result<PathBuf, Fault> {
    let refusal = |cause: &str| Fault::malformed(format!("the buffer {} {cause}", quoted(uri.as_bytes())));
    let outside = || refusal("is not a file in the model's own folder or below");
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
    if uri.contains(':') || name.starts_with('/') || name.split('/').any(|step| step == "..") {
        return Err(outside());
    }
    let model = model.and_then(|model| model.canonicalize().ok()).filter(|model| model.is_file());
    let folder = model.as_deref().and_then(Path::parent);
    let folder = folder.ok_or_else(|| refusal("is a file of its own, which a stream has no folder for; use GLB"))?;
    // Some writers do not escape a percent sign.
    let file = folder.join(name).canonicalize().or_else(|_| folder.join(uri).canonicalize());
    Some(file.map_err(|error| unreadable(uri, error))?)
        .filter(|file| file.starts_with(folder) && file.is_file())
        .ok_or_else(outside)
}

fn unreadable(uri: &str, error: std::io::Error) -> Fault {
    std::io::Error::new(error.kind(), format!("cannot read its buffer {}: {error}", quoted(uri.as_bytes()))).into()
}
