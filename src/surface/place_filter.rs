//! A bit for each square of the map that something has touched, so that most queries learn in a
//! few nanoseconds that nothing is near. The map wraps every 512 squares, which only costs a false
//! alarm.

use std::sync::Arc;

use super::Rect;

const SIDE: i64 = 512;
const WORDS: usize = (SIDE * SIDE / 64) as usize;

/// Its squares are `SQUARE` metres wide.
#[derive(Clone, Default)]
pub(crate) struct PlaceFilter<const SQUARE: u32>(Option<Arc<[u64; WORDS]>>);

/// The word and the mask of a square's bit.
#[inline]
fn bit(column: i64, row: i64) -> (usize, u64) {
    let index = (row & (SIDE - 1)) * SIDE + (column & (SIDE - 1));
    (index as usize / 64, 1 << (index % 64))
}

impl<const SQUARE: u32> PlaceFilter<SQUARE> {
    /// The first and the last square of `area`, each as a column and a row.
    #[inline]
    fn corners(area: &Rect) -> [[i64; 2]; 2] {
        // Shifting to positive numbers lets a cast round down, where `floor` would be a call.
        let square = |at: f64| (at / f64::from(SQUARE) + 1e9) as i64;
        [area.min.map(square), area.max.map(square)]
    }

    pub fn mark(&mut self, area: &Rect) {
        let words = Arc::make_mut(self.0.get_or_insert_with(|| Arc::new([0; WORDS])));
        let [[west, north], [east, south]] = Self::corners(area);
        for row in (north..=south).take(SIDE as usize) {
            for column in (west..=east).take(SIDE as usize) {
                let (at, mask) = bit(column, row);
                words[at] |= mask;
            }
        }
    }

    /// False only if nothing that was marked touches `area`.
    #[inline]
    pub fn may_touch(&self, area: &Rect) -> bool {
        let Some(words) = &self.0 else { return false };
        let [[west, north], [east, south]] = Self::corners(area);
        let is_set = |(at, mask): (usize, u64)| words[at] & mask != 0;
        (east - west).max(south - north) > 1
            || is_set(bit(west, north)) | is_set(bit(east, north))
            || is_set(bit(west, south)) | is_set(bit(east, south))
    }
}
