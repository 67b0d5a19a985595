//! What steps count, and what is said of each count.

use std::collections::BTreeMap;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use crate::Notice;
use crate::base::{counted, lock};
use crate::ops::formula::{collapsed, missed, near_a_boundary, undefined};
use crate::uncertainty::Miss;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Remark {
    /// Rows without a value, of which nothing is said.
    Empty,
    Limits,
    Unweighted,
    Scattered,
    EqualRepeats,
    Beyond,
    EmptyGroups,
    Direction,
    NoDirection,
    LimitsInFormula,
    Faults,
    Collapsed,
    Undefined,
    LostCorrelation,
    Open,
    RepeatedPoints,
    OffTheAxis,
    Singular,
    NoResiduals,
    Misfit,
    Duplicates,
    OutsideTheTable,
    AcrossPhases,
    NearABoundary,
    OutOfRange,
}

impl Remark {
    /// `table` is such as ``the aggregate `daily` ``.
    pub(crate) fn notice(self, count: u64, table: &str) -> Option<Notice> {
        let (rows, groups) = (counted(count, "row"), counted(count, "group"));
        let warning = |message: String, help: &str| Notice::warning(message).with_help(help);
        let placed = |notice: Notice| Notice { message: format!("in {table}, {}", notice.message), ..notice };
        Some(match self {
            _ if count == 0 => return None,
            Self::Empty => return None,
            Self::Limits => warning(
                format!(
                    "{table} leaves out {rows} with a limit, such as `<0.05`, for a value; the result may be biased"
                ),
                "say what such a value counts as, with `limits: half`, `zero`, `limit` or `drop` on an aggregate",
            ),
            Self::Unweighted => warning(
                format!("{table} leaves out {rows} whose uncertainty is unknown or zero"),
                "declare an `uncertainty`, or use `method: mean`",
            ),
            Self::Scattered => Notice::note(format!(
                "in {groups} of {table} some row has no uncertainty, so that of the mean is from the scatter"
            )),
            Self::EqualRepeats => warning(
                format!(
                    "in {groups} of {table} all values are equal, so their scatter gives the mean no uncertainty"
                ),
                "they may be duplicates, which `unique` or a `key` removes; if not, declare the resolution as an `uncertainty`",
            ),
            Self::Beyond => Notice::warning(format!(
                "in {groups} of {table} the values and uncertainties differ too much in size for doubles, so the result is null"
            )),
            Self::EmptyGroups => {
                Notice::note(format!("null in {groups} of {table}, where no row has a value"))
            }
            Self::Direction => warning(
                format!(
                    "{table} takes the plain mean of a direction, by which 350° and 10° give 180°, and not its `circular_mean`"
                ),
                "write `values: {NAME: circular_mean(NAME)}`",
            ),
            Self::NoDirection => {
                Notice::warning(format!("null in {groups} of {table}, whose directions cancel each other"))
            }
            Self::LimitsInFormula => placed(Notice::warning(format!(
                "it is null in {rows}, where an input is a limit such as `<0.05`"
            ))),
            Self::Faults => placed(warning(
                format!(
                    "it is null in {rows}, where the formula divides by zero, or leaves its domain or the range of doubles"
                ),
                "leave those rows out with `where`, or give them a value with `if`",
            )),
            Self::OutsideTheTable => placed(missed(Miss::Outside, &rows)),
            Self::AcrossPhases => placed(missed(Miss::Across, &rows)),
            Self::NearABoundary => placed(near_a_boundary(&rows)),
            Self::OutOfRange => {
                placed(Notice::warning(format!("it is null in {rows}, where it lies outside its range")))
            }
            Self::Collapsed => placed(collapsed(&rows)),
            Self::Undefined => placed(undefined(&rows)),
            Self::LostCorrelation => placed(warning(
                format!(
                    "its uncertainty is null in {rows}, since it needs a correlation that an earlier step could not keep"
                ),
                "that step summed more than 64 errors; compute both results in one `aggregate`, or from fewer rows",
            )),
            Self::Open => Notice::note(format!(
                "`where` in {table} leaves out {rows} in which a value that it needs is missing"
            )),
            Self::RepeatedPoints => warning(
                format!("in {table}, the same place on the axis is repeated in {rows}"),
                "`resample` takes the mean of such rows, and other steps take them in their order; `aggregate`, `unique` or another key in `by` makes one of them",
            ),
            Self::OffTheAxis => Notice::note(format!(
                "in {table}, the axis has no value in {rows}, which the step passes over"
            )),
            Self::Singular => warning(
                format!(
                    "the fit of {table} is null in {groups}, with fewer distinct values of x than coefficients"
                ),
                "lower the `degree`",
            ),
            Self::NoResiduals => warning(
                format!(
                    "the fit of {table} has no uncertainty in {groups}, where it passes through every point"
                ),
                "declare the `uncertainty` of y",
            ),
            Self::Misfit => warning(
                format!(
                    "in {groups} of {table}, the points lie much farther from the fit than their own uncertainties allow, and its uncertainty does not show that"
                ),
                "look at `residual_sd`; raise the `degree` or the uncertainty of y, or declare none to take it from the residuals",
            ),
            Self::Duplicates => Notice::note(format!("`unique` in {table} leaves out {rows}")),
        })
    }
}

/// Counts by column. Sums do not depend on how the rows were shared out.
pub(super) type Counted = BTreeMap<String, BTreeMap<Remark, u64>>;

#[derive(Default)]
pub(super) struct Tally(Mutex<Counted>);

impl Tally {
    pub(super) fn add(&self, remark: Remark, column: &str, count: usize) {
        if count > 0 {
            *lock(&self.0).entry(column.to_owned()).or_default().entry(remark).or_default() += count as u64;
        }
    }

    pub(super) fn take(&self) -> Counted {
        std::mem::take(&mut lock(&self.0))
    }
}
