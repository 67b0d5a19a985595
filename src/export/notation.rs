//! Hours and angles in sixtieths, as people read them.

use serde::Deserialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Notation {
    /// To the minute: `3 h 25 min`.
    HoursMinutes,
    /// To a hundredth of a second: `47°30′36.00″`.
    DegreesMinutesSeconds,
}

impl Notation {
    /// The unit of the numbers that it writes.
    pub(crate) fn unit(self) -> &'static str {
        match self {
            Self::HoursMinutes => "h",
            Self::DegreesMinutesSeconds => "degree",
        }
    }

    /// `None` for a number too large to have minutes.
    pub(crate) fn write(self, value: f64) -> Option<String> {
        let steps_per_unit = match self {
            Self::HoursMinutes => 60.0,
            Self::DegreesMinutesSeconds => 360_000.0,
        };
        // Twelve digits take off the product's binary error, so that a decimal tie is one.
        let steps: f64 = format!("{:.11e}", value.abs() * steps_per_unit).parse().ok()?;
        let steps = (steps < 1e11).then(|| steps.round_ties_even() as u64)?;
        let sign = if value < 0.0 && steps > 0 { "-" } else { "" };
        Some(match self {
            Self::HoursMinutes => format!("{sign}{} h {:02} min", steps / 60, steps % 60),
            Self::DegreesMinutesSeconds => {
                let (degrees, minutes, hundredths) = (steps / 360_000, steps / 6000 % 60, steps % 6000);
                format!("{sign}{degrees}°{minutes:02}′{:02}.{:02}″", hundredths / 100, hundredths % 100)
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Notation::{DegreesMinutesSeconds, HoursMinutes};

    #[test]
    fn sixtieths_carry_and_keep_their_sign() {
        assert_eq!(HoursMinutes.write(3.5).unwrap(), "3 h 30 min");
        assert_eq!(HoursMinutes.write(1.9999).unwrap(), "2 h 00 min");
        assert_eq!(DegreesMinutesSeconds.write(47.51).unwrap(), "47°30′36.00″");
        assert_eq!(DegreesMinutesSeconds.write(-0.5).unwrap(), "-0°30′00.00″");
        assert_eq!(DegreesMinutesSeconds.write(9.999_999_9).unwrap(), "10°00′00.00″");
        assert_eq!(HoursMinutes.write(f64::NAN), None);
    }
}
