//! Collision with solid scatter, each an upright capsule. Only cells near the query are hashed,
//! and the ground is sampled only under a spot that is near on the map.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::Landscape;
use super::scatter_field::{MAX_CLEARANCE, ScatterField, Spot, cell_index};
use crate::collide::{Cast, Contact, Part};
use crate::error::{Error, Result};
use crate::mesh::Mesh;
use crate::surface::{Cell, Polygon, Rect};

/// About a tenth of a second of hashing.
const MAX_CELLS: f64 = 2e7;

struct Capsule {
    bottom: DVec3,
    length: f64,
    radius: f64,
}

impl ScatterField {
    /// The nearest point of any of them, if it is nearer than `reach`.
    #[inline]
    pub fn nearest(
        &self,
        landscape: &Landscape,
        point: DVec3,
        mut reach: f64,
    ) -> Result<Option<Contact>> {
        if !self.kind.solid {
            return Ok(None);
        }
        let widest = self.kind.body.radius * self.kind.scales[1];
        let on_map = DVec2::new(point.x, point.z);
        let mut across = reach + widest;
        if across > 4.0 * self.cell {
            // Far above or under the ground, only those nearly in line can be within reach.
            let square = Polygon::rectangle([-across, across].map(DVec2::splat));
            let [low, high] = [-1.0, 1.0].map(|side| {
                side * landscape.enclose(&Cell::new(on_map, square, side, 0.0)).range.toward(side)
            });
            let axis = self.kind.body.axis.map(|height| height * self.kind.scales[1]);
            let top = high.min(self.kind.heights[1]) + axis[1].max(0.0);
            let bottom = low.max(self.kind.heights[0]) + axis[0].min(0.0);
            let drop = (point.y - top).max(bottom - point.y).max(0.0);
            across = (across * across - drop * drop).max(0.0).sqrt();
            self.check_area(4.0 * across * across, reach)?;
        }
        let mut best = None;
        for row in self.cells(point.z - across, point.z + across) {
            for column in self.cells(point.x - across, point.x + across) {
                let spot = self.spot(column, row);
                if on_map.distance_squared(DVec2::new(spot.x, spot.z))
                    <= (reach + widest) * (reach + widest)
                    && let Some(contact) =
                        self.capsule(landscape, &spot).map(|capsule| capsule.nearest(point))
                    && contact.distance.abs() < reach
                {
                    (reach, best) = (contact.distance.abs(), Some(contact));
                }
            }
        }
        Ok(best)
    }

    /// The first touch on any of them.
    #[inline]
    pub fn cast(&self, landscape: &Landscape, cast: &Cast) -> Result<Option<Contact>> {
        if !self.kind.solid {
            return Ok(None);
        }
        let width = self.kind.body.radius * self.kind.scales[1] + cast.radius;
        let (start, way) = (
            DVec2::new(cast.origin.x, cast.origin.z),
            DVec2::new(cast.direction.x, cast.direction.z),
        );
        self.check_area((cast.reach * way.length() + 2.0 * width) * 2.0 * width, cast.reach)?;
        let (end, per_z) = (start + way * cast.reach, 1.0 / way.y);
        let (mut best, mut cast) = (None, *cast);
        for row in self.cells(start.y.min(end.y) - width, start.y.max(end.y) + width) {
            let edges = [row as f64 * self.cell - width, (row + 1) as f64 * self.cell + width];
            let stretch = if way.y == 0.0 {
                [0.0, cast.reach]
            } else {
                edges.map(|z| ((z - start.y) * per_z).clamp(0.0, cast.reach))
            };
            let [from, to] = stretch.map(|distance| start.x + way.x * distance);
            for column in self.cells(from.min(to) - width, from.max(to) + width) {
                let spot = self.spot(column, row);
                let aside = way.perp_dot(DVec2::new(spot.x, spot.z) - start);
                if aside * aside <= width * width * way.length_squared()
                    && let Some(contact) =
                        self.capsule(landscape, &spot).and_then(|capsule| capsule.cast(&cast))
                {
                    (cast.reach, best) = (contact.distance, Some(contact));
                }
            }
        }
        Ok(best)
    }

    #[inline]
    fn cells(&self, from: f64, to: f64) -> std::ops::Range<i64> {
        cell_index(from * self.per_cell)..cell_index(to * self.per_cell) + 1
    }

    #[inline]
    fn check_area(&self, square_metres: f64, reach: f64) -> Result<()> {
        if square_metres * self.per_cell * self.per_cell > MAX_CELLS {
            return Err(Error::invalid(
                "reach",
                format_args!("is {reach} m, which takes in too much solid scatter; shorten it"),
            ));
        }
        Ok(())
    }

    #[inline(never)]
    fn capsule(&self, landscape: &Landscape, spot: &Spot) -> Option<Capsule> {
        let standing =
            self.standing(&landscape.view(&Rect::around([spot.x, spot.z], MAX_CLEARANCE)), spot)?;
        let [bottom, top] =
            self.kind.body.axis.map(|height| standing.ground.height + height * standing.scale);
        Some(Capsule {
            bottom: DVec3::new(spot.x, bottom, spot.z),
            length: top - bottom,
            radius: self.kind.body.radius * standing.scale,
        })
    }
}

