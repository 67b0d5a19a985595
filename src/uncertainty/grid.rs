//! Linear interpolation among points on up to three axes, which never crosses from one phase to another.
//!
//! The points fill a rectangular grid. Besides, each line along one axis may have points of its own that are given
//! twice, once for each phase, as an isobar has its boiling point.

pub(crate) const MOST_AXES: usize = 3;
/// A computed argument may miss a point by its rounding, and is on it all the same.
const NEAR: f64 = 4.0 * f64::EPSILON;

/// A value and its derivatives. Each bit of an index stands for the derivative along one axis.
pub(crate) type Partials = [f64; 1 << MOST_AXES];

/// Why there is no value at a point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Miss {
    Outside,
    Across,
}

/// Why some points are no grid. Points are counted in the order in which they were given.
#[derive(Debug, PartialEq)]
pub(crate) enum Flaw {
    Repeated([usize; 2]),
    /// What is missing, and a point beside it.
    Hole(Vec<f64>, usize),
    /// A point of two phases, of which its neighbours have neither.
    Stray(usize),
}

#[derive(Debug)]
pub(crate) struct Grid {
    /// The axis along which the lines run.
    inner: usize,
    /// The other axes with their ticks. The last changes fastest among the lines.
    outer: Vec<(usize, Vec<f64>)>,
    lines: Vec<Line>,
}

#[derive(Debug, Default)]
struct Line {
    ticks: Vec<f64>,
    /// The place of each point among the given ones, and its phase.
    points: Vec<(u32, u32)>,
    /// The stretches of one phase.
    runs: Vec<(f64, f64, u32)>,
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// The points in the order of these axes.
fn sorted(axes: &[Vec<f64>], order: &[usize]) -> Vec<usize> {
    let mut points = Vec::from_iter(0..axes[0].len());
    points.sort_by(|a, b| {
        let mut orders = order.iter().map(|axis| (axes[*axis][*a] + 0.0).total_cmp(&(axes[*axis][*b] + 0.0)));
        orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    });
    points
}

impl Grid {
    /// There is at least one axis and one point, and all coordinates are finite.
    pub(crate) fn new(axes: &[Vec<f64>], phases: &[u32]) -> Result<Self, Flaw> {
        let (all, mut singles) = (Vec::from_iter(0..axes.len()), Vec::new());
        for same in sorted(axes, &all).chunk_by(|a, b| axes.iter().all(|axis| axis[*a] == axis[*b])) {
            match *same {
                [only] => singles.push(only),
                [a, b] if phases[a] != phases[b] => {}
                [a, b, ref more @ ..] => return Err(Flaw::Repeated([a, *more.first().unwrap_or(&b)])),
                [] => {}
            }
        }
        let ticks = |inner: usize| {
            let of_axis = |(place, axis): (usize, &Vec<f64>)| match place == inner {
                true => distinct(singles.iter().map(|point| axis[*point])),
                false => distinct(axis.iter().copied()),
            };
            (inner, Vec::from_iter(axes.iter().enumerate().map(of_axis)))
        };
        let mut choices = Vec::from_iter(all.into_iter().map(ticks));
        choices.sort_by_key(|(_, ticks)| ticks.iter().map(|it| it.len() as u128).product::<u128>());
        let mut grids = choices.into_iter().map(|(inner, ticks)| Self::along(inner, ticks, axes, phases));
        let first = grids.next().unwrap_or(Err(Flaw::Stray(0)));
        first.or_else(|flaw| grids.find_map(Result::ok).ok_or(flaw))
    }

    fn along(inner: usize, ticks: Vec<Vec<f64>>, axes: &[Vec<f64>], phases: &[u32]) -> Result<Self, Flaw> {
        let mut outer = Vec::from_iter(ticks.into_iter().enumerate());
        let (_, common) = outer.remove(inner);
        let points = sorted(axes, &Vec::from_iter(outer.iter().map(|(axis, _)| *axis).chain([inner])));
        let (mut rest, mut lines) = (&points[..], Vec::new());
        for number in 0..outer.iter().map(|(_, ticks)| ticks.len()).product() {
            let (mut place, mut left) = (vec![0.0; axes.len()], number);
            for (axis, ticks) in outer.iter().rev() {
                (place[*axis], left) = (ticks[left % ticks.len()], left / ticks.len());
            }
            let is_on = |point: &&usize| outer.iter().all(|(axis, _)| axes[*axis][**point] == place[*axis]);
            let (own, later) = rest.split_at(rest.iter().take_while(is_on).count());
            let ticks = Vec::from_iter(own.iter().map(|point| axes[inner][*point]));
            let lacking =
                common.iter().find(|tick| ticks.get(ticks.partition_point(|it| it < tick)) != Some(tick));
            if lacking.is_some() || own.is_empty() {
                place[inner] = lacking.copied().unwrap_or(axes[inner][0]);
                let beside = own.get(ticks.partition_point(|tick| *tick < place[inner])).or(own.last());
                return Err(Flaw::Hole(place, *beside.or(later.first()).unwrap_or(&points[0])));
            }
            lines.push(Line::new(ticks, own.iter().map(|point| (*point as u32, phases[*point])).collect())?);
            rest = later;
        }
        Ok(Self { inner, outer, lines })
    }

