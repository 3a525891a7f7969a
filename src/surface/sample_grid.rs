//! A square grid of places on the map.

use glam::DVec2;

use super::Rect;

/// `side` samples a side, `step` apart, X fastest.
pub(crate) struct SampleGrid {
    pub corner: [f64; 2],
    pub step: f64,
    pub side: usize,
}

impl SampleGrid {
    pub fn area(&self) -> Rect {
        Rect::new(self.corner, self.corner.map(|start| start + self.step * (self.side - 1) as f64))
    }

    /// Calls `visit` with the number and place of each sample in `area`.
    #[inline(always)]
    pub fn each(&self, area: &Rect, mut visit: impl FnMut(usize, DVec2)) {
        let [columns, rows] = [0, 1].map(|axis| {
            let index =
                |at: f64| (((at - self.corner[axis]) / self.step + 1.0) as usize).min(self.side);
            index(area.min[axis])..index(area.max[axis])
        });
        for row in rows {
            let z = self.corner[1] + row as f64 * self.step;
            for column in columns.clone() {
                visit(
                    row * self.side + column,
                    DVec2::new(self.corner[0] + column as f64 * self.step, z),
                );
            }
        }
    }
}
