//! The cell readers, for fuzzing. Each function panics only if a reader breaks a promise.

use crate::cell::{
    Survey, TextCells, read_clock_durations, read_number, read_numbers, read_plain, shape, unread_rows,
};
use crate::reading::{CellOptions, DecimalMark};

/// Reads any text as one cell, in every way there is.
pub fn cell(text: &str) {
    shape(text);
    read_number(text);
    check(&[text], &CellOptions::default());
}

/// Takes a date format, a time zone and a missing code from the first three lines, and cells from the rest.
pub fn column(text: &str) {
    let mut lines = text.split('\n');
    let mut setting = || lines.next().filter(|line| !line.is_empty()).map(str::to_owned);
    let options = CellOptions {
        date_format: setting(),
        timezone: setting(),
        missing: setting().into_iter().collect(),
        ..CellOptions::default()
    };
    // A run refuses bad settings before it reads a cell.
    if options.check().is_ok() {
        check(&lines.collect::<Vec<_>>(), &options);
    }
}

fn check(texts: &[&str], options: &CellOptions) {
    let cells: TextCells = texts.iter().collect();
    let survey = Survey::cell_by_cell(&cells, options);
    assert_eq!(Survey::of(&cells, options), survey);
    for size in 1..texts.len().min(4) {
        let mut merged = Survey::default();
        texts.chunks(size).for_each(|piece| merged.merge(Survey::of(&piece.iter().collect(), options)));
        assert_eq!(merged, survey, "the survey depends on where the column is cut");
    }

    let (plain_type, _) = survey.calendar_type(options);
    for plain_type in [plain_type, survey.plain_type(options).0] {
        let (array, seen) = read_plain(&cells, 0, &plain_type, options);
        assert_eq!(seen, survey);
        assert_eq!((array.len(), array.data_type()), (cells.len(), &plain_type.data_type()));
        // Whether `9.999` is the code 9999 is known only once the mark is, after the survey has counted it.
        let rejected = unread_rows(&cells, &array, &plain_type, options).len();
        let is_zoned = options.timezone.is_some() && array.data_type().is_temporal();
        let kept = (array.len() - array.null_count() + if is_zoned { rejected } else { 0 }) as u64;
        assert!(kept >= survey.filled || !options.missing.is_empty(), "{plain_type:?} loses a cell");
    }

    for mark in [DecimalMark::Point, DecimalMark::Comma] {
        for (numbers, seen) in
            [read_numbers(&cells, mark, options), read_clock_durations(&cells, mark, options)]
        {
            assert_eq!(seen, survey);
            assert!(numbers.values.iter().all(|value| !value.is_infinite()));
            assert!(numbers.uncertainties.iter().all(|(_, u)| u.is_finite() && *u >= 0.0));
            let read = numbers.values.iter().filter(|value| !value.is_nan()).count();
            let accounted = (read + numbers.unreadable.len()) as u64;
            assert!(accounted == survey.filled || !options.missing.is_empty(), "a cell is lost");
        }
    }
}
