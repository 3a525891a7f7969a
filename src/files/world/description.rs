//! What a world file says, checked as far as that is possible without building it.

use std::path::Path;

use super::assets::{Assets, Cache, MAX_MENTIONS, Mention};
use super::fields::{Field, Place};
use super::{TrackEntry, land, syntax, terminal, track};
use crate::error::{Result, check_point};
use crate::files::input::{check_limit, fault};
use crate::terminal::Terminal;
use crate::terrain::{Edit, Terrain};
use crate::track::Road;
use crate::world::World;

const VERSION: f64 = 1.0;
const MAX_TRACKS: usize = 64;
const MAX_KILOMETRES: usize = 5000;
const MAX_SPANS: usize = 1_000_000;
const MAX_EDITS: usize = 100_000;
const KEYS: &[&str] = &[
    "version",
    "seed",
    "start",
    "terrain",
    "layer",
    "elevation",
    "scatter",
    "track",
    "terminal",
    "edit",
    "packed",
];

pub(super) struct Description {
    seed: u64,
    pub start_at: Option<[f64; 2]>,
    pub start_along: Option<f64>,
    terrain: Terrain,
    pub tracks: Vec<TrackEntry>,
    track_places: Vec<Place>,
    terminal: Option<(Terminal, Place)>,
    pub edits: Vec<Edit>,
    pub packed: usize,
    pub mentions: Vec<Mention>,
    pub cache: Cache,
}

impl Description {
    /// Reads `text`, with the files that it names taken from `cache` or from beside `from`.
    pub fn read(text: &str, from: &Path, cache: Cache) -> Result<Self> {
        let document = syntax::parse(text)?;
        let root = Field::root(text, document.as_table());
        check_version(root)?;
        let top = root.table(KEYS)?;
        let packed = top.list("packed", MAX_MENTIONS)?;
        let mut assets = Assets::new(from, packed.clone(), cache)?;
        let terrain = land::terrain(&top, &mut assets)?;
        let (mut tracks, mut track_places) = (Vec::new(), Vec::new());
        for table in top.list("track", MAX_TRACKS)? {
            let fields = table.table(track::KEYS)?;
            tracks.push(TrackEntry::read(&fields, &mut assets)?);
            track_places.push(fields.place());
        }
        let terminal =
            top.field("terminal").map(|table| terminal::read(table, &mut assets)).transpose()?;
        let (mut start_at, mut start_along) = (None, None);
        if let Some(table) = top.field("start") {
            let fields = table.table(&["at", "along"])?;
            match fields.one_of(&["at", "along"])? {
                ("at", at) => start_at = Some(fields.check(check_point("at", at.read()?))?),
                (_, along) if tracks.is_empty() && terminal.is_none() => {
                    return Err(along.fault("needs a track or a terminal to be along; use `at`"));
                }
                (_, along) => {
                    start_along = Some(fields.check(check_point("along", [along.read()?]))?[0])
                }
            }
        }
        Ok(Self {
            seed: top.get("seed")?.unwrap_or(0),
            start_at,
            start_along,
            terrain,
            tracks,
            track_places,
            terminal,
            edits: top
                .list("edit", MAX_EDITS)?
                .into_iter()
                .map(land::edit)
                .collect::<Result<_>>()?,
            packed: packed.len(),
            mentions: assets.mentions,
            cache: assets.cache,
        })
    }

    /// `text` is what this was read from.
    pub fn build(&self, text: &str) -> Result<World> {
        let builder = World::builder().seed(self.seed).terrain(self.terrain.clone());
        let builder = self.edits.iter().fold(builder, |builder, &edit| builder.edit(edit));
        // The terrain and the edits were checked as they were read.
        let mut world = match &self.terminal {
            Some((terminal, place)) => builder
                .terminal(terminal.clone())
                .build()
                .map_err(|error| place.blame(text, error))?,
            None => builder.build()?,
        };
        for (entry, place) in self.tracks.iter().zip(&self.track_places) {
            let added = entry.track().and_then(|track| world.add_track(track));
            added.and_then(|_| check_tracks(&world)).map_err(|error| place.blame(text, error))?;
        }
        Ok(world)
    }
}

/// Two short lines describe thousands of kilometres, so the tracks share what one of them may take.
fn check_tracks(world: &World) -> Result<()> {
    let paths = || world.tracks().filter_map(Road::path);
    let kilometres = paths().map(|path| path.length() / 1e3).sum::<f64>();
    check_limit(kilometres as usize, MAX_KILOMETRES, "km of track")?;
    check_limit(paths().map(|path| path.spans().len()).sum(), MAX_SPANS, "spans of track")
}

/// Comes before all else, since a newer file may have any keys.
fn check_version(root: Field) -> Result<()> {
    let Some(field) = root.children().find(|field| field.is_named("version")) else {
        return Err(fault("is not a world file: it needs `version = 1` above its first table"));
    };
    match field.read::<f64>() {
        Ok(VERSION) => Ok(()),
        Ok(newer) if newer > VERSION => Err(field.blame(fault(format_args!(
            "this world is of version {newer}, but Yonder {} reads only version {VERSION}; \
             get a newer Yonder",
            env!("CARGO_PKG_VERSION")
        )))),
        _ => Err(field.is_not(VERSION)),
    }
}
