//! The ground as it stands: natural, then edited, then reshaped by earthworks. Answers collision.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::edit_index::EditIndex;
use super::ladder::Ladder;
use super::local::Plain;
use super::natural::Natural;
use super::scatter_field::ScatterField;
use super::{Edit, EditId, Terrain};
use crate::collide::{Cast, Contact, cast_on_height, checked, nearest_on_height};
use crate::error::{Result, check_range};
use crate::noise::{BATCH, hash};
use crate::surface::earthwork::{Earthworks, Gathered, Touching};
use crate::surface::{
    Cell, Enclosed, Enclosure, HeightField, Rect, Sample, SampleGrid, grid_point,
};

/// Metres around a point in which a query looks for edits and earthworks at first.
const NEAR: f64 = 4.0;
/// Metres of a cast that are asked at once whether they pass over plain noise.
const CAST_STRETCH: f64 = 64.0;

/// The terrain at one place on the map.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Ground {
    /// Its Y, in metres.
    pub height: f64,
    /// Its unit normal.
    pub normal: [f64; 3],
}

/// What edits and structures do not change, and copies of a world therefore share.
pub(super) struct Seeded {
    pub natural: Arc<Natural>,
    pub scatter: Vec<ScatterField>,
    pub water: Option<f64>,
    pub revision: u64,
    /// Measured on first use: a world that is only queried never needs it.
    ladder: OnceLock<Ladder>,
}

#[derive(Clone)]
pub(crate) struct Landscape {
    pub(super) seeded: Arc<Seeded>,
    pub(super) edits: EditIndex,
    pub earthworks: Arc<Earthworks>,
}

/// The ground within some area, with what cannot matter there left out.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub natural: &'a Natural,
    pub edits: Option<&'a EditIndex>,
    pub earthworks: Touching<'a>,
    /// Whether it is the base plus the noise, and nothing else.
    pub is_noise: bool,
}

impl Landscape {
    pub fn new(terrain: &Terrain, seed: u64) -> Result<Self> {
        let natural = Arc::new(Natural::new(terrain, seed)?);
        let water =
            terrain.water.map(|level| check_range("water", level, -1e6..=1e6)).transpose()?;
        check_range("scatter", terrain.scatter.len(), 0..=32)?;
        let scatter = (1..).zip(&terrain.scatter).map(|(number, scatter)| {
            ScatterField::new(scatter, hash(seed, [number, 0, 0]), water)
                .map_err(|error| error.context(format_args!("scatter {number}")))
        });
        let scatter: Vec<_> = scatter.collect::<Result<_>>()?;
        let revision = terrain
            .scatter
            .iter()
            .fold(super::fingerprint(natural.revision, water), |state, scatter| {
                scatter.fingerprint(state)
            });
        let seeded = Seeded { natural, scatter, water, revision, ladder: OnceLock::new() };
        Ok(Self {
            seeded: Arc::new(seeded),
            edits: EditIndex::default(),
            earthworks: Arc::default(),
        })
    }

    /// The ground before edits and earthworks, and a number that differs for any other.
    pub fn natural(&self) -> (Arc<dyn HeightField>, u64) {
        (
            self.seeded.natural.clone(),
            super::fingerprint(self.seeded.natural.revision, self.seeded.water),
        )
    }

    pub fn water(&self) -> Option<f64> {
        self.seeded.water
    }

    pub fn add_edit(&mut self, edit: Edit) -> Result<EditId> {
        self.edits.add(edit)
    }

    pub fn remove_edit(&mut self, id: EditId) -> bool {
        self.edits.remove(id)
    }

    pub fn edits(&self) -> Vec<(EditId, Edit)> {
        self.edits.all()
    }

    /// A number that changes whenever the earthworks in `area` do; 0 if there are none.
    pub(super) fn earthwork_revision(&self, area: &Rect) -> u64 {
        let touching = self.earthworks.touching(area).iter();
        touching.fold(0, |state, earthwork| hash(state, [earthwork.revision(area) as i64]))
    }

