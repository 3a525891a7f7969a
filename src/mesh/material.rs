//! How a mesh looks: the part of glTF's metallic-roughness model that Yonder carries.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result, check_range};

/// The look of a mesh. Start from `Material::default()` or [`Material::colored`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// A name for exported files; may be empty.
    pub name: String,
    /// Linear RGBA, multiplied with the texture and the vertex colours.
    pub color: [f32; 4],
    /// The colour image, which repeats.
    pub texture: Option<Texture>,
    /// 0 is a mirror, 1 is matte.
    pub roughness: f32,
    /// 0 is paint or stone, 1 is bare metal.
    pub metallic: f32,
    /// Linear RGB light of its own, 0 to 1, multiplied with the texture.
    pub emissive: [f32; 3],
    /// What alpha means.
    pub transparency: Transparency,
    /// Whether back faces are drawn too.
    pub double_sided: bool,
}

/// What a [`Material`]'s alpha means.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transparency {
    /// Nothing: alpha is ignored.
    #[default]
    Opaque,
    /// A hole wherever alpha is under one half.
    Cutout,
    /// Coverage, as for glass: draw after everything else.
    Blend,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            color: [1.0; 4],
            texture: None,
            roughness: 0.8,
            metallic: 0.0,
            emissive: [0.0; 3],
            transparency: Transparency::Opaque,
            double_sided: false,
        }
    }
}

impl Material {
    /// An opaque, matte material of one linear RGB colour.
    pub fn colored(name: impl Into<String>, [red, green, blue]: [f32; 3]) -> Self {
        Self { name: name.into(), color: [red, green, blue, 1.0], ..Self::default() }
    }
}

/// An sRGB image with alpha, cheap to clone.
#[derive(Clone)]
pub struct Texture {
    id: u64,
    size: [u32; 2],
    pixels: Arc<[[u8; 4]]>,
}

impl Texture {
    /// Takes `width` × `height` pixels, top row first. Each side may be 1 to 16,384.
    pub fn new(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> Result<Self> {
        check_range("width", width, 1..=16_384)?;
        check_range("height", height, 1..=16_384)?;
        if pixels.len() != width as usize * height as usize {
            let count = pixels.len();
            return Err(Error::invalid(
                "pixels",
                format_args!("has {count} entries for a {width} × {height} image"),
            ));
        }
        Ok(Self { id: super::unique_id(), size: [width, height], pixels: pixels.into() })
    }

    /// The same for every clone and for no other texture: upload once per id.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// RGBA, top row first.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id || (self.size == other.size && self.pixels == other.pixels)
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texture").field("id", &self.id).field("size", &self.size).finish()
    }
}
