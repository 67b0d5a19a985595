//! A join that has found its partners, and fills the rows of each file as they are converted.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::UInt64Array;
use arrow_array::types::Int64Type;

use super::Keep;
use super::between::Between;
use super::partners::Partners;
use crate::base::Hasher;
use crate::mapping::{Extra, names};
use crate::ops::gathered::Whole;
use crate::ops::{Counts, Held, Needs, Op, Rows, Scene, rounded};
use crate::uncertainty::{Component, Measured, quadrature};
use crate::{Digest, Precision, Result};

pub(super) struct Joined {
    pub left: (usize, Arc<Whole>),
    pub right: (usize, Arc<Whole>),
    pub partners: Partners,
    /// The columns that the partners fill, each with a template.
    pub filled: Vec<(usize, Held)>,
    pub keep: Keep,
}

impl Joined {
    fn keeps(&self, right_row: u64) -> bool {
        self.keep == Keep::Both && !self.partners.is_taken(right_row)
    }
}

impl Op for Joined {
    fn needs(&self) -> &Needs {
        &Needs::Row
    }

    fn bearing(
        &self,
        source: usize,
        file: &str,
        digest_of: &dyn Fn(&str) -> Digest,
        hasher: &mut Hasher,
    ) -> Result<()> {
        let ((left, lefts), (right, rights)) = (&self.left, &self.right);
        let mut bytes = Vec::new();
        let mut add = |number: u64| {
            bytes.extend_from_slice(&number.to_le_bytes());
            if bytes.len() >= 1 << 16 {
                hasher.update(&bytes);
                bytes.clear();
            }
        };
        if source == *right {
            let own = rights.rows_of(file);
            own.clone().filter(|row| self.keeps(*row)).flat_map(|row| [row - own.start, row]).for_each(add);
            hasher.update(&bytes);
        } else if source == *left {
            let (own, mut files) = (lefts.rows_of(file), BTreeSet::new());
            let mut of_last_file = 0..0;
            for found in self.partners.of_rows(own.clone()) {
                let found = found?;
                let [partners, others] = found.right_rows();
                for ((row, partner), other) in found.left_rows().values().iter().zip(partners).zip(others) {
                    add(row - own.start);
                    for partner in partner.into_iter().chain(other) {
                        add(partner);
                        if !of_last_file.contains(&partner) {
                            let next = rights.files.partition_point(|(_, first)| *first <= partner);
                            of_last_file =
                                rights.files[next - 1].1..rights.files.get(next).map_or(u64::MAX, |it| it.1);
                            files.insert(next - 1);
                        }
                    }
                }
            }
            self.filled.iter().filter(|_| !files.is_empty()).for_each(|(column, _)| add(*column as u64));
            hasher.update(&bytes);
            // The slope beside a partner may come from any file.
            if !files.is_empty()
                && self.filled.iter().any(|(_, held)| held.extras.contains_key(&Extra::Below))
            {
                let has_errors =
                    |whole: &Whole, column: usize| whole.column(column).is_some_and(|it| it.has_u);
                let is_axis_uncertain = (0..lefts.columns.len())
                    .any(|it| has_errors(lefts, it) || lefts.column(it).is_some() && has_errors(rights, it));
                files.extend((0..rights.files.len()).filter(|_| is_axis_uncertain));
            }
            for (name, first) in files.into_iter().map(|place| &rights.files[place]) {
                hasher.update(format!("{first} {} {name}\n", digest_of(name)).as_bytes());
            }
        }
        Ok(())
    }

    fn apply(&self, Scene { table, .. }: Scene, rows: &mut Rows) -> Result<Counts> {
        let Some((_, own)) = [&self.left, &self.right].into_iter().find(|(source, _)| *source == rows.source)
        else {
            return Ok(Counts::default());
        };
        let first = own.rows_of(rows.file).start + rows.first_row;
        let numbers: Vec<u64> = rows.origins.iter().map(|origin| first + u64::from(*origin)).collect();
        let name = &table.sources[self.right.0].name;
        let from_one =
            |rows: &UInt64Array| Arc::new(rows.unary::<_, Int64Type>(|row| (row as i64).wrapping_add(1)));
        if rows.source == self.right.0 {
            let kept =
                (0..).zip(&numbers).filter(|(_, row)| self.keeps(**row)).map(|(place, _)| place).collect();
            rows.partners.insert(names::row(name), from_one(&numbers.into()));
            rows.keep(kept)?;
        } else if let Some((places, found)) = self.partners.beside(&numbers)? {
            rows.keep(places)?;
            let mut arrays = found.filled();
            for (column, template) in &self.filled {
                rows.columns[*column] = template.read(&mut arrays)?;
            }
            for (name, partners) in
                [names::row(name), names::row_above(name)].into_iter().zip(found.right_rows())
            {
                rows.partners.insert(name, from_one(partners));
            }
        }
        Ok(Counts::default())
    }
}

/// A column between two neighbours. `axes` are the places of the row and of the two.
pub(super) fn interpolated(
    between: &[Between],
    [first, second]: [&Held; 2],
    axes: &[Measured; 3],
    turn: Option<f64>,
    precision: Precision,
) -> Result<Held> {
    if first.measured.components.is_empty() {
        return Between::agreed(between, &first.stored, &second.stored).map(Held::plain);
    }
    let (qualifiers, is_void) = Between::limits(between, &first.qualifiers, &second.qualifiers)?;
    let (first, second) = (&first.measured, &second.measured);
    let at = |(row, between): (usize, &Between)| {
        between.at(if is_void[row] { f64::NAN } else { first.values[row] }, second.values[row], turn)
    };
    let (values, slopes): (Vec<f64>, Vec<[f64; 5]>) = between.iter().enumerate().map(at).unzip();
    let (mut components, mut of_sides) = (Vec::<Component>::new(), [Vec::new(), Vec::new()]);
    for (input, measured) in [first, second].into_iter().chain(axes).enumerate() {
        for part in &measured.components {
            // What is not stated of an axis counts as zero.
            let shift = |(slopes, u): (&[f64; 5], &f64)| match slopes[input] {
                slope if slope == 0.0 || input > 1 && u.is_nan() => 0.0,
                slope => slope * u,
            };
            let shifts: Vec<f64> = slopes.iter().zip(&part.u).map(shift).collect();
            match components.iter_mut().find(|known| part.shared.is_some() && known.shared == part.shared) {
                Some(known) => known.u.iter_mut().zip(shifts).for_each(|(sum, shift)| *sum += shift),
                None => {
                    let side =
                        [Some(0), Some(1), None, Some(0), Some(1)][input].filter(|_| part.shared.is_none());
                    side.into_iter().for_each(|side: usize| of_sides[side].push(components.len()));
                    components.push(part.with(shifts));
                }
            }
        }
    }
    let of_side = |own: Vec<usize>| {
        (0..values.len())
            .map(|row| quadrature(own.iter().map(|it| components[*it].u[row])) + 0.0 * values[row])
            .collect()
    };
    let extras = [Extra::Below, Extra::Above].into_iter().zip(of_sides.map(of_side)).collect();
    let (stored, measured) = (rounded(values.clone(), precision), Measured { values, components });
    Ok(Held { stored, u: rounded(measured.total(), precision), qualifiers, measured, extras })
}
