//! A sparse grid on the map that lists the spans near each cell, for queries close to a track.

use glam::{DVec2, IVec2, Vec3Swizzles};
use rustc_hash::FxHashMap;

use crate::path::Span;

/// Metres: the smallest cell. Smaller ones would list each long span very often.
const SMALLEST_CELL: f64 = 6.0;

pub(super) struct SpanGrid {
    cells_per_metre: f64,
    /// A cell lists every span with a solid point within this many metres of it.
    pub range: f64,
    cells: FxHashMap<IVec2, (u32, u32)>,
    spans: Vec<u32>,
}

impl SpanGrid {
    /// `reach(span)` is the metres from a span's middle to its farthest solid point.
    pub fn new(spans: &[Span], reach: impl Fn(&Span) -> f64) -> Self {
        let size = spans.iter().map(&reach).fold(SMALLEST_CELL, f64::max);
        let range = size / 2.0;
        let mut entries: Vec<([i32; 2], u32)> = Vec::new();
        for (index, span) in spans.iter().enumerate() {
            let reach = reach(span) + range;
            let area = span.footprint(reach);
            let [low, high] =
                [area.min, area.max].map(|corner| (DVec2::from(corner) / size).floor().as_ivec2());
            let (start, chord) = (span.point[0].xz(), (span.point[1] - span.point[0]).xz());
            for cell in
                (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |z| IVec2::new(x, z)))
            {
                let away = (cell.as_dvec2() + 0.5) * size - start;
                let share = (away.dot(chord) / (chord.length_squared() + 1e-18)).clamp(0.0, 1.0);
                if away.distance(chord * share) <= reach + span.sagitta() + 0.71 * size {
                    entries.push((cell.into(), index as u32));
                }
            }
        }
        entries.sort_unstable();
        let (mut cells, mut start) = (FxHashMap::default(), 0);
        for group in entries.chunk_by(|a, b| a.0 == b.0) {
            let end = start + group.len() as u32;
            cells.insert(group[0].0.into(), (start, end));
            start = end;
        }
        Self {
            cells_per_metre: 1.0 / size,
            range,
            cells,
            spans: entries.into_iter().map(|(_, span)| span).collect(),
        }
    }

    #[inline]
    pub fn near(&self, point: DVec2) -> &[u32] {
        // Without SSE4.1, `floor` is a call.
        let floor = |at: f64| at as i32 - i32::from(at < f64::from(at as i32));
        let at = point * self.cells_per_metre;
        let cell = self.cells.get(&IVec2::new(floor(at.x), floor(at.y)));
        cell.map_or(&[], |&(start, end)| &self.spans[start as usize..end as usize])
    }
}
