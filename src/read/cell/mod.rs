//! What the text of a cell means.

/// What a cell looks like on its own, for telling a header from data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Empty,
    Number,
    Moment,
    Text,
}

/// Classifies one cell, allowing either decimal mark.
pub(crate) fn shape(cell: &str) -> Shape {
    let cell = cell.trim();
    let has_digit = cell.bytes().any(|byte| byte.is_ascii_digit());
    if cell.is_empty() {
        Shape::Empty
    } else if has_digit && cell.replace(',', ".").parse::<f64>().is_ok() {
        Shape::Number
    } else if has_digit && cell.chars().all(|c| c.is_ascii_digit() || "-/.:+ TZ".contains(c)) {
        Shape::Moment
    } else {
        Shape::Text
    }
}
