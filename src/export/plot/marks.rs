//! What is drawn of one group. Of many points, those are kept that show: one in each small square, and the
//! extremes of each narrow column.

use std::collections::BTreeMap;

use super::points::{Mark, Point};
use super::scale::Scale;

const SQUARES: [f64; 2] = [260.0, 170.0];
const COLUMNS: f64 = 1000.0;

/// A point by its places on the axes.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub at: [f64; 2],
    /// For each axis, the ends of its bar. NaN if it has none.
    pub reach: [[f64; 2]; 2],
    pub mark: Mark,
}

/// A narrow column's first, lowest, highest and last points, and how far its uncertainties reach.
struct Column {
    corners: [[f64; 2]; 4],
    reach: [f64; 2],
}

pub(super) struct Marks {
    pub is_thinned: bool,
    all: Vec<Placed>,
    squares: BTreeMap<(Mark, u16, u16), Placed>,
    columns: BTreeMap<u16, Column>,
}

impl Marks {
    pub(super) fn new(is_thinned: bool) -> Self {
        Self { is_thinned, all: Vec::new(), squares: BTreeMap::new(), columns: BTreeMap::new() }
    }

    pub(super) fn add(&mut self, point: &Point, scales: &[Scale; 2]) {
        let at = [0, 1].map(|axis| scales[axis].place(point.at[axis]));
        let placed = Placed {
            at,
            reach: [0, 1].map(|axis| point.reach(axis).map(|end| scales[axis].place(end))),
            mark: point.mark,
        };
        if !self.is_thinned {
            return self.all.push(placed);
        }
        // In a square, the point that lies farthest out stands for the others.
        let distance = |it: &Placed| (it.at[1] - 0.5).abs();
        let kept = self
            .squares
            .entry((point.mark, (at[0] * SQUARES[0]) as u16, (at[1] * SQUARES[1]) as u16))
            .or_insert(placed);
        *kept = if distance(&placed) > distance(kept) { placed } else { *kept };
        if point.mark == Mark::Good {
            let Column { corners, reach } = self
                .columns
                .entry((at[0] * COLUMNS) as u16)
                .or_insert(Column { corners: [at; 4], reach: placed.reach[1] });
            let is_beyond =
                [at[0] < corners[0][0], at[1] < corners[1][1], at[1] > corners[2][1], at[0] >= corners[3][0]];
            corners
                .iter_mut()
                .zip(is_beyond)
                .filter(|(_, is_beyond)| *is_beyond)
                .for_each(|(corner, _)| *corner = at);
            *reach = [reach[0].min(placed.reach[1][0]), reach[1].max(placed.reach[1][1])];
        }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Placed> {
        self.all.iter().chain(self.squares.values())
    }

    fn in_order(&self) -> Vec<&Placed> {
        let mut good = Vec::from_iter(self.all.iter().filter(|point| point.mark == Mark::Good));
        good.sort_by(|a, b| a.at[0].total_cmp(&b.at[0]));
        good
    }

    pub(super) fn line(&self) -> Vec<[f64; 2]> {
        let of_columns = self.columns.values().flat_map(|column| {
            let mut corners = column.corners;
            corners.sort_by(|a, b| a[0].total_cmp(&b[0]));
            corners
        });
        let mut line = Vec::from_iter(self.in_order().into_iter().map(|point| point.at).chain(of_columns));
        line.dedup();
        line
    }

    /// For each place along x, the lower and the upper edge.
    pub(super) fn band(&self) -> Vec<[f64; 3]> {
        let own = self.in_order().into_iter().map(|point| (point.at[0], point.reach[1]));
        let all = own.chain(self.columns.values().map(|column| (column.corners[0][0], column.reach)));
        all.map(|(x, [low, high])| [x, low, high]).collect()
    }
}
