//! Hashes and samples that look random, and are the same on every run.

/// The finalizer of SplitMix64.
pub(crate) fn mix(mut word: u64) -> u64 {
    word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// Up to `count` ascending indices below `len`, one from each equal stretch, jittered not to beat with scan lines.
pub(crate) fn scattered(len: usize, count: usize) -> impl Iterator<Item = usize> {
    let (len, count) = (len as u64, count.min(len) as u64);
    (0..count).map(move |i| {
        let (start, end) = (i * len / count, (i + 1) * len / count);
        (start + mix(i + 1) % (end - start)) as usize
    })
}
