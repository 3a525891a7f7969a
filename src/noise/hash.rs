//! Stateless hashing, from which every seeded choice is drawn. The finaliser is SplitMix64's.

/// Scrambles the bits of `value`, one to one.
#[inline]
fn mix(mut value: u64) -> u64 {
    value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}

/// Random bits that depend on the seed and on every word, in order.
#[inline]
pub(crate) fn hash<const N: usize>(seed: u64, words: [i64; N]) -> u64 {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    words.iter().fold(mix(seed.wrapping_add(GOLDEN)), |state, &word| {
        mix(state.wrapping_add(GOLDEN) ^ word as u64)
    })
}

/// Random bits for a cell of a grid, in a third of the time. `key` must itself be a hash.
#[inline]
pub(crate) fn hash_cell(key: u64, column: i64, row: i64) -> u64 {
    let column = (column as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    mix(key ^ column ^ (row as u64).wrapping_mul(0xC2B2_AE3D_27D4_EB4F).rotate_left(32))
}

/// Maps random bits to a number from 0 up to, but not including, 1.
#[inline]
pub(crate) fn unit(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}
