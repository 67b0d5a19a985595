//! Arrow's integers, floats and decimals as doubles that stand for the same numbers.

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_array::types::{
    ArrowPrimitiveType, Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type, Float16Type,
    Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type,
    UInt64Type,
};
use arrow_schema::DataType;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::cpu::Cpu;
use super::floats::widen_all;
use super::powers;
use super::reference::{self, TYPED_DIGITS, WHOLE_LIMIT};

type Half = <Float16Type as ArrowPrimitiveType>::Native;

/// The numbers of a typed column, none of them changed.
#[derive(Debug, Default)]
pub(crate) struct Widened {
    /// NaN is a null. A row of `exact` has its nearest double here.
    pub values: Vec<f64>,
    /// By row, the integers past 2⁵³ and the decimals of more than 15 digits, which no double stands for.
    pub exact: Vec<(usize, BigRational)>,
}

impl Widened {
    /// `None` unless the type is an integer, a float or a decimal.
    pub(crate) fn of(array: &dyn Array) -> Option<Self> {
        let mut widened = match *array.data_type() {
            DataType::Int8 => Self::losslessly::<Int8Type>(array),
            DataType::Int16 => Self::losslessly::<Int16Type>(array),
            DataType::Int32 => Self::losslessly::<Int32Type>(array),
            DataType::Int64 => Self::scaled::<Int64Type>(array, 0),
            DataType::UInt8 => Self::losslessly::<UInt8Type>(array),
            DataType::UInt16 => Self::losslessly::<UInt16Type>(array),
            DataType::UInt32 => Self::losslessly::<UInt32Type>(array),
            DataType::UInt64 => Self::scaled::<UInt64Type>(array, 0),
            DataType::Float16 => {
                Self::plain(slots::<Float16Type>(array).iter().copied().map(widen_half).collect())
            }
            DataType::Float32 => Self::plain(widen_all(Cpu::fastest(), slots::<Float32Type>(array))),
            DataType::Float64 => Self::losslessly::<Float64Type>(array),
            DataType::Decimal32(_, scale) => Self::scaled::<Decimal32Type>(array, scale),
            DataType::Decimal64(_, scale) => Self::scaled::<Decimal64Type>(array, scale),
            DataType::Decimal128(_, scale) => Self::scaled::<Decimal128Type>(array, scale),
            DataType::Decimal256(_, scale) => Self::from_units(
                slots::<Decimal256Type>(array),
                scale,
                |units| units.to_i128(),
                |units| BigInt::from_signed_bytes_le(&units.to_le_bytes()),
            ),
            _ => return None,
        };
        // Null slots hold arbitrary values.
        if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
            (!nulls.inner()).set_indices().for_each(|row| widened.values[row] = f64::NAN);
            widened.exact.retain(|&(row, _)| nulls.is_valid(row));
        }
        Some(widened)
    }

    fn plain(values: Vec<f64>) -> Self {
        Self { values, exact: Vec::new() }
    }

    fn losslessly<T: ArrowPrimitiveType<Native: Into<f64>>>(array: &dyn Array) -> Self {
        Self::plain(slots::<T>(array).iter().map(|&value| value.into()).collect())
    }

    fn scaled<T: ArrowPrimitiveType<Native: Into<i128> + Into<BigInt>>>(
        array: &dyn Array,
        scale: i8,
    ) -> Self {
        Self::from_units(slots::<T>(array), scale, |units| Some(units.into()), Into::into)
    }

    /// Each number is a count of units of `10^-scale`.
    fn from_units<T: Copy>(
        counts: &[T],
        scale: i8,
        narrow: impl Fn(T) -> Option<i128>,
        big: impl Fn(T) -> BigInt,
    ) -> Self {
        let unit = reference::power_of_ten((-i16::from(scale)).into());
        let mut exact = Vec::new();
        let widen = |(row, &units): (usize, &T)| {
            narrow(units).and_then(|units| standing_for(units, scale.into())).unwrap_or_else(|| {
                let number = if scale == 0 { big(units).into() } else { &unit * big(units) };
                let nearest = number.to_f64().unwrap_or(f64::NAN);
                if scale == 0 || reference::stands_for(nearest).as_ref() != Some(&number) {
                    exact.push((row, number));
                }
                nearest
            })
        };
        Self { values: counts.iter().enumerate().map(widen).collect(), exact }
    }
}

fn slots<T: ArrowPrimitiveType>(array: &dyn Array) -> &[T::Native] {
    array.as_primitive::<T>().values()
}

