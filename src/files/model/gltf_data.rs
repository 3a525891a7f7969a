//! A glTF file's JSON, buffers and accessors.
//!
//! The `gltf` crate parses the JSON. Its validation and its readers index without checking, and
//! panic on a damaged file, so every number is checked and every accessor decoded here.

use std::borrow::Cow;
use std::path::Path;

use base64::Engine;
use gltf::json::accessor::ComponentType;
use gltf::json::validation::{Checked, USize64};
use gltf::json::{Accessor, Index, Root, buffer, root::Get};

use super::{MAX_BYTES, MAX_TRIANGLES};
use crate::error::{Error, Result};
use crate::files::input::{check_limit, fault, in_file, quoted, read_bytes, resolve_part};
use crate::files::text::decode;

const GLB_HEADER_BYTES: usize = 12;
/// A parsed node or accessor takes a hundred times the room of `{}`, so they are counted first.
const MAX_OBJECTS: usize = 4_000_000;

pub(super) struct Gltf<'a> {
    pub path: &'a Path,
    pub root: Root,
    buffers: Vec<Cow<'a, [u8]>>,
}

impl<'a> Gltf<'a> {
    pub fn parse(path: &'a Path, bytes: &'a [u8]) -> Result<Self> {
        let (json, mut binary) = split_container(bytes)?;
        let (json, _) = decode(&json)?;
        check_limit(json.matches('{').count(), MAX_OBJECTS, "JSON objects")?;
        let root = Root::from_str(&json)
            .map_err(|cause| fault(format_args!("is not whole glTF 2.0: {cause}")))?;
        if !root.asset.version.starts_with('2') {
            let version = quoted(&root.asset.version);
            return Err(fault(format_args!("is glTF {version}; export it as 2.0")));
        }
        // Without the ones passed over here, a model only looks plainer.
        let harmless = ["KHR_materials_", "KHR_lights_", "KHR_mesh_quantization"];
        if let Some(name) = root.extensions_required.iter().find(|name| {
            !name.contains("_texture_") && !harmless.iter().any(|start| name.starts_with(start))
        }) {
            return Err(fault(format_args!(
                "needs the extension {}; export it without that, or without compression",
                quoted(name)
            )));
        }
        let mut buffers = Vec::new();
        let mut allowance = MAX_BYTES;
        for (number, buffer) in root.buffers.iter().enumerate() {
            let data = match &buffer.uri {
                Some(uri) => Cow::from(fetch(path, uri, allowance)?),
                None => binary.take().unwrap_or_default(),
            };
            let (has, needs) = (data.len() as u64, buffer.byte_length.0);
            if has < needs {
                return Err(fault(format_args!(
                    "buffer {number} is cut short: it has {has} of its {needs} bytes"
                )));
            }
            allowance = allowance.saturating_sub(has);
            buffers.push(data);
        }
        Ok(Self { path, root, buffers })
    }

    /// The node, mesh, material or the like that an index names.
    pub fn get<T>(&self, index: Index<T>) -> Result<&T>
    where
        Root: Get<T>,
    {
        self.root.get(index).ok_or_else(|| {
            let kind = std::any::type_name::<T>().rsplit(':').next();
            let kind = kind.unwrap_or_default().to_lowercase();
            fault(format_args!("names {kind} {index}, which it does not have"))
        })
    }

    /// The bytes of a buffer view.
    pub fn view(&self, index: Index<buffer::View>) -> Result<&[u8]> {
        let view = self.get(index)?;
        let buffer = self.buffers.get(view.buffer.value());
        let start = view.byte_offset.map_or(0, size);
        buffer
            .and_then(|buffer| buffer.get(start..)?.get(..size(view.byte_length)))
            .ok_or_else(|| fault(format_args!("buffer view {index} lies outside its buffer")))
    }

    /// Decodes an accessor of up to `N` components. Those it lacks are 1, as a colour's alpha is.
    pub fn floats<const N: usize>(&self, index: Index<Accessor>) -> Result<Vec<[f32; N]>> {
        self.decode(index, [1.0; N], |value| value as f32)
    }

    pub fn indices(&self, index: Index<Accessor>) -> Result<Vec<u32>> {
        let values = self.decode(index, [0], |value| value as u32)?;
        Ok(values.into_flattened())
    }

