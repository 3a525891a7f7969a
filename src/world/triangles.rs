//! The triangles of a region, for a physics engine.

use glam::{DQuat, DVec3, Vec3, Vec3Swizzles};

use super::World;
use super::queries::CULPRIT;
use crate::error::{Error, Result, catch_panic, check_range};
use crate::mesh::{Instance, Mesh};
use crate::parallel::in_waves;
use crate::stream::{ChunkData, ChunkKey, ChunkSource, Surroundings};
use crate::surface::Rect;

/// Metres along a side of the largest region.
const MAX_SIDE: f64 = 20_000.0;
const MAX_TRIANGLES: usize = 20_000_000;

/// A triangle soup, from [`World::triangles`].
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Triangles {
    /// The world position that `positions` are relative to: the region's middle, at height 0.
    pub origin: [f64; 3],
    /// The corners.
    pub positions: Vec<[f32; 3]>,
    /// Three corners each, counter-clockwise seen from outside.
    pub indices: Vec<[u32; 3]>,
}

impl World {
    /// The triangles of all that stands on the ground and reaches into `area`: tracks and the
    /// terminal as they are drawn at full detail, lamp posts and all, and the bodies of solid
    /// scatter. The ground comes from [`height_grid`](Self::height_grid). Up to 20 km a side and
    /// 20 million triangles.
    pub fn triangles(&self, area: Rect) -> Result<Triangles> {
        for side in area.checked("area")?.size() {
            check_range("area", side, 0.0..=MAX_SIDE)?;
        }
        catch_panic(CULPRIT, || self.gather_triangles(area))
    }

    fn gather_triangles(&self, area: Rect) -> Result<Triangles> {
        let [x, z] = area.center();
        let empty = || Triangles { origin: [x, 0.0, z], ..Triangles::default() };
        let mut soup = empty();
        for source in self.structures.iter().map(|placed| &placed.structure) {
            let cut = |&key: &ChunkKey| {
                let (mut part, mut data) = (empty(), ChunkData::default());
                source.build(key, &mut data)?;
                part.add_chunk(&data, &area).map(|()| part)
            };
            in_waves(&leaves(source, &area), cut).try_for_each(|part| soup.append(part?))?;
        }
        if let Some(landscape) = &self.landscape {
            let cut = |strip: &_| {
                let (mut part, as_built) = (empty(), Instance::new([0.0; 3], 0.0));
                let add = |mesh: &Mesh, origin| part.add(mesh, &as_built, origin, &area);
                landscape.each_solid(strip, add).map(|()| part)
            };
            in_waves(&landscape.solid_strips(&area)?, cut)
                .try_for_each(|part| soup.append(part?))?;
        }
        Ok(soup)
    }
}

/// The finest chunks of `source` that reach into `area`.
fn leaves(source: &impl ChunkSource, area: &Rect) -> Vec<ChunkKey> {
    let ([width, depth], mut keys, mut leaves) = (area.size(), Vec::new(), Vec::new());
    source.roots(&Surroundings::new(area.center(), 0.0, width.max(depth) / 2.0), &mut keys);
    keys.sort_unstable();
    keys.dedup();
    while let Some(key) = keys.pop() {
        let (plan, waiting) = (source.plan(key), keys.len());
        if plan.footprint.intersects(area) {
            if plan.split_distance > 0.0 {
                source.children(key, &mut keys);
            }
            leaves.extend((keys.len() == waiting).then_some(key));
        }
    }
    leaves
}

impl Triangles {
    fn check_size(&self) -> Result<()> {
        if self.indices.len() <= MAX_TRIANGLES {
            return Ok(());
        }
        Err(Error::invalid("area", format_args!("holds over {MAX_TRIANGLES} triangles")))
    }

    fn append(&mut self, part: Self) -> Result<()> {
        let first = self.positions.len() as u32;
        self.positions.extend(part.positions);
        self.indices.extend(part.indices.iter().map(|corners| corners.map(|at| first + at)));
        self.check_size()
    }

    fn add_chunk(&mut self, data: &ChunkData, area: &Rect) -> Result<()> {
        let as_built = Instance::new([0.0; 3], 0.0);
        data.meshes().iter().try_for_each(|mesh| self.add(mesh, &as_built, data.origin, area))?;
        for props in data.props() {
            for instance in &props.instances {
                let mut meshes = props.model.meshes.iter();
                meshes.try_for_each(|mesh| self.add(mesh, instance, data.origin, area))?;
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        mesh: &Mesh,
        instance: &Instance,
        origin: [f64; 3],
        area: &Rect,
    ) -> Result<()> {
        self.check_size()?;
        let rotation = DQuat::from_array(instance.rotation.map(f64::from));
        let origin = DVec3::from(origin) + Vec3::from(instance.position).as_dvec3();
        let place = |&local| origin + rotation * (Vec3::from(local) * instance.scale).as_dvec3();
        let points: Vec<DVec3> = mesh.positions.iter().map(place).collect();
        let mut numbers = vec![None; points.len()];
        for triangle in mesh.indices.triangles() {
            let [a, b, c] = triangle.map(|corner| points[corner as usize].xz());
            if Rect::new(a.min(b).min(c), a.max(b).max(c)).intersects(area) {
                self.indices.push(triangle.map(|corner| {
                    *numbers[corner as usize].get_or_insert_with(|| {
                        let local = points[corner as usize] - DVec3::from(self.origin);
                        self.positions.push(local.as_vec3().into());
                        self.positions.len() as u32 - 1
                    })
                }));
            }
        }
        Ok(())
    }
}
