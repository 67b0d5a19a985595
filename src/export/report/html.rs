//! Markup that users' text cannot become a part of: whatever is not already [`Html`] is escaped.

use std::fmt;

use crate::base::counted;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Html(String);

impl Html {
    /// For the `html!` macro and for constants.
    pub(super) fn trusted(markup: impl Into<String>) -> Self {
        Self(markup.into())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn into_string(self) -> String {
        self.0
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

pub(super) trait Markup {
    fn markup(&self) -> String;
}

impl Markup for Html {
    fn markup(&self) -> String {
        self.0.clone()
    }
}

impl<T: fmt::Display + ?Sized> Markup for T {
    fn markup(&self) -> String {
        /// A cell may hold megabytes, and a page may not.
        const LONGEST: usize = 600;
        let mut markup = String::new();
        for (count, c) in self.to_string().chars().enumerate() {
            match c {
                _ if count == LONGEST => return markup + "…",
                '&' | '<' | '>' | '"' | '\'' => markup += &format!("&#{};", u32::from(c)),
                _ if c.is_control() && c != '\n' => markup.extend(c.escape_default()),
                _ => markup.push(c),
            }
        }
        markup
    }
}

/// Like `format!`, with positional arguments only.
macro_rules! html {
    ($template:literal $(, $argument:expr)* $(,)?) => {{
        #[allow(unused_imports, reason = "a template may have no arguments")]
        use $crate::export::report::html::Markup as _;
        $crate::export::report::html::Html::trusted(format!(concat!($template) $(, ($argument).markup())*))
    }};
}
pub(super) use html;

/// A table whose rows become labelled blocks on a narrow screen.
pub(super) fn table<const N: usize>(names: [&str; N], rows: impl IntoIterator<Item = [Html; N]>) -> Html {
    let head: Html = names.iter().map(|name| html!("<th>{}</th>", name)).collect();
    let row = |cells: [Html; N]| {
        let cells: Html = names
            .iter()
            .zip(cells)
            .map(|(name, cell)| html!(r#"<td data-name="{}"><div>{}</div></td>"#, name, cell))
            .collect();
        html!("<tr>{}</tr>\n", cells)
    };
    html!(
        "<table class=\"facts\"><thead><tr>{}</tr></thead><tbody>\n{}</tbody></table>",
        head,
        rows.into_iter().map(row).collect::<Html>()
    )
}

pub(super) fn aside(text: &str) -> Html {
    html!(r#"<p class="aside">{}</p>"#, text)
}

/// Says what was left out, so that a cut list is never taken for a whole one.
pub(super) fn left_out(total: usize, shown: usize, thing: &str) -> Html {
    if total <= shown {
        return Html::default();
    }
    aside(&format!("{} not shown.", counted((total - shown) as u64, &format!("more {thing}"))))
}

/// The unit of a pure number is not written.
pub(super) fn shown_unit(unit: &str) -> &str {
    if unit == "1" { "" } else { unit }
}

/// To four digits, which is all that a glance takes in.
pub(super) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_escaped_and_markup_is_not() {
        let cell = html!("<b>{}</b>", "<i a=\"1\">&\u{1b}");
        assert_eq!(html!("<p>{}</p>", cell).0, "<p><b>&#60;i a=&#34;1&#34;&#62;&#38;\\u{1b}</b></p>");
    }

    #[test]
    fn numbers_keep_four_digits() {
        assert_eq!([293.149, -0.000_123_456, 0.0, 2.5e9].map(number), ["293.1", "−1.235e−4", "0", "2.5e9"]);
    }
}
