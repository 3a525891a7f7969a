//! A set of pieces that belong together, one for each variant.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use super::outline::Outline;
use super::placer::Canvas;
use super::{LaySettings, Piece, Run, asphalt, neon};
use crate::error::{Error, Result};
use crate::mesh::{Material, Model};
use crate::path::{Path, Variant};

/// The pieces that a track is made of, one for each [`Variant`]. Cheap to clone.
///
/// Each piece is lowered until the middle of its deck lies on the path.
#[derive(Clone)]
pub struct Theme {
    /// The plain piece is first.
    entries: Vec<(Variant, Arc<Entry>)>,
    pillar: Option<Arc<Material>>,
}

struct Entry {
    piece: Piece,
    outline: Outline,
    fingerprint: u64,
}

impl Theme {
    /// The names that [`named`](Self::named) knows.
    pub const NAMES: &[&str] = &["asphalt", "neon"];

    /// A race track: kerbs, concrete walls and lamps. The default.
    pub fn asphalt() -> Self {
        static THEME: LazyLock<Theme> =
            LazyLock::new(|| Theme::built_in(asphalt::piece, asphalt::pillar()));
        THEME.clone()
    }

    /// A dark deck with glowing lines, glass walls and gates of light.
    pub fn neon() -> Self {
        static THEME: LazyLock<Theme> =
            LazyLock::new(|| Theme::built_in(neon::piece, neon::pillar()));
        THEME.clone()
    }

    /// A built-in theme by name.
    pub fn named(name: &str) -> Result<Self> {
        match name {
            "asphalt" => Ok(Self::asphalt()),
            "neon" => Ok(Self::neon()),
            _ => Err(Error::invalid(
                "theme",
                format_args!("is {name:?}; it must be one of {:?}", Self::NAMES),
            )),
        }
    }

    /// A theme of your own, with `plain` for every variant so far.
    ///
    /// What is solid is the cross-section halfway along each piece, of up to 4,096 edges.
    pub fn new(plain: Piece) -> Result<Self> {
        let empty = Self { entries: Vec::new(), pillar: asphalt::pillar() };
        empty.variant(Variant::Plain, plain)
    }

    /// Adds or replaces the piece for a variant.
    pub fn variant(mut self, variant: Variant, piece: Piece) -> Result<Self> {
        let (piece, outline) = Outline::of(piece)?;
        let entry = Arc::new(Entry { fingerprint: fingerprint(&piece), piece, outline });
        match self.entries.iter_mut().find(|(own, _)| *own == variant) {
            Some((_, old)) => *old = entry,
            None => self.entries.push((variant, entry)),
        }
        Ok(self)
    }

    fn built_in(piece: fn(Variant) -> Piece, pillar: Option<Arc<Material>>) -> Self {
        let empty = Self { entries: Vec::new(), pillar };
        ([Variant::Plain, Variant::WallLess, Variant::Grated].into_iter())
            .try_fold(empty, |theme, variant| theme.variant(variant, piece(variant)))
            .expect("the built-in cross-sections have a few dozen edges")
    }

    /// The piece for a variant, or the plain one if it has none.
    pub fn piece(&self, variant: Variant) -> &Piece {
        &self.entry(variant).piece
    }

    /// Lays each stretch of `path` with the piece for its variant, as one mesh for each material.
    pub fn lay(&self, path: &Path, settings: &LaySettings) -> Result<Model> {
        let (mut model, mut run) = (Model::default(), Run::whole(path, settings)?);
        if !self.same(run.spans[0].variant, run.spans[run.spans.len() - 1].variant) {
            run.caps = [true; 2];
        }
        self.lay_run(&run, &mut model)?;
        Ok(model)
    }

    pub(crate) fn lay_run(&self, run: &Run, canvas: &mut impl Canvas) -> Result<()> {
        let mut done = 0;
        for spans in run.spans.chunk_by(|a, b| self.same(a.variant, b.variant)) {
            let caps =
                [done > 0 || run.caps[0], done + spans.len() < run.spans.len() || run.caps[1]];
            self.piece(spans[0].variant).lay_run(&Run { spans, caps, ..*run }, canvas)?;
            done += spans.len();
        }
        Ok(())
    }

    /// Which of its pieces stands for a variant.
    #[inline]
    pub(crate) fn slot(&self, variant: Variant) -> usize {
        self.entries.iter().position(|(own, _)| *own == variant).unwrap_or(0)
    }

    pub(crate) fn same(&self, a: Variant, b: Variant) -> bool {
        self.slot(a) == self.slot(b)
    }

    #[inline]
    pub(crate) fn outline(&self, variant: Variant) -> &Outline {
        &self.entry(variant).outline
    }

    /// Metres that any of its pieces reaches past the edge of the path.
    pub(crate) fn margin(&self) -> f64 {
        self.entries.iter().map(|(_, entry)| entry.outline.margin).fold(0.0, f64::max)
    }

    /// Metres that any of its pieces reaches above or below the path.
    pub(crate) fn height(&self) -> f64 {
        let height = |entry: &Entry| {
            let trim =
                entry.piece.tile.model.bounds().map_or(0.0, |[low, high]| high[1].max(-low[1]));
            let [low, high] = entry.outline.heights;
            high.max(-low).max(trim.into())
        };
        self.entries.iter().map(|(_, entry)| height(entry)).fold(0.0, f64::max)
    }

    pub(crate) fn pillar(&self) -> &Option<Arc<Material>> {
        &self.pillar
    }

    /// The same for themes that look the same, even if they were read from their files twice.
    pub(crate) fn fingerprint(&self) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        for (variant, entry) in &self.entries {
            (variant, entry.fingerprint).hash(&mut hasher);
        }
        hash_material(&self.pillar, &mut hasher);
        hasher.finish()
    }

    #[inline]
    fn entry(&self, variant: Variant) -> &Entry {
        &self.entries[self.slot(variant)].1
    }
}

impl Default for Theme {
    fn default() -> Self {
        Self::asphalt()
    }
}

impl fmt::Debug for Theme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variants: Vec<Variant> = self.entries.iter().map(|(variant, _)| *variant).collect();
        f.debug_struct("Theme").field("variants", &variants).finish_non_exhaustive()
    }
}

fn fingerprint(piece: &Piece) -> u64 {
    use bytemuck::cast_slice;
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(cast_slice(&[piece.length(), piece.width(), piece.widening.wall]));
    for mesh in &piece.tile.model.meshes {
        hasher.write(cast_slice(&mesh.positions));
        hasher.write(cast_slice(&mesh.normals));
        hasher.write(cast_slice(&mesh.uvs));
        hasher.write(cast_slice(&mesh.colors));
        hasher.write(cast_slice(&mesh.tangents));
        hasher.write(mesh.indices.as_bytes());
        hash_material(&mesh.material, &mut hasher);
    }
    for ribbon in &piece.ribbons {
        hasher.write_usize(ribbon.cap.len());
        for vertex in &ribbon.vertices {
            hasher.write(cast_slice(&[vertex.position.to_array(), vertex.normal.to_array()]));
        }
        hash_material(&ribbon.material, &mut hasher);
    }
    hasher.finish()
}

fn hash_material(material: &Option<Arc<Material>>, hasher: &mut impl Hasher) {
    let Some(material) = material else { return };
    let scalars = [material.roughness, material.metallic];
    for values in [&material.color[..], &material.emissive, &scalars] {
        hasher.write(bytemuck::cast_slice(values));
    }
    (material.transparency, material.double_sided).hash(hasher);
    if let Some(texture) = &material.texture {
        hasher.write(texture.pixels().as_flattened());
    }
}
