//! A world's earthworks, narrowed down in two steps to what one query or chunk needs.

use std::ops::Range;
use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::DVec2;

use super::enclose::enclose;
use super::reshape::{Beds, Work, reshape, reshape_grid};
use super::{Bed, Earthwork, REACH, Shaping};
use crate::interval::Interval;
use crate::surface::{Cell, Enclosure, Numbers, PlaceIndex, Rect, RuledOut, Sample, SampleGrid};

/// What [`Gathered`] has room for. A hairpin takes about 30 beds.
const BEDS: usize = u128::BITS as usize;
const STRUCTURES: usize = 8;
/// Metres: the beds of an area of a greater radius would not fit.
const WIDEST: f64 = 100.0;

/// All of them, in order, indexed by place.
#[derive(Default)]
pub(crate) struct Earthworks {
    all: Vec<Arc<dyn Earthwork>>,
    index: PlaceIndex,
}

/// Those that touch some area.
#[derive(Clone, Copy)]
pub(crate) struct Touching<'a> {
    all: &'a [Arc<dyn Earthwork>],
    numbers: Numbers,
}

/// Copies of the beds that reach a small area, so that a query looks them up once.
pub(crate) struct Gathered<'a> {
    touching: Touching<'a>,
    /// Where the rest holds, if anywhere.
    area: Option<Rect>,
    /// How many times it has gathered.
    list: u32,
    beds: ArrayVec<Bed, BEDS>,
    works: ArrayVec<(Shaping<'a>, Range<usize>, Interval), STRUCTURES>,
}

impl Earthworks {
    pub fn new(all: Vec<Arc<dyn Earthwork>>) -> Self {
        Self { index: PlaceIndex::new(all.iter().map(|earthwork| earthwork.cover())), all }
    }

    /// Where the structures are, with all that they reshape.
    #[inline]
    pub fn index(&self) -> &PlaceIndex {
        &self.index
    }

    #[inline]
    pub fn touching(&self, area: &Rect) -> Touching<'_> {
        let mut numbers = Numbers::default();
        for number in self.index.overlapping(area) {
            if self.all[number].touches(area) {
                numbers.insert(number);
            }
        }
        Touching { all: &self.all, numbers }
    }
}

impl<'a> Touching<'a> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &'a dyn Earthwork> + Clone + use<'a> {
        let all = self.all;
        self.numbers.map(move |number| &*all[number])
    }

    #[inline]
    fn works(&self) -> impl Iterator<Item = Work<'a>> + Clone + use<'a> {
        self.iter().map(|each| Work { shaping: each.shaping(), beds: Beds::Of(each) })
    }

    /// The reshaped `ground`. It is continuous, has its exact gradient, and is `ground` itself, bit
    /// for bit, away from the structures.
    #[inline]
    pub fn reshape(&self, point: DVec2, ground: Sample) -> Sample {
        reshape(self.works(), point, ground)
    }

    /// Does [`Self::reshape`] to every sample of a grid.
    pub fn reshape_grid(&self, grid: &SampleGrid, samples: &mut [Sample]) {
        reshape_grid(self.works(), grid, samples);
    }
}

impl<'a> Gathered<'a> {
    #[inline(always)]
    pub fn new(touching: Touching<'a>) -> Self {
        Self { touching, area: None, list: 0, beds: ArrayVec::new(), works: ArrayVec::new() }
    }

    /// Gathers for `area`, if its beds fit.
    pub fn focus(&mut self, area: &Rect) {
        if self.touching.is_empty() {
            return;
        }
        let (center, radius) = (area.center().into(), DVec2::from(area.size()).length() / 2.0);
        (self.area, self.list) = (None, self.list + 1);
        self.beds.clear();
        self.works.clear();
        if radius > WIDEST {
            return;
        }
        let (mut fits, is_alone) = (true, self.touching.iter().nth(1).is_none());
        for earthwork in self.touching.iter() {
            let (shaping, first) = (earthwork.shaping(), self.beds.len());
            let solitary = is_alone && matches!(shaping, Shaping::Beds { solitary: true });
            let mut levels = Interval::EMPTY;
            earthwork.each_bed(&area.grown(REACH), &mut |bed| {
                if bed.may_reach(center, radius, solitary) {
                    levels = levels.hull(bed.heights());
                    fits &= self.beds.try_push(*bed).is_ok();
                }
            });
            if self.beds.len() > first || matches!(shaping, Shaping::Band(_)) {
                fits &= self.works.try_push((shaping, first..self.beds.len(), levels)).is_ok();
            }
        }
        self.area = fits.then_some(*area);
    }

    #[inline]
    fn holds(&self, area: &Rect) -> bool {
        self.area.is_some_and(|own| own.contains(area))
    }

    #[inline]
    fn works(&self) -> impl Iterator<Item = Work<'_>> + Clone {
        self.works.iter().map(|(shaping, beds, levels)| Work {
            shaping: *shaping,
            beds: Beds::Listed(&self.beds[beds.clone()], *levels),
        })
    }

    /// As [`Touching::reshape`].
    #[inline]
    pub fn reshape(&self, point: DVec2, ground: Sample) -> Sample {
        if self.touching.is_empty() {
            ground
        } else if self.holds(&Rect::around(point, 0.0)) {
            reshape(self.works(), point, ground)
        } else {
            self.touching.reshape(point, ground)
        }
    }

    /// The same over a cell, as [`Enclosed::enclose`](crate::surface::Enclosed::enclose).
    pub fn enclose(&mut self, cell: &Cell, ground: Enclosure) -> Enclosure {
        if self.touching.is_empty() {
            return ground;
        }
        let area = cell.area();
        if !self.holds(&area) {
            self.focus(&area.grown(cell.radius / 8.0));
        }
        if cell.ruled_out.get().list != self.list {
            cell.ruled_out.set(RuledOut { list: self.list, ..RuledOut::default() });
        }
        if self.area.is_some() {
            enclose(self.works(), cell, ground)
        } else {
            enclose(self.touching.works(), cell, ground)
        }
    }
}
