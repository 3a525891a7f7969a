//! The files that a world names: read once each, from beside it or from within it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rustc_hash::FxHashMap;

use super::fields::Field;
use crate::error::Result;
use crate::files::heightmap::{HeightmapSettings, decode_heightmap};
use crate::files::input::{check_limit, fault, in_file, read_bytes, resolve};
use crate::files::model::{MAX_TRIANGLES, decode_glb, encode_glb};
use crate::files::picture::MAX_PIXELS;
use crate::files::{CenterLine, UpAxis, heightmap, line, read_model};
use crate::mesh::SharedModel;
use crate::terrain::Elevation;

/// The most times that a world may name a file.
pub(super) const MAX_MENTIONS: usize = 256;
/// The characters in a line of packed data.
const PACKED_LINE: usize = 120;

/// What a file is named as, which is also the key that names it in a `[[packed]]` table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// Packed as a GLB, which holds its textures.
    Model,
    /// Packed as it is.
    File,
}

impl Role {
    pub fn key(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::File => "file",
        }
    }
}

/// A place in the text where a file that is not packed is named.
#[derive(Clone)]
pub(super) struct Mention {
    pub role: Role,
    pub name: String,
    pub span: Range<usize>,
}

/// What has been read, so that a change to the text reads nothing again.
#[derive(Clone, Default)]
pub(super) struct Cache {
    models: FxHashMap<String, SharedModel>,
    lines: Vec<(String, Option<UpAxis>, Arc<CenterLine>)>,
    heightmaps: Vec<(String, HeightmapSettings, Elevation)>,
}

/// Reads the files of one world, and holds them to limits that they share.
pub(super) struct Assets<'a> {
    /// The world file.
    from: &'a Path,
    packed: FxHashMap<(Role, &'a str), Field<'a>>,
    pub cache: Cache,
    pub mentions: Vec<Mention>,
    triangles: usize,
    texels: usize,
    points: usize,
    samples: usize,
}

impl<'a> Assets<'a> {
    /// `packed` are the world's `[[packed]]` tables.
    pub fn new(from: &'a Path, packed: Vec<Field<'a>>, cache: Cache) -> Result<Self> {
        let entry = |table: Field<'a>| {
            let fields = table.table(&["file", "model", "data"])?;
            let (key, name) = fields.one_of(&["file", "model"])?;
            let role = if key == "model" { Role::Model } else { Role::File };
            Ok(((role, name.read()?), fields.need("data")?))
        };
        let packed = packed.into_iter().map(entry).collect::<Result<_>>()?;
        let mentions = Vec::new();
        Ok(Self { from, packed, cache, mentions, triangles: 0, texels: 0, points: 0, samples: 0 })
    }

    pub fn model(&mut self, field: Field<'a>) -> Result<SharedModel> {
        self.load(field, Role::Model, |assets, name, path| {
            let model = match assets.cache.models.get(name) {
                Some(model) => model.clone(),
                None => {
                    let model = SharedModel::new(match assets.unpack(Role::Model, name)? {
                        Some(bytes) => decode_glb(path, &bytes)?,
                        None => read_model(path)?,
                    });
                    let textures = model
                        .meshes
                        .iter()
                        .filter_map(|mesh| mesh.material.as_ref()?.texture.as_ref());
                    assets.texels += textures.map(|texture| texture.pixels().len()).sum::<usize>();
                    check_limit(
                        assets.texels,
                        8 * MAX_PIXELS,
                        "pixels in the textures of its models",
                    )?;
                    model
                }
            };
            assets.triangles += model.triangle_count();
            check_limit(assets.triangles, MAX_TRIANGLES, "triangles in its models")?;
            assets.cache.models.insert(name.into(), model.clone());
            Ok(model)
        })
    }

    pub fn center_line(&mut self, field: Field<'a>, up: Option<UpAxis>) -> Result<Arc<CenterLine>> {
        self.load(field, Role::File, |assets, name, path| {
            let known = assets.cache.lines.iter().find(|known| known.0 == name && known.1 == up);
            let line = match known {
                Some((.., line)) => line.clone(),
                None => {
                    let bytes = assets.bytes(name, path, line::MAX_BYTES)?;
                    let line = Arc::new(CenterLine::decode(path, &bytes, up)?);
                    assets.cache.lines.push((name.into(), up, line.clone()));
                    line
                }
            };
            assets.points += line.points.len();
            check_limit(assets.points, line::MAX_POINTS, "points in its centre lines")?;
            Ok(line)
        })
    }

    pub fn heightmap(
        &mut self,
        field: Field<'a>,
        settings: HeightmapSettings,
    ) -> Result<Elevation> {
        self.load(field, Role::File, |assets, name, path| {
            let heightmaps = &assets.cache.heightmaps;
            if let Some((.., known)) = heightmaps.iter().find(|k| k.0 == name && k.1 == settings) {
                return Ok(known.clone());
            }
            let bytes = assets.bytes(name, path, heightmap::max_bytes(path))?;
            let (elevation, samples) = decode_heightmap(path, &bytes, &settings)?;
            assets.samples += samples;
            check_limit(assets.samples, 4 * MAX_PIXELS, "samples in its heightmaps")?;
            assets.cache.heightmaps.push((name.into(), settings, elevation.clone()));
            Ok(elevation)
        })
    }

    fn load<T>(
        &mut self,
        field: Field<'a>,
        role: Role,
        read: impl FnOnce(&mut Self, &str, &Path) -> Result<T>,
    ) -> Result<T> {
        let name: &str = field.read()?;
        let load = || {
            let path = resolve(self.from, name)?;
            if !self.packed.contains_key(&(role, name)) {
                self.mentions.push(Mention { role, name: name.into(), span: field.span() });
                check_limit(self.mentions.len(), MAX_MENTIONS, "names of files")?;
            }
            read(self, name, &path)
        };
        load().map_err(|error| field.blame(error))
    }

    fn bytes(&self, name: &str, path: &Path, limit: u64) -> Result<Vec<u8>> {
        let packed = self.unpack(Role::File, name)?;
        packed.map_or_else(|| in_file(path, || read_bytes(path, limit)), Ok)
    }

    fn unpack(&self, role: Role, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(&data) = self.packed.get(&(role, name)) else { return Ok(None) };
        let digits = data.read::<&str>()?.bytes().filter(|byte| !byte.is_ascii_whitespace());
        let bytes = BASE64_STANDARD.decode(digits.collect::<Vec<_>>());
        bytes.map(Some).map_err(|_| data.fault("is not base64; it is damaged or cut short"))
    }
}

impl Mention {
    /// Where the file is, for a world file at `from`.
    pub fn path(&self, from: &Path) -> Result<PathBuf> {
        resolve(from, &self.name)
    }

    /// The `data` of its `[[packed]]` table, if that takes at most `room` bytes.
    pub fn packed(&self, from: &Path, cache: &Cache, room: u64) -> Result<String> {
        let path = self.path(from)?;
        let bytes = in_file(&path, || match cache.models.get(&self.name) {
            Some(model) if self.role == Role::Model => encode_glb(model),
            _ => read_bytes(&path, super::MAX_BYTES),
        })?;
        let lines =
            bytes.chunks(PACKED_LINE / 4 * 3).map(|line| BASE64_STANDARD.encode(line) + "\n");
        let data: String = lines.collect();
        if data.len() as u64 > room {
            let limit = super::MAX_BYTES >> 20;
            let problem = format_args!("does not fit: a world file may have {limit} MiB");
            return Err(fault(problem).context(path.display()));
        }
        Ok(data)
    }
}
