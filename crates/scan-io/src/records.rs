//! Rows of typed values, as PLY and PCD store their points.

use crate::builder::Builder;
use crate::error::Fault;
use crate::stream::Stream;
use crate::words::Words;

const BATCH_BYTES: usize = 1 << 17;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

impl Scalar {
    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Single => 4,
            Self::Double => 8,
        }
    }

    /// The value at the start of `bytes`.
    #[inline(always)]
    pub fn decode(self, bytes: &[u8], big_endian: bool) -> f64 {
        match self {
            Self::Single => f32::from_bits(bits::<4>(bytes, big_endian) as u32).into(),
            Self::Double => f64::from_bits(bits::<8>(bytes, big_endian)),
            Self::Signed(size) | Self::Unsigned(size) => {
                let raw = match size {
                    1 => bits::<1>(bytes, big_endian),
                    2 => bits::<2>(bytes, big_endian),
                    4 => bits::<4>(bytes, big_endian),
                    _ => bits::<8>(bytes, big_endian),
                };
                let spare = 64 - 8 * size;
                if self == Self::Signed(size) { ((raw << spare) as i64 >> spare) as f64 } else { raw as f64 }
            }
        }
    }
}

#[inline(always)]
fn bits<const SIZE: usize>(bytes: &[u8], big_endian: bool) -> u64 {
    let mut padded = [0; 8];
    padded[..SIZE].copy_from_slice(&bytes[..SIZE]);
    if big_endian { u64::from_be_bytes(padded) >> (64 - 8 * SIZE) } else { u64::from_le_bytes(padded) }
}

/// Which of a row's fields are the position, the normal and a splat's opacity.
pub(crate) struct Roles {
    pub position: [usize; 3],
    pub normal: Option<[usize; 3]>,
    opacity: Option<usize>,
}

impl Roles {
    /// From the fields' names in lower case.
    pub fn find(names: &[&[u8]]) -> Result<Self, Fault> {
        let find = |prefix: &str| {
            let [x, y, z] =
                b"xyz".map(|axis| names.iter().position(|n| n.split_last() == Some((&axis, prefix.as_bytes()))));
            Some([x?, y?, z?])
        };
        let position = find("").ok_or_else(|| Fault::malformed("the header does not give the points an x, y and z"))?;
        // Only in a file of splats, which have scales, is the opacity known to be a logit.
        let opacity = names.iter().position(|&name| name == b"opacity").filter(|_| names.contains(&&b"scale_0"[..]));
        Ok(Self { position, normal: find("n").or_else(|| find("normal_")), opacity })
    }

    #[inline]
    pub fn add(&self, value: impl Fn(usize) -> f64, builder: &mut Builder) {
        builder.points.push(self.position.map(&value).into());
        builder.normals.extend(self.normal.map(|fields| nalgebra::Vector3::from(fields.map(&value))));
        builder.opacities.extend(self.opacity.map(&value));
    }

    /// Reads a line of text whose field `k` has `lengths(k, words)` values. Unused fields are not parsed.
    #[inline]
    pub fn add_line(
        &self,
        line: &[u8],
        values: &mut [f64],
        length: impl Fn(usize, &mut Words) -> Result<u64, Fault>,
        builder: &mut Builder,
    ) -> Result<(), Fault> {
        let mut words = Words(line);
        for (field, value) in values.iter_mut().enumerate() {
            let used = self.position.contains(&field)
                || self.normal.is_some_and(|normal| normal.contains(&field))
                || self.opacity == Some(field);
            for k in 0..length(field, &mut words)? {
                if used && k == 0 { *value = words.number()? } else { _ = words.word()? }
            }
        }
        self.add(|field| values[field], builder);
        Ok(())
    }

    /// Reads `count` binary rows of `stride` bytes, given each field's type and offset.
    pub fn add_rows(
        &self,
        stream: &mut Stream,
        (count, stride): (usize, usize),
        fields: &[(Scalar, usize)],
        big_endian: bool,
        builder: &mut Builder,
    ) -> Result<(), Fault> {
        let batch = BATCH_BYTES.div_ceil(stride);
        for first in (0..count).step_by(batch) {
            let rows = stream.take(batch.min(count - first) * stride)?.chunks_exact(stride);
            extend(&mut builder.points, rows.clone(), self.position.map(|k| fields[k]), big_endian);
            if let Some((scalar, offset)) = self.opacity.map(|k| fields[k]) {
                builder.opacities.extend(rows.clone().map(|row| scalar.decode(&row[offset..], big_endian)));
            }
            if let Some(normal) = self.normal {
                extend(&mut builder.normals, rows, normal.map(|k| fields[k]), big_endian);
            }
        }
        Ok(())
    }
}

fn extend<T: From<[f64; 3]>>(
    out: &mut Vec<T>,
    rows: std::slice::ChunksExact<u8>,
    fields: [(Scalar, usize); 3],
    big_endian: bool,
) {
    let [(a, x), (b, y), (c, z)] = fields;
    // Literal types let the compiler specialise the two common layouts.
    macro_rules! decode {
        ($a:expr, $b:expr, $c:expr, $big:expr) => {
            out.extend(rows.map(|row| {
                T::from([$a.decode(&row[x..], $big), $b.decode(&row[y..], $big), $c.decode(&row[z..], $big)])
            }))
        };
    }
    use Scalar::{Double, Single};
    match (a, b, c, big_endian) {
        (Single, Single, Single, false) => decode!(Single, Single, Single, false),
        (Double, Double, Double, false) => decode!(Double, Double, Double, false),
        _ => decode!(a, b, c, big_endian),
    }
}
