//! Lehmann's LZF compression, which PCD uses.

/// Three bytes of input give at most 264 of output.
pub(crate) const MOST_EXPANSION: u64 = 88;

/// `None` unless `packed` is valid and expands to exactly `size` bytes.
pub(crate) fn decompress(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut out = Vec::with_capacity(size);
    while let Some(&control) = packed.split_off_first() {
        let control = usize::from(control);
        if control < 32 {
            out.extend_from_slice(packed.split_off(..=control)?);
        } else {
            let extra = if control >> 5 == 7 { *packed.split_off_first()? } else { 0 };
            let length = (control >> 5) + usize::from(extra) + 2;
            let back = ((control & 31) << 8) + usize::from(*packed.split_off_first()?) + 1;
            let from = out.len().checked_sub(back)?;
            // The copy may overlap its own output.
            (from..from + length).for_each(|k| out.push(out[k]));
        }
        if out.len() > size {
            return None;
        }
    }
    (out.len() == size).then_some(out)
}