    pub(crate) fn axes(&self) -> usize {
        self.outer.len() + 1
    }

    /// `values` has one for each point. On a point, a slope is that above it, or else that below, or else zero.
    #[inline]
    pub(crate) fn at(&self, values: &[f64], point: &[f64; MOST_AXES]) -> Result<Partials, Miss> {
        self.with_phase(&|point| values[point], point).map(|(partials, _)| partials)
    }

    #[inline]
    fn with_phase(
        &self,
        value: &impl Fn(usize) -> f64,
        point: &[f64; MOST_AXES],
    ) -> Result<(Partials, u32), Miss> {
        let on_line = |line: usize| {
            let Line { ticks, points, .. } = &self.lines[line];
            blend::<1, 2>(ticks, point[self.inner], |place| {
                let (point, phase) = points[place];
                Some(value(point as usize))
                    .filter(|it| !it.is_nan())
                    .map(|it| ([it], phase))
                    .ok_or(Miss::Outside)
            })
        };
        let (mut partials, inner) = (Partials::default(), 1 << self.inner);
        let mut spread = |found: &[f64], bits: [usize; MOST_AXES]| {
            for (mask, partial) in found.iter().enumerate() {
                partials[(0..MOST_AXES).map(|bit| (mask >> bit & 1) * bits[bit]).sum::<usize>()] = *partial;
            }
        };
        let phase = match &self.outer[..] {
            [] => on_line(0).inspect(|(found, _)| spread(found, [inner, 0, 0]))?.1,
            [(axis, ticks)] => {
                blend::<2, 4>(ticks, point[*axis], on_line)
                    .inspect(|(found, _)| spread(found, [inner, 1 << axis, 0]))?
                    .1
            }
            [(slow, planes), (fast, ticks), ..] => {
                let in_plane =
                    |plane| blend::<2, 4>(ticks, point[*fast], |line| on_line(plane * ticks.len() + line));
                let found = blend::<4, 8>(planes, point[*slow], in_plane)?;
                spread(&found.0, [inner, 1 << fast, 1 << slow]);
                found.1
            }
        };
        Ok((partials, phase))
    }