    fn decode<T: Copy, const N: usize>(
        &self,
        index: Index<Accessor>,
        neutral: [T; N],
        convert: impl Fn(f64) -> T,
    ) -> Result<Vec<[T; N]>> {
        let accessor = self.get(index)?;
        let bad = |problem: &str| fault(format_args!("accessor {index} {problem}"));
        let (Checked::Valid(kind), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            return Err(bad("has an unknown type"));
        };
        let (kind, width, count) = (kind.0, shape.multiplicity(), size(accessor.count));
        if width > N || width < N.min(3) {
            return Err(bad("has the wrong number of components for its use"));
        }
        check_limit(count, 3 * MAX_TRIANGLES, "entries in one accessor")?;
        let element = |bytes: &[u8]| {
            let mut values = neutral;
            for (value, bytes) in values.iter_mut().zip(bytes.chunks_exact(kind.size())) {
                *value = convert(component(kind, accessor.normalized, bytes));
            }
            values
        };
        let element_size = width * kind.size();
        let blame = |error: Error| error.context(format_args!("accessor {index}"));
        let mut values: Vec<_> = match accessor.buffer_view {
            Some(view) => {
                let offset = accessor.byte_offset.unwrap_or_default();
                let elements = self.elements(view, offset, count, element_size);
                elements.map_err(blame)?.map(element).collect()
            }
            None => vec![[convert(0.0); N]; count],
        };
        if let Some(sparse) = &accessor.sparse {
            let (places, changes, count) = (&sparse.indices, &sparse.values, size(sparse.count));
            let Checked::Valid(place_kind) = places.component_type else {
                return Err(bad("has sparse indices of an unknown type"));
            };
            let place_size = place_kind.0.size();
            let places = self.elements(places.buffer_view, places.byte_offset, count, place_size);
            let changes =
                self.elements(changes.buffer_view, changes.byte_offset, count, element_size);
            for (place, change) in places.map_err(blame)?.zip(changes.map_err(blame)?) {
                let value = values.get_mut(component(place_kind.0, false, place) as usize);
                *value.ok_or_else(|| bad("has a sparse index past its end"))? = element(change);
            }
        }
        Ok(values)
    }

    /// The bytes of each of `count` elements in a view.
    fn elements(
        &self,
        view: Index<buffer::View>,
        offset: USize64,
        count: usize,
        element_size: usize,
    ) -> Result<impl Iterator<Item = &[u8]>> {
        let stride = self.get(view)?.byte_stride.map_or(0, |stride| stride.0);
        let stride = stride.max(element_size);
        let needed = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(element_size));
        let bytes = self.view(view)?.get(size(offset)..);
        let bytes = bytes.and_then(|bytes| bytes.get(..needed));
        let bytes = bytes.ok_or_else(|| fault("runs past the end of its buffer view"))?;
        Ok(bytes.chunks(stride).map(move |row| &row[..element_size]))
    }
}

pub(super) fn size(value: USize64) -> usize {
    usize::try_from(value.0).unwrap_or(usize::MAX)
}

type Container<'a> = (Cow<'a, [u8]>, Option<Cow<'a, [u8]>>);

/// The JSON, and a GLB's binary chunk.
fn split_container(bytes: &[u8]) -> Result<Container<'_>> {
    if !bytes.starts_with(b"glTF") {
        return Ok((bytes.into(), None));
    }
    let stated = bytes.get(8..GLB_HEADER_BYTES);
    let stated = stated.map_or(0.0, |field| component(ComponentType::U32, false, field)) as usize;
    let whole = bytes.get(..stated).filter(|_| stated >= GLB_HEADER_BYTES);
    let whole = whole.ok_or_else(|| {
        let has = bytes.len();
        fault(format_args!(
            "is cut short or damaged: it has {has} bytes, and its header says {stated}"
        ))
    })?;
    let glb = gltf::Glb::from_slice(whole)
        .map_err(|cause| fault(format_args!("is not a whole GLB 2 file: {cause}")))?;
    Ok((glb.json, glb.bin))
}

/// One little-endian number, from exactly its bytes.
fn component(kind: ComponentType, normalized: bool, bytes: &[u8]) -> f64 {
    let bits = bytes.iter().rfold(0, |bits, &b| bits << 8 | u32::from(b));
    let (value, full) = match kind {
        ComponentType::F32 => return f32::from_bits(bits).into(),
        ComponentType::U32 => return bits.into(),
        ComponentType::I8 => (f64::from(bits as i8), 127.0),
        ComponentType::U8 => (f64::from(bits), 255.0),
        ComponentType::I16 => (f64::from(bits as i16), 32_767.0),
        ComponentType::U16 => (f64::from(bits), 65_535.0),
    };
    if normalized { (value / full).max(-1.0) } else { value }
}

/// The bytes behind a URI: its own, or those of a file.
pub(super) fn fetch(from: &Path, uri: &str, limit: u64) -> Result<Vec<u8>> {
    if let Some(data) = uri.strip_prefix("data:") {
        let encoded = data.split_once(',').map_or("", |(_, encoded)| encoded);
        return base64::engine::general_purpose::STANDARD_NO_PAD
            .decode(encoded.trim_end_matches('='))
            .map_err(|cause| fault(format_args!("has damaged base64 data: {cause}")));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    let path = resolve_part(from, &name)?;
    in_file(&path, || read_bytes(&path, limit))
}
