//! The range and curvature of an elevation's spline over any part of it.
//!
//! Along an axis, the second derivative of a Catmull-Rom spline is linear between two samples, and
//! made of their second differences. So a small area is bounded from the heights around it, and a
//! large one from a pyramid of such bounds.

use std::ops::RangeInclusive;

use crate::interval::Interval;
use crate::surface::{Rect, eigenvalues};

/// Cells along a side of the pyramid's smallest blocks.
const BLOCK: usize = 8;
/// Cells along a side of the largest area that a query bounds from the heights themselves.
const DIRECT: i64 = 4;
/// By what share of their spread a weighted sum can leave its terms, where the sizes of the weights
/// add up to 1.25 as the spline's do, to 1.25² for both axes, and to 1.5² for both derivatives.
const OVERSHOOT: [f64; 3] = [0.125, 0.282, 0.625];

/// Heights in rows, mirrored beyond their edges.
#[derive(PartialEq)]
pub(super) struct Samples {
    pub size: [usize; 2],
    pub spacing: [f64; 2],
    pub heights: Vec<f32>,
}

#[derive(Clone, Copy)]
pub(super) struct Extremes {
    pub range: Interval,
    pub curvature: Interval,
}

/// Each level has blocks twice as wide as the last, in rows, and the last has one.
#[derive(PartialEq)]
pub(super) struct Pyramid(Vec<(usize, Vec<[f32; 4]>)>);

impl Extremes {
    const NONE: Self = Self { range: Interval::EMPTY, curvature: Interval::EMPTY };

    fn packed(self) -> [f32; 4] {
        let [a, b] = [self.range.low, self.curvature.low].map(|low| (low as f32).next_down());
        let [c, d] = [self.range.high, self.curvature.high].map(|high| (high as f32).next_up());
        [a, b, c, d]
    }

    #[inline]
    fn including(self, packed: [f32; 4]) -> Self {
        let [a, b, c, d] = packed.map(f64::from);
        Self {
            range: self.range.hull(Interval::new(a, c)),
            curvature: self.curvature.hull(Interval::new(b, d)),
        }
    }
}

/// The least and the greatest value so far in each column.
struct Spreads([Vec<f32>; 2]);

impl Spreads {
    fn new(width: usize) -> Self {
        Self([f32::INFINITY, f32::NEG_INFINITY].map(|none| vec![none; width]))
    }

    /// Takes in a least and a greatest for each column.
    #[inline(always)]
    fn include(&mut self, values: impl Iterator<Item = [f32; 2]>) {
        let [lows, highs] = &mut self.0;
        for ((low, high), [least, most]) in lows.iter_mut().zip(highs).zip(values) {
            *low = if least < *low { least } else { *low };
            *high = if most > *high { most } else { *high };
        }
    }

    #[inline(always)]
    fn over(&self, first: usize, count: usize) -> Interval {
        let columns = self.0[0][first..first + count].iter().zip(&self.0[1][first..]);
        columns.fold(Interval::EMPTY, |all, (&low, &high)| {
            all.hull(Interval::new(low.into(), high.into()))
        })
    }
}

/// The least and the greatest second derivative between the middle two of four heights.
#[inline(always)]
fn curvatures([a, b, c, d]: [&[f32]; 4]) -> impl Iterator<Item = [f32; 2]> {
    a.iter().zip(b).zip(c).zip(d).map(|(((a, b), c), d)| {
        let (first, second) = ((a - b) - (b - c), (b - c) - (c - d));
        let (middle, half) = (0.5 * (first + second), 1.5 * (first - second).abs());
        [middle - half, middle + half]
    })
}

impl Samples {
    /// The column or row that stands for one that may be beyond the edges.
    #[inline(always)]
    pub fn mirrored(&self, axis: usize, index: i64) -> usize {
        let last = self.size[axis] as i64 - 1;
        let is_inside = (0..=last).contains(&index);
        (if is_inside { index } else { last - (index.rem_euclid(2 * last) - last).abs() }) as usize
    }

    /// Over a part of the spline that is given in cells, and touches at most [`DIRECT`] each way.
    #[inline]
    fn extremes(&self, part: [Interval; 2], cells: [[i64; 2]; 2]) -> Extremes {
        const SIDE: usize = DIRECT as usize + 3;
        let counts = cells.map(|[first, last]| (last - first) as usize + 4);
        let columns: [usize; SIDE] =
            std::array::from_fn(|column| self.mirrored(0, cells[0][0] - 1 + column as i64));
        let (mut heights, mut range) = ([[0.0; SIDE]; SIDE], Interval::EMPTY);
        for (row, line) in (cells[1][0] - 1..).zip(&mut heights[..counts[1]]) {
            let stored = &self.heights[self.mirrored(1, row) * self.size[0]..];
            for (height, &column) in line.iter_mut().zip(&columns[..counts[0]]) {
                *height = f64::from(stored[column]);
                range = range.including(*height);
            }
        }
        let mut twist = Interval::EMPTY;
        for rows in heights[..counts[1]].windows(2) {
            for at in 1..counts[0] {
                twist =
                    twist.including(rows[1][at] - rows[1][at - 1] - rows[0][at] + rows[0][at - 1]);
            }
        }
        let along = [0, 1].map(|axis| {
            let height = |line: usize, at: usize| {
                if axis == 0 { heights[line][at] } else { heights[at][line] }
            };
            let mut all = Interval::EMPTY;
            for cell in 0..counts[axis] - 3 {
                let shares =
                    (part[axis] + -((cells[axis][0] + cell as i64) as f64)).clamp(Interval::UNIT);
                for line in 0..counts[1 - axis] {
                    let [a, b, c, d] = [0, 1, 2, 3].map(|step| height(line, cell + step));
                    let (first, second) = (a - 2.0 * b + c, b - 2.0 * c + d);
                    all = all.hull(shares * (3.0 * (second - first)) + (2.0 * first - second));
                }
            }
            all
        });
        self.interpolated(range, along, twist)
    }

