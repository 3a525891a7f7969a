//! World files: a whole world in TOML.

mod assets;
mod course;
mod description;
mod fields;
mod land;
mod lineage;
mod rewrite;
mod syntax;
mod terminal;
mod track;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml_edit::{Table, Value};

use super::input::{MIB, fault, folder_of, in_file, quoted, read_bytes};
use super::text::{Storage, decode};
use super::write_whole;
use crate::error::{Error, Result, check_range};
use crate::path::Node;
use crate::terrain::Edit;
use crate::world::World;
use assets::{Cache, Mention};
use description::Description;
use rewrite::Layout;
pub use track::TrackEntry;

/// The largest world file. Only packed files come near it.
const MAX_BYTES: u64 = 256 * MIB;

/// A world file, as `docs/world-files.md` describes it: its text, and what that says.
///
/// Each change is made in the text, and keeps every comment. One that fails changes nothing.
///
/// ```
/// use yonder::files::WorldFile;
/// use yonder::terrain::Edit;
///
/// let mut file = WorldFile::preset("marble")?;
/// let mut world = file.build()?;
/// world.add_edit(Edit::flatten([0.0, 0.0], 50.0, 20.0))?;
/// file.set_edits(world.edits().into_iter().map(|(_, edit)| edit))?;
/// assert_eq!(WorldFile::parse(file.text())?.build()?.ground(0.0, 0.0)?.height, 20.0);
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Clone)]
pub struct WorldFile {
    text: Arc<str>,
    storage: Storage,
    path: Option<PathBuf>,
    description: Arc<Description>,
}

impl WorldFile {
    /// The names that [`preset`](Self::preset) knows.
    pub const PRESETS: &[&str] = &["marble", "track", "terminal"];

    /// One of the built-in worlds.
    pub fn preset(name: &str) -> Result<Self> {
        Self::parse(match name {
            "marble" => include_str!("presets/marble.toml"),
            "track" => include_str!("presets/track.toml"),
            "terminal" => include_str!("presets/terminal.toml"),
            _ => {
                let (name, known) = (quoted(name), Self::PRESETS.join(", "));
                return Err(Error::invalid(
                    "preset",
                    format_args!("is {name}; it must be one of {known}"),
                ));
            }
        })
    }