/// The double that stands for `units · 10^-scale`, if one exact operation finds it.
#[inline]
fn standing_for(mut units: i128, mut scale: i32) -> Option<f64> {
    const TYPED_LIMIT: u128 = 10u128.pow(TYPED_DIGITS as u32);
    const MOST_EXACT_PLACES: i32 = 22;
    if scale == 0 {
        return (units.unsigned_abs() <= u128::from(WHOLE_LIMIT)).then_some(units as i64 as f64);
    }
    // A type with many places pads short decimals with zeros.
    while units.unsigned_abs() >= TYPED_LIMIT || scale > MOST_EXACT_PLACES {
        let (zeros, power) =
            [(8, 100_000_000), (3, 1000), (1, 10)].into_iter().find(|(_, power)| units % power == 0)?;
        (units, scale) = (units / power, scale - zeros);
    }
    let (units, [power, _]) = (units as i64 as f64, powers::power_of_ten(scale.abs()));
    (scale >= -MOST_EXACT_PLACES).then_some(if scale < 0 { units * power } else { units / power })
}

/// Like a `float32`, a `float16` stands for its shortest decimal.
fn widen_half(half: Half) -> f64 {
    let value = half.to_f64();
    let mut decimals = (0..5).filter_map(|places| format!("{value:.places$e}").parse().ok());
    decimals.find(|&decimal| Half::from_f64_const(decimal) == half).unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use arrow_array::{
        Decimal128Array, Decimal256Array, Float16Array, Float32Array, Int16Array, Int64Array, StringArray,
        UInt64Array,
    };
    use arrow_buffer::i256;
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::tests::samples::{exact, seeded};

    #[track_caller]
    fn assert_widens(array: &dyn Array, values: &str, exact_rows: &[(usize, &str)]) {
        let widened = Widened::of(array).unwrap();
        assert_eq!(format!("{:?}", widened.values), values);
        assert_eq!(
            widened.exact,
            exact_rows.iter().map(|&(row, text)| (row, exact(text))).collect::<Vec<_>>()
        );
    }

    #[test]
    fn integers_past_a_double_are_kept_apart() {
        assert_widens(&Int16Array::from(vec![Some(1), Some(-7), None]).slice(1, 2), "[-7.0, NaN]", &[]);
        let integers = Int64Array::from(vec![1 << 53, -(1 << 53) - 1]);
        assert_widens(&integers, "[9007199254740992.0, -9007199254740992.0]", &[(1, "-9007199254740993")]);
        let largest = UInt64Array::from(vec![u64::MAX]);
        assert_widens(&largest, "[1.8446744073709552e19]", &[(0, "18446744073709551615")]);
    }

    #[test]
    fn what_a_null_slot_holds_is_ignored() {
        let integers = Int64Array::new(vec![i64::MAX, 2].into(), Some(vec![false, true].into()));
        assert_widens(&integers, "[NaN, 2.0]", &[]);
    }

    #[test]
    fn narrow_floats_stand_for_their_shortest_decimals() {
        assert_widens(&Float32Array::from(vec![Some(0.1), None, Some(-3e30)]), "[0.1, NaN, -3e30]", &[]);
        let halves = Float16Array::from([0.1, 273.2, f64::INFINITY].map(Half::from_f64).to_vec());
        assert_widens(&halves, "[0.1, 273.2, inf]", &[]);
    }

    #[test]
    fn decimals_of_any_width() {
        let units = ["15", "1"]
            .map(|lead| i256::from_string(&format!("{lead}{:050}", u8::from(lead == "1"))).unwrap());
        let decimals = Decimal256Array::from(units.to_vec()).with_precision_and_scale(76, 50).unwrap();
        assert_widens(&decimals, "[15.0, 1.0]", &[(1, &format!("1.{:050}", 1))]);
    }

    #[test]
    fn text_is_not_widened() {
        assert!(Widened::of(&StringArray::from(vec!["1"])).is_none());
    }

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn no_decimal_changes(lead in any::<i64>(), length in 0..19u32, zeros in 0..20u32, scale in -30..=38i8) {
            let units = i128::from(lead % 10i64.pow(length)) * 10i128.pow(zeros);
            let decimals = Decimal128Array::from(vec![units]).with_precision_and_scale(38, scale).unwrap();
            let Widened { values, exact: mut apart } = Widened::of(&decimals).unwrap();
            let number = apart.pop().map(|(_, number)| number).or_else(|| reference::stands_for(values[0]));
            prop_assert_eq!(number, Some(exact(&format!("{units}e{}", -scale))));
        }
    }
}
