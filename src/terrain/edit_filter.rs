//! A bit for each square of the map that an edit has ever touched, so that most queries learn in a
//! few nanoseconds that none is near. The map wraps every 65 km, which only costs a false alarm.

use std::sync::Arc;

use super::scatter_field::cell_index;
use crate::surface::Rect;

/// Metres along a square's side.
const SQUARE: f64 = 128.0;
const SIDE: i64 = 512;
const WORDS: usize = (SIDE * SIDE / 64) as usize;

#[derive(Clone, Default)]
pub(super) struct EditFilter(Option<Arc<[u64; WORDS]>>);

/// The first and the last square of `area`, each as a column and a row.
#[inline]
fn corners(area: &Rect) -> [[i64; 2]; 2] {
    let square = |[x, z]: [f64; 2]| [cell_index(x / SQUARE), cell_index(z / SQUARE)];
    [square(area.min), square(area.max)]
}

/// The word and the mask of a square's bit.
#[inline]
fn bit(column: i64, row: i64) -> (usize, u64) {
    let index = (row & (SIDE - 1)) * SIDE + (column & (SIDE - 1));
    (index as usize / 64, 1 << (index % 64))
}

impl EditFilter {
    pub fn mark(&mut self, area: &Rect) {
        let words = Arc::make_mut(self.0.get_or_insert_with(|| Arc::new([0; WORDS])));
        let [[west, north], [east, south]] = corners(area);
        for row in north..=south {
            (west..=east).map(|column| bit(column, row)).for_each(|(at, mask)| words[at] |= mask);
        }
    }

    /// False only if nothing that was marked touches `area`.
    #[inline]
    pub fn may_touch(&self, area: &Rect) -> bool {
        let Some(words) = &self.0 else { return false };
        let [[west, north], [east, south]] = corners(area);
        let is_set = |(at, mask): (usize, u64)| words[at] & mask != 0;
        (east - west).max(south - north) > 1
            || is_set(bit(west, north)) | is_set(bit(east, north))
            || is_set(bit(west, south)) | is_set(bit(east, south))
    }
}
