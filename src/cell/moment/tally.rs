//! What a column of dates and times has shown, and the type that follows from it.

use serde::{Deserialize, Serialize};

use super::trail::{Point, Trail};
use super::{Kind, Misfit, Proof, Stamp, Zone};
use crate::Notice;
use crate::base::{phrase, setting};
use crate::reading::{CellOptions, DateOrder, Fold, PlainType};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::cell) struct Moments {
    /// Whether each [`Kind`] was seen.
    kinds: [bool; 4],
    /// Whether each [`Proof`] was seen.
    proofs: [bool; 3],
    needs_nanoseconds: bool,
    is_past_nanoseconds: bool,
    /// The first cell whose date depends on the order.
    open: Option<String>,
    /// For each [`DateOrder`], the first cell that is no moment.
    unfit: [Option<(Misfit, String)>; 2],
    /// For each [`DateOrder`], under a zone whose clocks change.
    trails: [Trail; 2],
}

impl Moments {
    /// Notes ISO cells that need no zone and are [`Stamp::is_ordinary`].
    pub(in crate::cell) fn note_ordinary(&mut self, kind: Kind) {
        self.proofs[Proof::Plain as usize] = true;
        self.kinds[kind as usize] = true;
    }

    fn note_stamp(&mut self, stamp: Stamp) {
        self.kinds[stamp.kind as usize] = true;
        self.needs_nanoseconds |= stamp.needs_nanoseconds();
        self.is_past_nanoseconds |= stamp.is_past_nanoseconds();
    }

    pub(in crate::cell) fn note(
        &mut self,
        (row, text): (usize, &str),
        proof: Proof,
        readings: [Result<Stamp, Misfit>; 2],
        zone: Option<Zone>,
    ) {
        self.proofs[proof as usize] = true;
        if matches!(readings, [Ok(first), Ok(second)] if first != second) {
            self.open.get_or_insert_with(|| text.to_owned());
        }
        for (order, reading) in readings.into_iter().enumerate() {
            let stamp = match reading {
                Ok(stamp) => stamp,
                Err(misfit) => {
                    self.unfit[order].get_or_insert_with(|| (misfit, text.to_owned()));
                    continue;
                }
            };
            self.note_stamp(stamp);
            if let (Some(zone @ Zone::Named(_)), Kind::Local) = (zone, stamp.kind)
                && let Some([first, last]) = zone.offsets(stamp)
            {
                let local = stamp.seconds * 1_000_000 + i64::from(stamp.nanoseconds / 1000);
                self.trails[order].push(Point {
                    row: row as u64,
                    local,
                    setback: i64::from(first - last) * 1_000_000,
                });
            }
        }
    }

    pub(in crate::cell) fn merge(&mut self, later: Self, rows: u64) {
        let flags = self.kinds.iter_mut().chain(&mut self.proofs);
        flags.zip(later.kinds.into_iter().chain(later.proofs)).for_each(|(seen, later)| *seen |= later);
        self.needs_nanoseconds |= later.needs_nanoseconds;
        self.is_past_nanoseconds |= later.is_past_nanoseconds;
        self.open = self.open.take().or(later.open);
        for (first, later) in self.unfit.iter_mut().zip(later.unfit) {
            *first = first.take().or(later);
        }
        self.trails.iter_mut().zip(later.trails).for_each(|(trail, later)| trail.merge(later, rows));
    }

    pub(in crate::cell) fn folds(&self, order: DateOrder) -> Vec<Fold> {
        self.trails[order as usize].folds()
    }

