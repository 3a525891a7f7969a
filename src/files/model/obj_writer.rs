//! Writes an OBJ file, with its `.mtl` and textures beside it.

use std::io::{self, Write};
use std::path::Path;

use glam::{DQuat, Vec3};

use super::obj_material::{MIRROR_EXPONENT, srgb_from_linear};
use super::scene::Scene;
use crate::error::Result;
use crate::files::output::Staged;
use crate::files::picture::encode_png;
use crate::mesh::Transparency;

pub(super) fn write(path: &Path, scene: &Scene) -> Result<()> {
    let stem = one_word(&path.file_stem().unwrap_or_default().to_string_lossy());
    let library = format!("{stem}.mtl");
    let names = material_names(scene);
    let texture_name = |slot: usize| format!("{stem}-texture{slot}.png");
    // All are written before any takes its name, and the OBJ takes its name last.
    let mut files = vec![
        Staged::new(path, |file| write_geometry(file, scene, &library, &names))?,
        Staged::new(&path.with_file_name(&library), |file| {
            write_materials(file, scene, &names, texture_name)
        })?,
    ];
    for (slot, texture) in scene.textures.iter().enumerate() {
        let path = path.with_file_name(texture_name(slot));
        files.push(Staged::new(&path, |file| file.write_all(&encode_png(texture)?))?);
    }
    files.into_iter().rev().try_for_each(Staged::commit)
}

/// A name that no reader can take for a new statement, a comment, an option or a path.
fn one_word(name: &str) -> String {
    let keeps = |c: char| c.is_alphanumeric() || matches!(c, '.' | '-');
    let word: String = name.chars().take(200).map(|c| if keeps(c) { c } else { '_' }).collect();
    match word.trim_start_matches(['.', '-']) {
        "" => "unnamed".to_owned(),
        word => word.to_owned(),
    }
}

fn material_names(scene: &Scene) -> Vec<String> {
    let mut taken = rustc_hash::FxHashSet::default();
    let names = scene.materials.iter().enumerate().map(|(slot, material)| {
        let mut name = one_word(&material.name);
        while !taken.insert(name.clone()) {
            name = format!("{name}.{slot}");
        }
        name
    });
    names.collect()
}

fn write_geometry(
    file: &mut impl Write,
    scene: &Scene,
    library: &str,
    names: &[String],
) -> io::Result<()> {
    writeln!(file, "mtllib {library}")?;
    let (mut first_vertex, mut first_uv) = (1, 1);
    for (number, object) in scene.objects.iter().enumerate() {
        writeln!(file, "o {}_{number}", object.part.name())?;
        let (rotation, scale) = object.instance.unwrap_or((DQuat::IDENTITY, 1.0));
        let turned = |vector: [f32; 3]| rotation * Vec3::from(vector).as_dvec3();
        for &(mesh, material) in &object.meshes {
            for (index, &position) in mesh.positions.iter().enumerate() {
                let [x, y, z] = (turned(position) * scale + object.position).to_array();
                write!(file, "v {x:.6} {y:.6} {z:.6}")?;
                if let Some(color) = mesh.colors.get(index) {
                    let [red, green, blue, _] = color.map(srgb_from_linear);
                    write!(file, " {red:.4} {green:.4} {blue:.4}")?;
                }
                writeln!(file)?;
            }
            for [u, v] in &mesh.uvs {
                writeln!(file, "vt {u} {}", 1.0 - v)?;
            }
            for &normal in &mesh.normals {
                let [x, y, z] = turned(normal).to_array();
                writeln!(file, "vn {x:.6} {y:.6} {z:.6}")?;
            }
            writeln!(file, "usemtl {}", names[material])?;
            for triangle in mesh.indices.triangles() {
                write!(file, "f")?;
                for index in triangle.map(|index| index as usize) {
                    let vertex = first_vertex + index;
                    match mesh.uvs.is_empty() {
                        true => write!(file, " {vertex}//{vertex}")?,
                        false => write!(file, " {vertex}/{}/{vertex}", first_uv + index)?,
                    }
                }
                writeln!(file)?;
            }
            first_vertex += mesh.positions.len();
            first_uv += mesh.uvs.len();
        }
    }
    Ok(())
}

fn write_materials(
    file: &mut impl Write,
    scene: &Scene,
    names: &[String],
    texture_name: impl Fn(usize) -> String,
) -> io::Result<()> {
    for (material, name) in scene.materials.iter().zip(names) {
        let [red, green, blue, alpha] = material.color;
        writeln!(file, "newmtl {name}\nKd {red} {green} {blue}")?;
        let [red, green, blue] = material.emissive;
        writeln!(file, "Ke {red} {green} {blue}")?;
        let gloss = 1.0 - material.roughness;
        writeln!(file, "Ns {}", MIRROR_EXPONENT * gloss * gloss)?;
        writeln!(file, "Pr {}\nPm {}", material.roughness, material.metallic)?;
        if material.transparency == Transparency::Blend {
            writeln!(file, "d {alpha}")?;
        }
        if let Some(texture) = scene.texture_slot(material).map(&texture_name) {
            writeln!(file, "map_Kd {texture}")?;
            if material.transparency != Transparency::Opaque {
                writeln!(file, "map_d {texture}")?;
            }
        }
        writeln!(file)?;
    }
    Ok(())
}
