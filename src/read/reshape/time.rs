//! One time from several cells, as a text that is then read like any other.

use chrono::{Days, NaiveDate};

use crate::Result;
use crate::cell::TextCells;
use crate::read::Batch;
use crate::reading::TimePart;

pub(super) fn joined(batch: &Batch, parts: &[(usize, TimePart)]) -> Result<TextCells> {
    let columns = parts.iter().map(|(place, _)| batch.columns[*place].texts()).collect::<Result<Vec<_>>>()?;
    let of_row = |row: usize| {
        let cells = Vec::from_iter(columns.iter().map(|column| column.get(row)));
        match cells.iter().all(|cell| cell.is_empty()) {
            true => String::new(),
            // No reader takes this for a time, so the cell is rejected, and shows its parts.
            false => time(parts.iter().map(|(_, part)| part).zip(cells.iter().copied()))
                .unwrap_or_else(|| cells.join(" | ")),
        }
    };
    Ok((0..batch.rows).map(of_row).collect())
}

fn time<'a>(parts: impl Iterator<Item = (&'a TimePart, &'a str)>) -> Option<String> {
    let (mut date, mut year, mut month) = (Err(String::new()), 0, 0);
    let (mut clock, mut seconds, mut offset) = (None, None::<f64>, String::new());
    for (part, text) in parts {
        let number = |most: f64| text.replace(',', ".").parse().ok().filter(|it| (0.0..=most).contains(it));
        let whole = |most: f64| number(most).filter(|it: &f64| it.fract() == 0.0).map(|it| it as u32);
        let mut add = |more: f64| seconds = Some(seconds.unwrap_or(0.0) + more);
        match part {
            _ if text.is_empty() => return None,
            TimePart::Date(pattern) => {
                let text = ["T00:00:00", " 00:00:00"]
                    .into_iter()
                    .find_map(|it| text.strip_suffix(it))
                    .unwrap_or(text);
                date = NaiveDate::parse_from_str(text, pattern.as_deref().unwrap_or("%Y-%m-%d"))
                    .ok()
                    .filter(|_| pattern.is_some() || text.find('-') == Some(4))
                    .ok_or(text.to_owned());
            }
            TimePart::Year => year = whole(9999.0).filter(|year| *year >= 1000)? as i32,
            TimePart::Month => {
                month =
                    whole(12.0).or_else(|| Some(text.parse::<chrono::Month>().ok()?.number_from_month()))?;
                date = Ok(NaiveDate::from_ymd_opt(year, month, 1)?);
            }
            TimePart::Day => date = Ok(NaiveDate::from_ymd_opt(year, month, whole(31.0)?)?),
            TimePart::DayOfYear => {
                let day: f64 = number(367.0)?;
                date = Ok(NaiveDate::from_yo_opt(year, day as u32)?);
                (day.fract() > 0.0).then(|| add(day.fract() * 86_400.0));
            }
            TimePart::Clock => clock = Some(text),
            TimePart::Hour => add(number(24.0)? * 3600.0),
            TimePart::HourAndMinute => add(whole(2400.0)
                .filter(|it| it % 100 < 60)
                .map(|it| f64::from(it / 100 * 3600 + it % 100 * 60))?),
            TimePart::Minute => add(number(59.999_999)? * 60.0),
            TimePart::Second => add(number(60.999_999)?),
            TimePart::Offset => {
                let minutes = text.parse::<f64>().ok().filter(|hours| {
                    hours.abs() <= 14.0
                        && text
                            .trim_start_matches(['+', '-'])
                            .split('.')
                            .next()
                            .is_some_and(|it| it.len() < 3)
                });
                let of_minutes = |it: f64| {
                    format!(
                        "{}{:02}:{:02}",
                        if it < 0.0 { '-' } else { '+' },
                        (it.abs() / 60.0) as u32,
                        (it.abs() % 60.0) as u32
                    )
                };
                offset = format!(
                    " {}",
                    minutes.map_or(text.to_owned(), |hours| of_minutes((hours * 60.0).round()))
                );
            }
        }
    }
    // Hour 24 is the start of the next day.
    let mut micros = seconds.map(|seconds| (seconds * 1e6).round() as u64);
    if let (Ok(day), Some(micros)) = (&mut date, &mut micros) {
        (*day, *micros) =
            (day.checked_add_days(Days::new(*micros / 86_400_000_000))?, *micros % 86_400_000_000);
    }
    let of_micros = |it: u64| {
        format!(
            "{:02}:{:02}:{:02}.{:06}",
            it / 3_600_000_000,
            it / 60_000_000 % 60,
            it / 1_000_000 % 60,
            it % 1_000_000
        )
    };
    let clock = match (clock, micros) {
        (Some(_), Some(_)) => return None,
        (clock, micros) => clock.map(str::to_owned).or(micros.map(of_micros)).unwrap_or_default(),
    };
    Some(format!("{} {clock}{offset}", date.map_or_else(|text| text, |day| day.to_string())))
}