    /// The order that some cell has, and no cell contradicts.
    pub(in crate::cell) fn proven_order(&self) -> Option<DateOrder> {
        match self.unfit {
            [None, Some(_)] => Some(DateOrder::DayFirst),
            [Some(_), None] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// Whether some date depends on an order that the cells do not prove.
    pub(in crate::cell) fn is_open(&self) -> bool {
        self.open.is_some() && self.proven_order().is_none()
    }

    /// Whether the spellings show that these are moments, and not numbers or ratios.
    pub(in crate::cell) fn is_proven(&self, is_named_as_date: bool) -> bool {
        self.proofs[Proof::Plain as usize] || (is_named_as_date && self.proofs[Proof::NeedsName as usize])
    }

    /// The type that holds every cell, or why the column stays text.
    #[expect(clippy::result_large_err, reason = "it is called once for a column")]
    pub(in crate::cell) fn plain_type(&self, options: &CellOptions) -> Result<PlainType, Notice> {
        // Where cells contradict each other, the odd ones can be left out only if they may be rejected.
        let implied =
            options.implied_order.filter(|_| self.unfit == [None, None] || options.rejects_non_moments);
        let (order, zone) = (
            self.order().or_else(|doubt| implied.filter(|_| self.allows_an_order()).ok_or(doubt))?,
            &options.timezone,
        );
        let [date, time_of_day, local, utc] = self.kinds;
        let nanoseconds = self.needs_nanoseconds;
        if time_of_day && (date || local || utc) {
            return Err(kept_as_text("some times have a date and some have none"));
        }
        if time_of_day {
            return Ok(PlainType::Time { nanoseconds });
        }
        if !local && !utc {
            return Ok(PlainType::Date { order });
        }
        if utc && (local || date) && zone.is_none() {
            return Err(kept_as_text("some times have an offset from UTC and some have none").with_help(
                phrase!("give the zone of the others, as in `{}`", setting("timezone").to("Europe/Berlin")),
            ));
        }
        if nanoseconds && self.is_past_nanoseconds {
            return Err(kept_as_text("times with nanoseconds can only be held for the years 1678 to 2261"));
        }
        Ok(PlainType::Timestamp { order, utc: utc || zone.is_some(), nanoseconds })
    }

    /// Whether nothing but the order keeps some cells from being dates.
    fn allows_an_order(&self) -> bool {
        self.unfit.iter().flatten().all(|(misfit, _)| *misfit == Misfit::NoSuchDate)
    }

    #[expect(clippy::result_large_err, reason = "it is called once for a column")]
    fn order(&self) -> Result<DateOrder, Notice> {
        match (&self.unfit, &self.open) {
            ([None, None], Some(cell)) => {
                let separator = cell.chars().find(|c| !c.is_ascii_digit()).unwrap_or('/');
                let [day_first, month_first] =
                    ["%d/%m/%Y", "%m/%d/%Y"].map(|f| f.replace('/', &separator.to_string()));
                Err(kept_as_text(&format!(
                    "`{cell}` is ambiguous, and no cell shows whether day or month is first"
                ))
                .with_help(phrase!(
                    "give `{}` or `{}`",
                    setting("date_format").to(day_first),
                    setting("date_format").to(month_first)
                )))
            }
            ([None, _], _) => Ok(DateOrder::DayFirst),
            ([_, None], _) => Ok(DateOrder::MonthFirst),
            ([Some((Misfit::NoSuchDate, one)), Some((Misfit::NoSuchDate, other))], _) if one != other => {
                Err(kept_as_text(&format!(
                    "`{one}` is no date with the day first, and `{other}` is none with the month first"
                )))
            }
            ([Some((Misfit::NoSuchDate, _)), Some((misfit, cell))] | [Some((misfit, cell)), _], _) => {
                Err(misfit.notice(cell))
            }
        }
    }
}

impl Misfit {
    fn notice(self, cell: &str) -> Notice {
        let (finding, help) = match self {
            Self::NoSuchDate => (
                "is not a date in the calendar".to_owned(),
                phrase!(
                    "check `{}`, or if it stands for no date declare it with `{}`",
                    setting("date_format"),
                    setting("missing")
                ),
            ),
            Self::NoCentury => (
                "has a two-digit year".to_owned(),
                phrase!(
                    "give the order, as in `{}`; the years are then 1969 to 2068",
                    setting("date_format").to("%d/%m/%y")
                ),
            ),
            Self::LeapSecond => (
                "is a leap second, which a timestamp cannot hold".to_owned(),
                phrase!("to have it null and the rest read, declare it with `{}`", setting("missing")),
            ),
            Self::ZoneAbbreviation => (
                "has a zone abbreviation, which names no one offset".to_owned(),
                phrase!(
                    "spell it out in `{}`, as in '%Y-%m-%d %H:%M CST', and give `{}`",
                    setting("date_format"),
                    setting("timezone")
                ),
            ),
        };
        kept_as_text(&format!("`{cell}` {finding}")).with_help(help)
    }
}

fn kept_as_text(finding: &str) -> Notice {
    Notice::warning(format!("{finding}; the column is kept as text"))
}
