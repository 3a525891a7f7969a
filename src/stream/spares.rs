//! The memory of dropped chunks, kept for later ones as far as the budget has room.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use super::ChunkKey;
use super::chunk::Parcel;

/// How many of the newest are searched for one of the right size.
const SEARCHED: usize = 64;

#[derive(Default)]
pub(super) struct Spares(Mutex<Shelf>);

#[derive(Default)]
struct Shelf {
    /// Oldest first, each with its layer and its size.
    parcels: VecDeque<(u32, usize, Box<Parcel>)>,
    bytes: usize,
    room: usize,
}

impl Shelf {
    fn trim(&mut self) {
        while self.bytes > self.room
            && let Some((_, bytes, _)) = self.parcels.pop_front()
        {
            self.bytes -= bytes;
        }
    }
}

impl Spares {
    /// Frees what is over `room` bytes, and gives the bytes that are kept.
    pub fn set_room(&self, room: usize) -> usize {
        let mut shelf = self.0.lock();
        shelf.room = room;
        shelf.trim();
        shelf.bytes
    }

    pub fn put(&self, parcel: Box<Parcel>) {
        let bytes = parcel.data.capacity_bytes() + size_of::<Parcel>();
        let mut shelf = self.0.lock();
        shelf.parcels.push_back((parcel.key.layer, bytes, parcel));
        shelf.bytes += bytes;
        shelf.trim();
    }

    /// An empty parcel for a chunk of about `bytes`. A far larger one is left alone, or in time
    /// every buffer would be as large as the largest chunk.
    pub fn take(self: &Arc<Self>, key: ChunkKey, bytes: usize) -> Box<Parcel> {
        let mut shelf = self.0.lock();
        let newest = (0..shelf.parcels.len()).rev().take(SEARCHED);
        let of_layer = newest.filter(|&at| shelf.parcels[at].0 == key.layer);
        let of_size = |least: usize| {
            let sizes = least..=bytes.saturating_add(size_of::<Parcel>()).saturating_mul(4);
            of_layer.clone().find(|&at| sizes.contains(&shelf.parcels[at].1))
        };
        // Growing a small one is the second choice, or in time all would have grown.
        let (found, first) = (of_size(bytes / 2).or_else(|| of_size(0)), of_layer.clone().next());
        // A new buffer takes the place of one that is too large, or else of the oldest, so that
        // those that fit nothing do not pile up.
        let removed = match found.or(first) {
            Some(at) => shelf.parcels.swap_remove_back(at),
            None => shelf.parcels.pop_front(),
        };
        shelf.bytes -= removed.as_ref().map_or(0, |(_, size, _)| *size);
        shelf.room = shelf.room.saturating_sub(bytes);
        shelf.trim();
        drop(shelf);

        let fresh = || Box::new(Parcel { home: Arc::downgrade(self), ..Parcel::default() });
        let mut parcel = found.and(removed).map_or_else(fresh, |(.., parcel)| parcel);
        parcel.key = key;
        parcel.data.clear();
        parcel
    }
}