impl Landscape {
    /// The solid scatter near `area`, in strips for [`Self::each_solid`].
    pub fn solid_strips(&self, area: &Rect) -> Result<Vec<Strip<'_>>> {
        /// Cells to a strip, about.
        const STRIP: usize = 1024;
        let mut strips = Vec::new();
        for field in self.seeded.scatter.iter().filter(|field| field.kind.solid) {
            let Rect { min, max } = area.grown(field.kind.body.radius * field.kind.scales[1]);
            if (max[0] - min[0]) * (max[1] - min[1]) > MAX_CELLS * field.cell * field.cell {
                return Err(Error::invalid("area", "takes in too much solid scatter"));
            }
            let [columns, rows] = [0, 1].map(|axis| field.cells(min[axis], max[axis]));
            let depth = STRIP.div_ceil((columns.end - columns.start) as usize);
            strips.extend(rows.clone().step_by(depth).map(|row| Strip {
                field,
                columns: columns.clone(),
                rows: row..rows.end.min(row + depth as i64),
            }));
        }
        Ok(strips)
    }

    /// Calls `visit` with the triangles and the origin of each solid body in `strip`.
    pub fn each_solid(
        &self,
        Strip { field, columns, rows }: &Strip<'_>,
        mut visit: impl FnMut(&Mesh, [f64; 3]) -> Result<()>,
    ) -> Result<()> {
        let mut mesh = Mesh::default();
        for row in rows.clone() {
            let spots = columns.clone().map(|column| field.spot(column, row));
            for capsule in spots.filter_map(|spot| field.capsule(self, &spot)) {
                capsule.tessellate(&mut mesh);
                visit(&mesh, capsule.bottom.into())?;
            }
        }
        Ok(())
    }
}

/// Some rows of one kind of scatter.
pub(crate) struct Strip<'a> {
    field: &'a ScatterField,
    columns: std::ops::Range<i64>,
    rows: std::ops::Range<i64>,
}

impl Capsule {
    /// Positions and indices alone, relative to `bottom`, within 4% of the radius.
    fn tessellate(&self, mesh: &mut Mesh) {
        const AROUND: u32 = 16;
        /// Rings on each half of the ball, counting its pole and the equator.
        const RINGS: u32 = AROUND / 4 + 1;
        let angle = |steps: u32| DVec2::from_angle(f64::from(steps) * TAU / f64::from(AROUND));
        mesh.clear();
        for ring in 0..2 * RINGS {
            let (tilt, lift) = (angle(ring - ring / RINGS), f64::from(ring / RINGS) * self.length);
            for step in 0..AROUND {
                let out = angle(step) * tilt.y * self.radius;
                let position = DVec3::new(out.x, lift - tilt.x * self.radius, out.y);
                mesh.positions.push(position.as_vec3().into());
                let (here, next) = (ring * AROUND + step, ring * AROUND + (step + 1) % AROUND);
                let has_band = ring != RINGS - 1 || self.length > 0.0;
                if has_band && ring < 2 * RINGS - 2 {
                    mesh.indices.push([here, here + AROUND, next + AROUND]);
                }
                if has_band && (1..2 * RINGS - 1).contains(&ring) {
                    mesh.indices.push([here, next + AROUND, next]);
                }
            }
        }
    }

    fn nearest(&self, point: DVec3) -> Contact {
        let on_axis = self.bottom + DVec3::Y * (point.y - self.bottom.y).clamp(0.0, self.length);
        let normal = (point - on_axis).normalize_or(DVec3::X);
        Contact::new(
            on_axis + normal * self.radius,
            normal,
            point.distance(on_axis) - self.radius,
            Part::Prop,
        )
    }

    /// From outside, the first of the crossings into the tube and the two balls; from inside, the last one out.
    fn cast(&self, cast: &Cast) -> Option<Contact> {
        let start = self.nearest(cast.origin);
        if start.distance.abs() <= cast.radius {
            return Some(Contact { distance: 0.0, ..start });
        }
        let side = start.distance.signum();
        let radius = self.radius + side * cast.radius;
        let crossing = |offset: DVec3, way: DVec3| {
            let middle = -offset.dot(way) / way.length_squared();
            let half = ((radius * radius - (offset + way * middle).length_squared())
                / way.length_squared())
            .sqrt();
            middle - side * half
        };
        let (offset, flat) = (cast.origin - self.bottom, DVec3::new(1.0, 0.0, 1.0));
        let tube = Some(crossing(offset * flat, cast.direction * flat)).filter(|distance| {
            (0.0..=self.length).contains(&(offset.y + cast.direction.y * distance))
        });
        let balls =
            [0.0, self.length].map(|height| crossing(offset - DVec3::Y * height, cast.direction));
        let crossings = balls.into_iter().chain(tube).filter(|distance| *distance >= 0.0);
        let distance = crossings
            .reduce(if side > 0.0 { f64::min } else { f64::max })
            .filter(|distance| *distance <= cast.reach)?;
        Some(Contact { distance, ..self.nearest(cast.at(distance)) })
    }
}
