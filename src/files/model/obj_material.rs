//! Reads `.mtl` files. A model is of use without them, so every fault here is a warning.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::obj_syntax::{numbers, statements};
use crate::error::Result;
use crate::files::input::{MIB, fault_at, in_file, quoted, read_bytes, resolve_part};
use crate::files::picture::{MAX_IMAGE_BYTES, decode_texture};
use crate::files::text::read_text;
use crate::mesh::{Material, Texture, Transparency};

const MAX_LIBRARY_BYTES: u64 = 16 * MIB;
/// The specular exponent of a mirror. Blender maps roughness `r` to `1000 (1 - r)²`.
pub(super) const MIRROR_EXPONENT: f32 = 1000.0;

/// The materials of a model's libraries. Textures are read when a face first needs them.
#[derive(Default)]
pub(super) struct Library {
    entries: BTreeMap<String, Entry>,
    textures: BTreeMap<PathBuf, Option<Texture>>,
    pixels_spent: usize,
}

#[derive(Default, Clone)]
struct Entry {
    material: Material,
    texture: Option<PathBuf>,
}

impl Library {
    pub fn read(model: &Path, statements: &[String]) -> Self {
        let mut library = Self::default();
        for statement in statements {
            // One name with spaces in it is more common than the list that the format allows.
            let is_list = statement.split_whitespace().all(|name| name.ends_with(".mtl"));
            let names: Vec<_> = match is_list {
                true => statement.split_whitespace().collect(),
                false => vec![statement.trim_matches('"')],
            };
            for name in names {
                let added = resolve_part(model, name)
                    .and_then(|path| in_file(&path, || library.add(&path)));
                if let Err(error) = added {
                    log::warn!("{}: going on without its materials: {error}", model.display());
                }
            }
        }
        library
    }

    fn add(&mut self, path: &Path) -> Result<()> {
        let text = read_text(path, MAX_LIBRARY_BYTES)?;
        let mut name = String::new();
        for (line, keyword, arguments) in statements(&text) {
            let keyword = keyword.to_ascii_lowercase();
            if keyword == "newmtl" {
                name = arguments.into_owned();
            } else if let Err(problem) =
                self.entries.entry(name.clone()).or_default().set(path, &keyword, &arguments)
            {
                log::warn!("{}: {}", path.display(), fault_at(line, problem));
            }
        }
        Ok(())
    }

    pub fn material(&mut self, name: &str) -> Arc<Material> {
        let entry = self.entries.get(name).cloned();
        if entry.is_none() && !name.is_empty() && !self.entries.is_empty() {
            log::warn!("material {} is in no .mtl file, so it is white", quoted(name));
        }
        let Entry { mut material, texture } = entry.unwrap_or_default();
        material.name = name.to_owned();
        if let Some(path) = texture {
            let spent = &mut self.pixels_spent;
            let texture = self.textures.entry(path).or_insert_with_key(|path| {
                in_file(path, || decode_texture(&read_bytes(path, MAX_IMAGE_BYTES)?, spent))
                    .inspect_err(|error| log::warn!("going on without a texture: {error}"))
                    .ok()
            });
            material.texture = texture.clone();
        }
        // Some exporters write black where the texture is meant to replace the colour.
        if material.texture.is_some() && material.color[..3] == [0.0; 3] {
            material.color[..3].fill(1.0);
        }
        Arc::new(material)
    }
}

impl Entry {
    fn set(&mut self, library: &Path, keyword: &str, arguments: &str) -> Result<()> {
        let material = &mut self.material;
        let number = || numbers::<1>(arguments, 1).map(|([value], _)| value as f32);
        let color = || {
            let (values, count) = numbers::<3>(arguments, 1)?;
            let values = if count == 1 { [values[0]; 3] } else { values };
            Result::<_>::Ok(values.map(|value| value.clamp(0.0, 1.0) as f32))
        };
        match keyword {
            "kd" => material.color[..3].copy_from_slice(&color()?),
            "ke" => material.emissive = color()?,
            "ns" => material.roughness = 1.0 - (number()? / MIRROR_EXPONENT).clamp(0.0, 1.0).sqrt(),
            "pr" => material.roughness = number()?.clamp(0.0, 1.0),
            "pm" => material.metallic = number()?.clamp(0.0, 1.0),
            // `Tr` is left out: exporters disagree on which end of it is opaque.
            "d" if number()? < 1.0 => {
                material.color[3] = number()?.max(0.0);
                material.transparency = Transparency::Blend;
            }
            "map_d" if material.transparency == Transparency::Opaque => {
                material.transparency = Transparency::Cutout;
            }
            "map_kd" => self.texture = Some(resolve_part(library, file_after_options(arguments))?),
            _ => {}
        }
        Ok(())
    }
}

/// Skips options such as `-s 1 1 1 -clamp on`. The name may have spaces in it.
fn file_after_options(mut arguments: &str) -> &str {
    let mut in_option = false;
    while let Some((word, rest)) = arguments.split_once(char::is_whitespace) {
        let is_value = word.parse::<f32>().is_ok() || matches!(word, "on" | "off");
        if !(word.starts_with('-') || in_option && is_value) {
            break;
        }
        (in_option, arguments) = (true, rest.trim_start());
    }
    arguments.trim_matches('"')
}

/// OBJ vertex colours are sRGB, though `.mtl` colours are linear.
pub(super) fn linear_from_srgb(value: f32) -> f32 {
    match value.clamp(0.0, 1.0) {
        value @ ..=0.04045 => value / 12.92,
        value => libm::powf((value + 0.055) / 1.055, 2.4),
    }
}

pub(super) fn srgb_from_linear(value: f32) -> f32 {
    match value.clamp(0.0, 1.0) {
        value @ ..=0.003_130_8 => value * 12.92,
        value => 1.055 * libm::powf(value, 1.0 / 2.4) - 0.055,
    }
}
