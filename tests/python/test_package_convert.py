"""`convert`. Expected values follow from the definitions: 1 in = 0.0254 m, 1 lb = 0.45359237 kg, K = (°F + 459.67)/1.8."""

import logging
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import astropy.units
import numpy as np
import pint
import pytest

import sicanon


def test_a_number_gives_the_result_of_hand_arithmetic():
    assert sicanon.convert(12, "in", "m") == 0.3048
    assert sicanon.convert(-252.87, "°C") == 20.28
    assert sicanon.convert(Decimal("1.5"), "lb") == 0.680388555
    assert sicanon.convert(Fraction(1, 3), "yd", "ft") == 1
    assert sicanon.convert(np.float32(0.1), "km") == 100


def test_an_offset_moves_the_value_but_not_its_uncertainty():
    assert sicanon.convert(68, "°F", "K", uncertainty=0.9) == sicanon.Measurement(293.15, 0.5)
    values, uncertainties = sicanon.convert([32, 212], "°F", "K", uncertainty=0.9)
    assert (values.tolist(), uncertainties.tolist()) == ([273.15, 373.15], [0.5, 0.5])


def test_options_mean_what_the_flags_mean(tmp_path):
    assert sicanon.convert(1, "lb", precision=3) == 0.454
    assert sicanon.convert(1, "m", "in", precision="full") == float(Fraction(10000, 254))
    assert sicanon.convert(2, "barg", ambient="101325 Pa") == 301325
    assert sicanon.convert(9, "°F", quantity="temperature difference") == 5
    assert sicanon.convert(1, "[in_i]", dialect="ucum") == 0.0254
    with pytest.raises(sicanon.FileError):
        sicanon.convert(1, "m", registry=tmp_path / "absent.yaml")


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", ">f8"])
def test_a_float_of_any_width_stands_for_its_shortest_decimal(dtype):
    assert sicanon.convert(np.array([0.1, 12.5], dtype), "in").tolist() == [0.00254, 0.3175]


def test_an_array_keeps_its_shape_and_is_not_changed():
    inches = np.arange(6, dtype="i2").reshape(2, 3).T
    assert sicanon.convert(inches, "in", "mm").tolist() == [[0, 76.2], [25.4, 101.6], [50.8, 127]]
    doubles = np.array([1.0])
    sicanon.convert(doubles, "km")
    assert doubles[0] == 1
    assert sicanon.convert(np.empty((0, 2)), "km").shape == (0, 2)


@pytest.mark.parametrize("wrap", [int, lambda n: np.array([n], "i8"), lambda n: np.array([n], "u8")])
def test_a_long_integer_is_converted_exactly(wrap):
    # As a double it would be 2**53, and three times that is another double.
    assert sicanon.convert(wrap(2**53 + 1), "yd", "ft", precision="full") == float(3 * (2**53 + 1))


def test_missing_values_stay_missing():
    assert math.isnan(sicanon.convert(math.nan, "ft"))
    assert np.isnan(sicanon.convert([1, math.nan], "ft")).tolist() == [False, True]
    assert sicanon.convert(np.ma.array([20, -9999], mask=[False, True]), "°C").tolist() == [293.15, None]


@pytest.mark.parametrize("impossible", [-273.16, math.inf])
def test_an_impossible_value_is_an_error_that_says_where(impossible):
    with pytest.raises(sicanon.DataError) as caught:
        sicanon.convert([-273.15, impossible], "°C")
    assert caught.value.row == 2


def test_errors_are_of_their_kind_and_survive_pickling():
    with pytest.raises(sicanon.UnitError, match="short") as caught:
        sicanon.convert(1, "ton", "kg")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy), copy.help) == (sicanon.UnitError, str(caught.value), caught.value.help)
    with pytest.raises(sicanon.DataError, match="negative"):
        sicanon.convert(1, "m", uncertainty=-1)
    with pytest.raises(sicanon.UsageError, match="99"):
        sicanon.convert(1, "ft", precision=99)
    with pytest.raises(TypeError, match="'digits'"):
        sicanon.convert(1, "ft", digits=3)


@pytest.mark.parametrize("value", ["12", None, [1j], pint.Quantity([1.0], "km"), [1.0] * astropy.units.km])
def test_what_is_no_plain_number_is_refused(value):
    with pytest.raises(TypeError):
        sicanon.convert(value, "m", "ft")


def test_an_assumption_is_logged(caplog):
    with caplog.at_level(logging.INFO, "sicanon"):
        assert sicanon.convert(1, "gal", "L") == 3.785411784
    assert "U.S. liquid" in caplog.text