    /// The same for each block of a row of them, with every column at once.
    fn row_of_blocks(&self, row: usize, blocks: &mut Vec<[f32; 4]>) {
        let width = (self.size[0] - 1).next_multiple_of(BLOCK) + 3;
        let lines: [Vec<f32>; BLOCK + 3] = std::array::from_fn(|line| {
            let first = self.mirrored(1, (row * BLOCK + line) as i64 - 1) * self.size[0];
            let stored = &self.heights[first..first + self.size[0]];
            let after = (self.size[0]..width - 1).map(|at| stored[self.mirrored(0, at as i64)]);
            [stored[1]].into_iter().chain(stored.iter().copied()).chain(after).collect()
        });
        let [mut range, mut along_x, mut along_z, mut twist] =
            [(); 4].map(|()| Spreads::new(width));
        for line in &lines {
            range.include(line.iter().map(|&height| [height; 2]));
            along_x.include(curvatures([0, 1, 2, 3].map(|step| &line[step..])));
        }
        for [a, b, c, d] in lines.array_windows() {
            along_z.include(curvatures([a, b, c, d]));
        }
        for [north, south] in lines.array_windows() {
            let sides = north.array_windows().zip(south.array_windows());
            twist.include(sides.map(|([a, b], [c, d])| [(d - c) - (b - a); 2]));
        }
        blocks.extend((0..width - 3).step_by(BLOCK).map(|first| {
            let along = [along_x.over(first, BLOCK), along_z.over(first, BLOCK + 3)];
            self.interpolated(range.over(first, BLOCK + 3), along, twist.over(first, BLOCK + 2))
                .packed()
        }));
    }

    /// From what the lines of the grid have: heights, second derivatives and twists, per cell.
    #[inline]
    fn interpolated(&self, range: Interval, along: [Interval; 2], twist: Interval) -> Extremes {
        let [along_x, along_z] = [0, 1].map(|axis| {
            along[axis].widened(OVERSHOOT[0]) * (1.0 / (self.spacing[axis] * self.spacing[axis]))
        });
        let twist = twist.widened(OVERSHOOT[2]).magnitude() / (self.spacing[0] * self.spacing[1]);
        let curvature = Interval::new(
            eigenvalues(along_x.low, along_z.low, twist).low,
            eigenvalues(along_x.high, along_z.high, twist).high,
        );
        Extremes { range: range.widened(OVERSHOOT[1]), curvature }
    }

    /// The cells of the grid itself that a run of cells mirrors.
    fn folded(&self, axis: usize, [first, last]: [i64; 2]) -> RangeInclusive<usize> {
        let count = self.size[axis] as i64 - 1;
        let fold = |cell: i64| {
            let cell = cell.rem_euclid(2 * count);
            cell.min(2 * count - 1 - cell) as usize
        };
        let (ends, copies) =
            ([first, last].map(fold), [first, last].map(|at| at.div_euclid(count)));
        let (low, high) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        match (copies[1] - copies[0], copies[1] % 2) {
            (0, _) => low..=high,
            (1, 0) => 0..=high,
            (1, _) => low..=count as usize - 1,
            _ => 0..=count as usize - 1,
        }
    }
}

impl Pyramid {
    pub fn new(samples: &Samples) -> Self {
        let mut size = samples.size.map(|side| (side - 1).div_ceil(BLOCK));
        let mut blocks = Vec::with_capacity(size[0] * size[1]);
        (0..size[1]).for_each(|row| samples.row_of_blocks(row, &mut blocks));
        let mut levels = vec![(size[0], blocks)];
        while size != [1, 1] {
            let (below, wider) = (&levels[levels.len() - 1].1, size.map(|side| side.div_ceil(2)));
            let block = |index: usize| {
                let quarter = |number: usize| {
                    let column = (2 * (index % wider[0]) + number % 2).min(size[0] - 1);
                    below[(2 * (index / wider[0]) + number / 2).min(size[1] - 1) * size[0] + column]
                };
                (0..4).map(quarter).fold(Extremes::NONE, Extremes::including).packed()
            };
            levels.push((wider[0], (0..wider[0] * wider[1]).map(block).collect()));
            size = wider;
        }
        Self(levels)
    }

    /// Over `area`, which is in metres from the north-west corner. It looks at the heights
    /// themselves unless the blocks show a curvature that is `gentle` enough.
    #[inline]
    pub fn extremes(&self, samples: &Samples, area: &Rect, gentle: f64) -> Extremes {
        let part = [0, 1].map(|axis| {
            Interval::new(area.min[axis], area.max[axis]) * (1.0 / samples.spacing[axis])
        });
        let cells = part.map(|part| [part.low, part.high].map(super::scatter_field::cell_index));
        let longest = (cells[0][1] - cells[0][0]).max(cells[1][1] - cells[1][0]) + 1;
        let level = ((longest as usize / BLOCK).max(1).ilog2() as usize).min(self.0.len() - 1);
        let (width, blocks) = &self.0[level];
        let [columns, rows] = [0, 1].map(|axis| {
            let run = samples.folded(axis, cells[axis]);
            (run.start() / BLOCK) >> level..=(run.end() / BLOCK) >> level
        });
        let near = rows.flat_map(|row| &blocks[row * width..][columns.clone()]);
        let coarse = near.copied().fold(Extremes::NONE, Extremes::including);
        if longest > DIRECT || coarse.curvature.magnitude() <= gentle {
            return coarse;
        }
        samples.extremes(part, cells)
    }
}
