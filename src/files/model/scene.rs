//! What the writers are given: meshes, each with its place and its final material.

use std::sync::Arc;

use glam::{DQuat, DVec3, Vec3};
use rustc_hash::FxHashMap;

use crate::collide::Part;
use crate::error::Result;
use crate::files::input::fault;
use crate::mesh::{Material, Mesh, Model, Texture};
use crate::stream::ChunkData;

/// Neither format can tint an instance, so each tint needs a material. Rounding keeps them few.
const TINT_STEPS: f32 = 16.0;

#[derive(Default)]
pub(super) struct Scene<'a> {
    pub objects: Vec<Object<'a>>,
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    material_slots: FxHashMap<(Option<*const Material>, Part, [u32; 3]), usize>,
}

/// Meshes that are scaled, rotated and moved as one.
pub(super) struct Object<'a> {
    pub part: Part,
    /// Each with its place in the scene's materials. None is empty.
    pub meshes: Vec<(&'a Mesh, usize)>,
    pub position: DVec3,
    /// The rotation and scale of a prop, whose meshes other objects share.
    pub instance: Option<(DQuat, f64)>,
}

impl<'a> Scene<'a> {
    pub fn of_model(model: &'a Model) -> Self {
        let mut scene = Self::default();
        scene.add(Part::Other, &model.meshes, [1.0; 3], DVec3::ZERO, None);
        scene
    }

    pub fn of_chunks(chunks: impl IntoIterator<Item = &'a ChunkData>, origin: DVec3) -> Self {
        let mut scene = Self::default();
        for chunk in chunks {
            let position = DVec3::from(chunk.origin) - origin;
            scene.add(chunk.part, chunk.meshes(), [1.0; 3], position, None);
            for props in chunk.props() {
                for copy in &props.instances {
                    let rotation = DQuat::from_array(copy.rotation.map(f64::from)).normalize();
                    scene.add(
                        Part::Prop,
                        &props.model.meshes,
                        copy.tint.map(|tint| (tint * TINT_STEPS).round() / TINT_STEPS),
                        position + Vec3::from(copy.position).as_dvec3(),
                        Some((rotation, copy.scale.into())),
                    );
                }
            }
        }
        scene
    }

    fn add(
        &mut self,
        part: Part,
        meshes: &'a [Mesh],
        tint: [f32; 3],
        position: DVec3,
        instance: Option<(DQuat, f64)>,
    ) {
        let meshes = meshes.iter().filter(|mesh| !mesh.indices.is_empty());
        let meshes: Vec<_> =
            meshes.map(|mesh| (mesh, self.material_slot(mesh, part, tint))).collect();
        if !meshes.is_empty() {
            self.objects.push(Object { part, meshes, position, instance });
        }
    }

    fn material_slot(&mut self, mesh: &Mesh, part: Part, tint: [f32; 3]) -> usize {
        let key = (mesh.material.as_ref().map(Arc::as_ptr), part, tint.map(f32::to_bits));
        *self.material_slots.entry(key).or_insert_with(|| {
            let mut material = match (&mesh.material, part) {
                (Some(material), _) => Material::clone(material),
                (None, Part::Terrain) => Material::colored("terrain", [0.16, 0.28, 0.07]),
                (None, _) => Material::default(),
            };
            for (channel, tint) in material.color.iter_mut().zip(tint) {
                *channel *= tint;
            }
            // Both formats want fractions. Unlike `clamp`, this also turns NaN into one.
            let fraction =
                |value: &mut f32| *value = if *value > 0.0 { value.min(1.0) } else { 0.0 };
            material.color.iter_mut().chain(&mut material.emissive).for_each(fraction);
            [&mut material.roughness, &mut material.metallic].into_iter().for_each(fraction);
            if let Some(texture) = material.texture.as_ref().filter(|t| !self.textures.contains(t))
            {
                self.textures.push(texture.clone());
            }
            let known = self.materials.iter().position(|other| *other == material);
            known.unwrap_or_else(|| {
                self.materials.push(material);
                self.materials.len() - 1
            })
        })
    }

    /// The place in `textures` of a material's texture.
    pub fn texture_slot(&self, material: &Material) -> Option<usize> {
        let texture = material.texture.as_ref()?;
        self.textures.iter().position(|other| other == texture)
    }

    pub fn validate(&self) -> Result<()> {
        if self.objects.is_empty() {
            return Err(fault("was not written: there are no triangles to put in it"));
        }
        let mut checked = rustc_hash::FxHashSet::default();
        for object in &self.objects {
            let (rotation, scale) = object.instance.unwrap_or_default();
            if !(object.position.is_finite() && rotation.is_finite() && scale.is_finite()) {
                return Err(fault("was not written: a chunk's or prop's place is not finite"));
            }
            for &(mesh, _) in &object.meshes {
                if checked.insert(std::ptr::from_ref(mesh)) {
                    mesh.validate()?;
                }
            }
        }
        Ok(())
    }
}
