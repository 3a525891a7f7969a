//! The tracks as they are being edited: the world that they make, their history, and saving them.

use std::collections::VecDeque;
use std::path::Path;
use std::rc::Rc;

use yonder::files::{TrackEntry, WorldFile};
use yonder::track::Road;
use yonder::{Result, World};

use crate::window::reload::{Stamp, stamp};

/// The oldest steps are forgotten once the history has this many, or holds this many nodes.
const HISTORY: (usize, usize) = (1000, 2_000_000);

/// A node of a track. A track with no nodes is selected as its node 0.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Selection {
    pub track: usize,
    pub node: usize,
}

#[derive(Clone)]
struct Slot {
    entry: Rc<TrackEntry>,
    /// Its number in the file as that was opened.
    origin: Option<usize>,
}

impl PartialEq for Slot {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.entry, &other.entry)
    }
}

#[derive(Clone)]
struct State {
    slots: Vec<Slot>,
    selection: Selection,
}

pub struct Draft {
    /// As it was opened. Every save starts from it, so that undoing also brings comments back.
    file: WorldFile,
    world: World,
    state: State,
    past: VecDeque<State>,
    future: Vec<State>,
    /// Whether the last of `past` is the start of a drag that is still going on.
    is_in_gesture: bool,
    opened: Vec<Slot>,
    saved: Vec<Slot>,
    /// The file as it was last read or written.
    stamp: Option<Stamp>,
    has_new_world: bool,
}

impl Draft {
    pub fn new(file: WorldFile) -> Result<Self> {
        let slot = |(index, entry): (usize, &TrackEntry)| Slot {
            entry: Rc::new(entry.clone()),
            origin: Some(index),
        };
        let slots: Vec<Slot> = file.tracks().iter().enumerate().map(slot).collect();
        Ok(Self {
            world: file.build()?,
            stamp: file.path().and_then(stamp),
            file,
            past: VecDeque::new(),
            future: Vec::new(),
            is_in_gesture: false,
            opened: slots.clone(),
            saved: slots.clone(),
            state: State { slots, selection: Selection::default() },
            has_new_world: true,
        })
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    /// The world, if it has changed since this was last asked.
    pub fn take_new_world(&mut self) -> Option<World> {
        std::mem::take(&mut self.has_new_world).then(|| self.world.clone())
    }

    pub fn tracks(&self) -> impl Iterator<Item = (&TrackEntry, &Road)> {
        self.state.slots.iter().map(|slot| &*slot.entry).zip(self.world.tracks())
    }

    pub fn selection(&self) -> Selection {
        self.state.selection
    }

    /// The selected track; `None` if the world has none.
    pub fn selected(&self) -> Option<(&TrackEntry, &Road)> {
        self.tracks().nth(self.state.selection.track)
    }

    pub fn select(&mut self, selection: Selection) {
        let track = selection.track.min(self.state.slots.len().saturating_sub(1));
        let nodes = self.state.slots.get(track).map_or(0, |slot| slot.entry.nodes.len());
        self.state.selection =
            Selection { track, node: selection.node.min(nodes.saturating_sub(1)) };
    }

    /// Changes the selected track, or nothing if the result cannot be built. Until
    /// [`end_gesture`](Self::end_gesture), each call takes the place of the last.
    pub fn change(&mut self, edit: impl FnOnce(&mut TrackEntry)) -> Result<()> {
        let index = self.state.selection.track;
        let start = self.past.back().filter(|_| self.is_in_gesture).unwrap_or(&self.state);
        let Some(slot) = start.slots.get(index) else { return Ok(()) };
        let mut entry = (*slot.entry).clone();
        edit(&mut entry);
        self.world.replace_track(index, entry.track()?)?;
        if !self.is_in_gesture {
            self.remember();
        }
        (self.is_in_gesture, self.has_new_world) = (true, true);
        self.state.slots[index].entry = Rc::new(entry);
        self.select(self.state.selection);
        Ok(())
    }

    pub fn end_gesture(&mut self) {
        self.is_in_gesture = false;
    }

    pub fn add_track(&mut self, entry: TrackEntry) -> Result<()> {
        let track = self.world.add_track(entry.track()?)?;
        self.remember();
        self.state.slots.push(Slot { entry: Rc::new(entry), origin: None });
        self.select(Selection { track, node: 0 });
        Ok(())
    }

    pub fn remove_track(&mut self) -> Result<()> {
        let track = self.state.selection.track;
        self.world.remove_track(track)?;
        self.remember();
        self.state.slots.remove(track);
        self.select(Selection { track, node: 0 });
        Ok(())
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self) -> Result<()> {
        let Some(earlier) = self.past.pop_back() else { return Ok(()) };
        self.future.push(self.state.clone());
        self.restore(earlier)
    }

    pub fn redo(&mut self) -> Result<()> {
        let Some(later) = self.future.pop() else { return Ok(()) };
        self.past.push_back(self.state.clone());
        self.restore(later)
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.state.slots != self.saved
    }

    /// Whether `path` holds something other than what was last read or written.
    pub fn is_foreign(&self, path: &Path) -> bool {
        stamp(path).is_some_and(|found| Some(found) != self.stamp)
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        let (mut file, slots) = (self.file.clone(), &self.state.slots);
        for (index, opened) in self.opened.iter().enumerate().rev() {
            match slots.iter().find(|slot| slot.origin == Some(index)) {
                Some(slot) if slot == opened => {}
                Some(slot) => file.set_track(index, &slot.entry)?,
                None => file.remove_track(index)?,
            }
        }
        for slot in slots.iter().filter(|slot| slot.origin.is_none()) {
            file.set_track(file.tracks().len(), &slot.entry)?;
        }
        file.save(path)?;
        (self.saved, self.stamp, self.is_in_gesture) = (slots.clone(), stamp(path), false);
        Ok(())
    }

    /// Makes the present a step to go back to.
    fn remember(&mut self) {
        self.past.push_back(self.state.clone());
        self.future.clear();
        (self.is_in_gesture, self.has_new_world) = (false, true);
        // A step holds its own copy of one track at most.
        let longest = self.state.slots.iter().map(|slot| slot.entry.nodes.len()).max();
        let steps = (HISTORY.1 / longest.unwrap_or(0).max(1)).clamp(1, HISTORY.0);
        self.past.drain(..self.past.len().saturating_sub(steps));
    }

    fn restore(&mut self, state: State) -> Result<()> {
        for (index, slot) in state.slots.iter().enumerate() {
            match self.state.slots.get(index) {
                Some(present) if present == slot => {}
                Some(_) => self.world.replace_track(index, slot.entry.track()?)?,
                None => _ = self.world.add_track(slot.entry.track()?)?,
            }
        }
        for index in (state.slots.len()..self.state.slots.len()).rev() {
            self.world.remove_track(index)?;
        }
        (self.state, self.is_in_gesture, self.has_new_world) = (state, false, true);
        Ok(())
    }
}