    pub(super) fn ladder(&self) -> &Ladder {
        self.seeded.ladder.get_or_init(|| Ladder::new(&self.seeded.natural, &self.seeded.scatter))
    }

    #[inline(always)]
    pub(super) fn view(&self, area: &Rect) -> View<'_> {
        let natural = &*self.seeded.natural;
        let edits = self.edits.touches(area).then_some(&self.edits);
        let earthworks = self.earthworks.touching(area);
        View {
            natural,
            edits,
            earthworks,
            is_noise: edits.is_none() && earthworks.is_empty() && natural.is_noise_in(area),
        }
    }

    #[inline]
    pub fn ground(&self, x: f64, z: f64) -> Result<Ground> {
        let sample = checked(self.view(&Rect::around([x, z], 0.0)).sample(x, z), x, z)?;
        Ok(Ground { height: sample.height, normal: sample.normal().into() })
    }

    /// The nearest point of the ground, or of solid scatter.
    #[inline]
    pub fn nearest(&self, point: DVec3, reach: f64) -> Result<Option<Contact>> {
        let mut best = self.nearest_ground(point, reach)?;
        for field in &self.seeded.scatter {
            best = field
                .nearest(self, point, best.map_or(reach, |best| best.distance.abs()))?
                .or(best);
        }
        Ok(best)
    }

    #[inline(always)]
    fn nearest_ground(&self, point: DVec3, reach: f64) -> Result<Option<Contact>> {
        let mut view = self.view(&Rect::around(point.xz(), reach.min(NEAR)));
        let below = checked(view.sample(point.x, point.z), point.x, point.z)?;
        // The ground straight below is that near, so nothing farther out can matter.
        let radius = reach.min((below.height - point.y).abs());
        if radius > NEAR {
            view = self.view(&Rect::around(point.xz(), radius));
        }
        if view.is_noise {
            nearest_on_height(&mut Plain::new(view.natural), point, below, reach)
        } else {
            view.locally(|local| nearest_on_height(local, point, below, reach))
        }
    }

    /// As [`Enclosed::enclose`].
    pub fn enclose(&self, cell: &Cell) -> Enclosure {
        self.view(&cell.area()).locally(|local| local.enclose(cell))
    }

    /// The same as a query has it, once it has narrowed down to the cell.
    #[cfg(test)]
    pub fn enclose_in_focus(&self, cell: &Cell) -> Enclosure {
        self.view(&cell.area()).locally(|local| {
            local.focus(&cell.area());
            local.enclose(cell)
        })
    }

    /// The first touch on the ground, or on solid scatter.
    #[inline]
    pub fn cast(&self, cast: &Cast) -> Result<Option<Contact>> {
        let view = self.view(&cast.area(0.0));
        let mut best = if view.is_noise {
            cast_on_height(&mut Plain::new(view.natural), cast, 0.0)?
        } else {
            self.cast_in_stretches(cast)?
        };
        for field in &self.seeded.scatter {
            best = field
                .cast(
                    self,
                    &Cast { reach: best.map_or(cast.reach, |best| best.distance), ..*cast },
                )?
                .or(best);
        }
        Ok(best)
    }

    /// Keeps one edit from slowing a cast along its whole length.
    fn cast_in_stretches(&self, cast: &Cast) -> Result<Option<Contact>> {
        // Each stretch starts a little before the last one's end, so that no hit falls between them.
        const OVERLAP: f64 = 0.01;
        let mut start: f64 = 0.0;
        loop {
            let end = (start + CAST_STRETCH.max(start / 2.0)).min(cast.reach);
            let stretch = Cast { reach: end, ..*cast };
            let view = self.view(&stretch.area(start));
            let contact = if view.is_noise {
                cast_on_height(&mut Plain::new(view.natural), &stretch, start)?
            } else {
                view.locally(|local| cast_on_height(local, &stretch, start))?
            };
            if contact.is_some() || end == cast.reach {
                return Ok(contact);
            }
            start = end - OVERLAP;
        }
    }
}