    /// Reads a world file of up to 256 MiB, and the files that it names.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (text, storage) = in_file(path, || decode(&read_bytes(path, MAX_BYTES)?))?;
        Self::new(text, storage, Some(path.into()), Cache::default())
    }

    /// Reads the text of a world file. The files that it names are taken from the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        let (text, storage) = decode(text.as_bytes())?;
        Self::new(text, storage, None, Cache::default())
    }

    fn new(text: String, storage: Storage, path: Option<PathBuf>, cache: Cache) -> Result<Self> {
        // Or the first table that needs noise would be blamed for a wrong `YONDER_SIMD`.
        crate::noise::simd_level()?;
        let description = named(path.as_deref(), || {
            if text.len() as u64 > MAX_BYTES {
                return Err(fault(format_args!("is over the limit of {} MiB", MAX_BYTES / MIB)));
            }
            Description::read(&text, path.as_deref().unwrap_or(Path::new("")), cache)
        })?;
        Ok(Self { text: text.into(), storage, path, description: Arc::new(description) })
    }

    /// Builds the world. A track or terminal that cannot work is found only now.
    pub fn build(&self) -> Result<World> {
        named(self.path(), || self.description.build(&self.text))
    }

    /// The text, with `\n` line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where it was read from or last saved to.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The point on the map at which it asks a player to start, if it names one.
    pub fn start_at(&self) -> Option<[f64; 2]> {
        self.description.start_at
    }

    /// The station at which it asks a player to start, if it names one.
    pub fn start_along(&self) -> Option<f64> {
        self.description.start_along
    }

    /// Its tracks, in the order that the world has them.
    pub fn tracks(&self) -> &[TrackEntry] {
        &self.description.tracks
    }

    /// Changes the seed.
    pub fn set_seed(&mut self, seed: u64) -> Result<()> {
        let value = i64::try_from(seed).map_or_else(|_| seed.to_string().into(), Value::from);
        self.change(|top| rewrite::set(top, "seed", Some(value)))
    }

    /// Makes these its edits, up to 100,000. Those that it has already stay as they are written.
    pub fn set_edits(&mut self, edits: impl IntoIterator<Item = Edit>) -> Result<()> {
        let (old, new) = (self.description.clone(), Vec::from_iter(edits));
        new.iter().try_for_each(Edit::check)?;
        self.change(|top| rewrite::list(top, "edit", &old.edits, &new, Layout::Tables))
    }

    /// Writes the public fields of `entry` to the track at `index`, or to a new one if `index` is
    /// the number of tracks. Only what differs is rewritten, node by node.
    pub fn set_track(&mut self, index: usize, entry: &TrackEntry) -> Result<()> {
        let count = self.tracks().len();
        check_range("index", index, 0..=count)?;
        entry.nodes.iter().try_for_each(Node::check)?;
        let old = self.tracks().get(index).cloned();
        self.change(|top| {
            if old.is_none() {
                append(top, "track", count, 1);
            }
            if let Some(table) = rewrite::table_at(top, "track", index) {
                entry.write(&old.unwrap_or_else(TrackEntry::blank), table);
            }
        })
    }

    /// Removes a track. Later ones move down.
    pub fn remove_track(&mut self, index: usize) -> Result<()> {
        let count = self.tracks().len();
        if index >= count {
            return Err(Error::invalid(
                "index",
                format_args!("is {index}, but there are {count} tracks"),
            ));
        }
        let rest: Vec<_> = (0..count).filter(|&other| other != index).map(Some).collect();
        let strands_start = count == 1 && self.start_along().is_some();
        self.change(|top| {
            rewrite::arrange(top, "track", &rest, Layout::Tables);
            if strands_start && !rewrite::has(top, "terminal") {
                rewrite::set(top, "start", None);
            }
        })
    }

    /// Copies into it the heightmaps, centre lines and models that it names, so that it is whole
    /// as one file. Gives how many there were.
    pub fn pack(&mut self) -> Result<usize> {
        let description = self.description.clone();
        let mut room = MAX_BYTES - self.text.len() as u64;
        let mut packed: Vec<(&Mention, String)> = Vec::new();
        for mention in &description.mentions {
            if !packed
                .iter()
                .any(|(done, _)| done.role == mention.role && done.name == mention.name)
            {
                let data = mention.packed(self.base(), &description.cache, room)?;
                room -= data.len() as u64;
                packed.push((mention, data));
            }
        }
        let count = packed.len();
        self.change(|top| {
            append(top, "packed", description.packed, count);
            for (index, (mention, data)) in (description.packed..).zip(packed) {
                if let Some(table) = rewrite::table_at(top, "packed", index) {
                    rewrite::set(table, mention.role.key(), Some(mention.name.as_str().into()));
                    rewrite::set(table, "data", Some(data.into()));
                }
            }
        })?;
        Ok(count)
    }

    /// Writes it whole or not at all, in the encoding and with the line ends that it was read in.
    /// In another folder, the names in it change so that they still lead to the same files.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let text = in_file(path, || self.text_in(folder_of(path)))?;
        let cache =
            if *text == *self.text { self.description.cache.clone() } else { Cache::default() };
        let saved = Self::new(text, self.storage, Some(path.into()), cache)?;
        write_whole(path, saved.storage.encode(&saved.text))?;
        *self = saved;
        Ok(())
    }

    /// The text as it must be in `folder`.
    fn text_in(&self, folder: &Path) -> Result<String> {
        let mut text = self.text.to_string();
        let (Ok(old), Ok(new)) = (folder_of(self.base()).canonicalize(), folder.canonicalize())
        else {
            return Ok(text);
        };
        let mut mentions: Vec<_> = self.description.mentions.iter().collect();
        mentions.retain(|mention| old != new && !Path::new(&mention.name).has_root());
        mentions.sort_by_key(|mention| mention.span.start);
        for mention in mentions.into_iter().rev() {
            let file = mention.path(self.base())?;
            let within = folder_of(&file).canonicalize().unwrap_or_else(|_| old.clone());
            let file = within.join(file.file_name().unwrap_or_default());
            let name = pathdiff::diff_paths(&file, &new).unwrap_or(file);
            let name = name
                .to_str()
                .ok_or_else(|| fault(format_args!("cannot name {}", name.display())))?;
            let name = Value::from(name.replace(std::path::MAIN_SEPARATOR, "/"));
            text.replace_range(mention.span.clone(), &name.to_string());
        }
        Ok(text)
    }

    /// The file that the names in it are relative to.
    fn base(&self) -> &Path {
        self.path().unwrap_or(Path::new(""))
    }

    /// Edits the document, and reads the result as a user's own would be.
    fn change(&mut self, edit: impl FnOnce(&mut Table)) -> Result<()> {
        let mut document = syntax::parse(&self.text)?.into_mut();
        edit(document.as_table_mut());
        let text = rewrite::with_comments_of(&self.text, rewrite::printed(document));
        *self = Self::new(text, self.storage, self.path.clone(), self.description.cache.clone())?;
        Ok(())
    }
}

/// Adds `more` empty tables to a list of `count`.
fn append(top: &mut Table, key: &str, count: usize, more: usize) {
    let sources: Vec<_> = (0..count + more).map(|index| (index < count).then_some(index)).collect();
    rewrite::arrange(top, key, &sources, Layout::Tables);
}

fn named<T>(path: Option<&Path>, run: impl FnOnce() -> Result<T>) -> Result<T> {
    match path {
        Some(path) => in_file(path, run),
        None => run(),
    }
}

impl fmt::Debug for WorldFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WorldFile").field("path", &self.path).finish_non_exhaustive()
    }
}