    /// Whether all that lies within `reach` of a point is inside the grid, and of one phase.
    pub(crate) fn is_clear(&self, point: &[f64; MOST_AXES], reach: &[f64; MOST_AXES]) -> bool {
        let ends = |axis: usize| {
            let slack = NEAR * point[axis].abs();
            (point[axis] - reach[axis] + slack, point[axis] + reach[axis] - slack)
        };
        let (mut spans, mut width) = ([0..1, 0..1], 1);
        for (span, (axis, ticks)) in spans.iter_mut().rev().zip(self.outer.iter().rev()) {
            let (low, high) = ends(*axis);
            if low < ticks[0] || high > ticks[ticks.len() - 1] {
                return false;
            }
            *span = ticks.partition_point(|it| *it <= low) - 1..ticks.partition_point(|it| *it < high) + 1;
        }
        self.outer.last().into_iter().for_each(|(_, ticks)| width = ticks.len());
        let ((low, high), [planes, lines], mut phase) = (ends(self.inner), spans, None);
        planes.flat_map(|plane| lines.clone().map(move |line| plane * width + line)).all(|line| {
            let run = self.lines[line].runs.iter().find(|(first, last, _)| *first <= low && high <= *last);
            run.is_some_and(|(.., own)| phase.get_or_insert(*own) == own)
        })
    }
}

impl Line {
    fn new(ticks: Vec<f64>, mut points: Vec<(u32, u32)>) -> Result<Self, Flaw> {
        for second in (1..ticks.len()).filter(|second| ticks[second - 1] == ticks[*second]) {
            let phase = |place: Option<usize>| Some(points.get(place?)?.1);
            let (before, after) = (phase(second.checked_sub(2)), phase(Some(second + 1)));
            let fit =
                |first, last| u8::from(before == phase(Some(first))) + u8::from(after == phase(Some(last)));
            match fit(second - 1, second).cmp(&fit(second, second - 1)) {
                std::cmp::Ordering::Greater => {}
                std::cmp::Ordering::Less => points.swap(second - 1, second),
                std::cmp::Ordering::Equal => return Err(Flaw::Stray(points[second].0 as usize)),
            }
        }
        let mut runs: Vec<(f64, f64, u32)> = Vec::new();
        for (tick, (_, phase)) in ticks.iter().zip(&points) {
            match runs.last_mut().filter(|run| run.2 == *phase) {
                Some(run) => run.1 = *tick,
                None => runs.push((*tick, *tick, *phase)),
            }
        }
        Ok(Self { ticks, points, runs })
    }
}

/// What `of_tick` gives, interpolated to `x`, and then the slope of each.
#[inline(always)]
fn blend<const HALF: usize, const ALL: usize>(
    ticks: &[f64],
    x: f64,
    of_tick: impl Fn(usize) -> Result<([f64; HALF], u32), Miss>,
) -> Result<([f64; ALL], u32), Miss> {
    let slack = NEAR * x.abs();
    let below = ticks.partition_point(|tick| *tick <= x + slack).checked_sub(1).ok_or(Miss::Outside)?;
    let is_on = ticks[below] >= x - slack;
    if !is_on && below + 1 == ticks.len() {
        return Err(Miss::Outside);
    }
    let (own, phase) = of_tick(below)?;
    let beside = |place: usize| match of_tick(place)? {
        (other, its) if its == phase => Ok((other, ticks[place] - ticks[below])),
        _ => Err(Miss::Across),
    };
    let (other, step) = match is_on {
        false => beside(below + 1)?,
        true if below > 0 && ticks[below - 1] == ticks[below] => return Err(Miss::Across),
        true => {
            let sides = [below + 1, below.wrapping_sub(1)].into_iter().filter(|place| *place < ticks.len());
            sides.filter_map(|place| beside(place).ok()).next().unwrap_or((own, 1.0))
        }
    };
    let (mut all, distance) = ([0.0; ALL], if is_on { 0.0 } else { x - ticks[below] });
    for place in 0..HALF {
        all[HALF + place] = (other[place] - own[place]) / step;
        all[place] = own[place] + distance * all[HALF + place];
    }
    Ok((all, phase))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two isobars, each with its boiling point twice and the vapour first. The value is T + 100 in the liquid.
    fn isobars() -> (Grid, Vec<f64>) {
        let rows = [
            (1, 10, 0),
            (1, 20, 1),
            (1, 30, 1),
            (1, 14, 1),
            (1, 14, 0),
            (2, 10, 0),
            (2, 20, 1),
            (2, 30, 1),
            (2, 17, 1),
            (2, 17, 0),
        ];
        let axes = [rows.map(|row| f64::from(row.0)).to_vec(), rows.map(|row| f64::from(row.1)).to_vec()];
        let values = rows.map(|(_, t, phase)| f64::from(t + 100 * (1 - phase)));
        (Grid::new(&axes, &rows.map(|row| row.2 as u32)).unwrap(), values.to_vec())
    }

    #[test]
    fn each_isobar_changes_its_phase_at_its_own_point() {
        let (grid, values) = isobars();
        let at = |p, t| grid.at(&values, &[p, t, 0.0]).map(|partials| partials[0]);
        assert_eq!(
            [at(1.5, 13.0), at(1.5, 18.0), at(1.0, 15.0), at(2.0, 15.0)],
            [113.0, 18.0, 15.0, 115.0].map(Ok)
        );
        assert_eq!([at(1.5, 15.0), at(1.0, 14.0)], [Err(Miss::Across); 2]);
        assert_eq!([at(2.5, 25.0), at(1.5, 9.0), at(f64::NAN, 25.0)], [Err(Miss::Outside); 3]);
        let is_clear = |p, t, reach: [f64; 2]| grid.is_clear(&[p, t, 0.0], &[reach[0], reach[1], 0.0]);
        assert!(
            is_clear(1.0, 15.0, [0.0, 0.9])
                && is_clear(1.5, 18.0, [0.5, 1.0])
                && is_clear(2.0, 30.0, [0.0; 2])
        );
        assert!(
            !is_clear(1.0, 15.0, [0.0, 1.1])
                && !is_clear(1.5, 18.0, [0.0, 1.1])
                && !is_clear(1.0, 25.0, [0.1, 0.0])
        );
    }

    #[test]
    fn a_hole_and_a_repeated_point_are_named() {
        let flaw = |axes: &[Vec<f64>]| Grid::new(axes, &[0; 3]).unwrap_err();
        assert_eq!(flaw(&[vec![1.0, 2.0, 1.0], vec![5.0, 5.0, 6.0]]), Flaw::Hole(vec![2.0, 6.0], 2));
        assert_eq!(flaw(&[vec![0.0, 2.0, -0.0]]), Flaw::Repeated([0, 2]));
    }
}