impl View<'_> {
    /// Turns the base plus the noise into the ground, on a square grid with `side` samples a side,
    /// X fastest.
    pub fn reshape_grid(&self, square: &Rect, side: usize, samples: &mut [Sample]) {
        let step = square.size()[0] / (side - 1) as f64;
        self.complete_and_edit(square, |index| grid_point(square.min, step, side, index), samples);
        self.earthworks.reshape_grid(&SampleGrid { corner: square.min, step, side }, samples);
    }

    /// Writes the ground at each of `places`, which are 1 to [`BULK`](crate::noise::BULK).
    pub fn sample_all(&self, places: &[[f64; 2]], samples: &mut [Sample]) {
        let [heights, along_x, along_z] = &self.natural.noise.sample_all(places);
        let samples = &mut samples[..places.len()];
        for (lane, sample) in samples.iter_mut().enumerate() {
            *sample = self.natural.sample_of([heights[lane], along_x[lane], along_z[lane]]);
        }
        if self.is_noise {
            return;
        }
        self.complete_and_edit(&Rect::holding(places), |lane| places[lane], samples);
        let mut earthworks = Gathered::new(self.earthworks);
        for (places, samples) in places.chunks(BATCH).zip(samples.chunks_mut(BATCH)) {
            earthworks.focus(&Rect::holding(places));
            for (&place, sample) in places.iter().zip(samples) {
                *sample = earthworks.reshape(place.into(), *sample);
            }
        }
    }

    /// Turns the base plus the noise into the ground before earthworks, at places in `area`.
    #[inline(always)]
    fn complete_and_edit(
        &self,
        area: &Rect,
        place: impl Fn(usize) -> [f64; 2],
        samples: &mut [Sample],
    ) {
        if !self.natural.is_noise_in(area) {
            for (index, sample) in samples.iter_mut().enumerate() {
                let [x, z] = place(index);
                *sample = self.natural.complete(x, z, *sample);
            }
        }
        if let Some(edits) = self.edits {
            edits.apply_all(self.natural.noise.level, area, place, samples);
        }
    }

    pub fn has_earthworks(&self) -> bool {
        !self.earthworks.is_empty()
    }

    /// As [`Earthwork::lower_ceilings`](crate::surface::Earthwork::lower_ceilings), under every deck.
    pub fn lower_ceilings(&self, grid: &SampleGrid, reach: f64, ceilings: &mut [f64]) {
        self.earthworks.iter().for_each(|each| each.lower_ceilings(grid, reach, ceilings));
    }

    /// Whether something of `radius` standing at the point would be in a structure's way.
    pub fn is_occupied(&self, x: f64, z: f64, radius: f64) -> bool {
        self.earthworks.iter().any(|earthwork| earthwork.occupies(x, z, radius))
    }

    /// The ground, given the noise there.
    #[inline(always)]
    fn on_noise(&self, x: f64, z: f64, noise: [f32; 3]) -> Sample {
        let noise = self.natural.sample_of(noise);
        if self.is_noise { noise } else { self.reshaped(x, z, noise) }
    }

    #[inline(never)]
    fn reshaped(&self, x: f64, z: f64, noise: Sample) -> Sample {
        let natural = self.natural.complete(x, z, noise);
        let edited = self.edits.map_or(natural, |edits| edits.apply(x, z, natural));
        self.earthworks.reshape(DVec2::new(x, z), edited)
    }
}

impl HeightField for View<'_> {
    #[inline(always)]
    fn sample(&self, x: f64, z: f64) -> Sample {
        self.on_noise(x, z, self.natural.noise.sample(x, z))
    }

    #[inline]
    fn heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        if self.is_noise {
            self.natural.noise_heights(xs, zs)
        } else {
            std::array::from_fn(|lane| self.sample(xs[lane], zs[lane]).height)
        }
    }
}
