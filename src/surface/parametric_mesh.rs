//! Tessellates a parametric surface: two triangles to a cell, but one where it meets a pole.

use glam::DVec3;

use super::parametric::{FUNCTION, Parametric};
use super::parametric_grid::Grid;
use crate::error::{Result, catch_panic, check_point};
use crate::mesh::Mesh;

/// The cosine within which normals at one point are the same normal, and not a crease or a tip.
const SMOOTH: f64 = 0.999;

impl Parametric {
    /// The triangles, with normals and texture coordinates, and positions relative to `origin`.
    pub fn mesh(&self, origin: impl Into<[f64; 3]>) -> Result<Mesh> {
        let origin = DVec3::from(check_point("origin", origin.into())?);
        self.check()?;
        let grid = catch_panic(FUNCTION, || Grid::new(self, 1))?;
        let [us, vs] = [0, 1].map(|axis| self.texture_coordinates(&grid, axis));
        let mut mesh = Mesh {
            positions: grid.points.iter().map(|&point| (point - origin).as_vec3().into()).collect(),
            // An image's V runs down, and the surface's up.
            uvs: vs
                .iter()
                .flat_map(|up| {
                    let v = vs[vs.len() - 1] - up;
                    us.iter().map(move |&u| [u, v])
                })
                .collect(),
            material: self.material.clone(),
            ..Mesh::default()
        };
        let triangles = self.triangles(&grid);
        if self.flat {
            let (positions, uvs) =
                (std::mem::take(&mut mesh.positions), std::mem::take(&mut mesh.uvs));
            for (corners, normal) in triangles {
                let first = mesh.positions.len() as u32;
                mesh.positions.extend(corners.map(|corner| positions[corner]));
                mesh.uvs.extend(corners.map(|corner| uvs[corner]));
                mesh.normals.extend([normal.as_vec3().to_array(); 3]);
                mesh.indices.push([first, first + 1, first + 2]);
            }
        } else {
            let normals = catch_panic(FUNCTION, || self.normals(&grid))?;
            mesh.normals = normals.iter().map(|normal| normal.as_vec3().into()).collect();
            mesh.indices.extend(triangles.map(|(corners, _)| corners.map(|corner| corner as u32)));
        }
        Ok(mesh)
    }

    /// The corners and normal of each triangle that has an area.
    fn triangles(&self, grid: &Grid) -> impl Iterator<Item = ([usize; 3], DVec3)> {
        let [columns, rows] = grid.counts;
        let cells = (0..rows - 1)
            .flat_map(move |row| (0..columns - 1).map(move |column| row * columns + column));
        let halves = cells
            .flat_map(move |i| [[i, i + 1, i + columns + 1], [i, i + columns + 1, i + columns]]);
        halves.filter_map(|[a, b, c]| {
            let corners = if self.flipped { [a, c, b] } else { [a, b, c] };
            let [a, b, c] = corners.map(|corner| grid.points[corner]);
            Some((corners, (b - a).cross(c - a).try_normalize()?))
        })
    }

    fn normals(&self, grid: &Grid) -> Result<Vec<DVec3>> {
        let normals = grid.points.iter().enumerate();
        let normals = normals.map(|(index, &point)| self.normal(grid.place(index), point));
        let mut normals = normals.collect::<Result<Vec<_>>>()?;
        let mut share = |group: &[usize]| {
            let mean = group.iter().map(|&index| normals[index]).sum::<DVec3>().normalize_or_zero();
            if group.iter().all(|&index| normals[index].dot(mean) > SMOOTH) {
                group.iter().for_each(|&index| normals[index] = mean);
            }
        };
        for axis in (0..2).filter(|&axis| grid.seams[axis]) {
            let [start, end] = grid.borders(axis);
            start.zip(end).for_each(|(a, b)| share(&[a, b]));
        }
        for axis in 0..2 {
            let borders = grid.borders(axis).into_iter().zip(grid.poles[axis]);
            borders
                .filter(|(_, is_pole)| *is_pole)
                .for_each(|(border, _)| share(&Vec::from_iter(border)));
        }
        Ok(normals)
    }

    /// The texture coordinate of each line across an axis: its mean distance from the first.
    fn texture_coordinates(&self, grid: &Grid, axis: usize) -> Vec<f32> {
        let mut distances = vec![0.0];
        for position in 1..grid.counts[axis] {
            let step =
                |index: usize| grid.points[index].distance(grid.points[index - grid.stride(axis)]);
            let mean =
                grid.line(axis, position).map(step).sum::<f64>() / grid.counts[1 - axis] as f64;
            distances.push(distances[position - 1] + mean);
        }
        let (mut density, length) = (self.uv_density, distances[distances.len() - 1]);
        if grid.seams[axis] && length > 0.0 {
            density = (length * density).round().max(1.0) / length;
        }
        distances.iter().map(|distance| (distance * density) as f32).collect()
    }
}
