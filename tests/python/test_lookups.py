"""Look-ups against SciPy's interpolator, and their uncertainty against its finite differences. The tables are random."""

import itertools

import numpy as np
import polars as pl
import pytest
from scipy.interpolate import RegularGridInterpolator


@pytest.mark.parametrize(("seed", "count"), list(itertools.product(range(3), (1, 2, 3))))
def test_values_and_slopes_are_scipys(sicanon, tmp_path, seed, count):
    random, names, u = np.random.default_rng(seed), "xyz"[:count], np.array([0.01, 0.02, 0.005][:count])
    ticks = [np.cumsum(random.uniform(0.5, 3, random.integers(2, 9))) for _ in names]
    values = random.uniform(1, 9, [len(axis) for axis in ticks])
    rows = np.column_stack([list(itertools.product(*ticks)), values.ravel()])
    headers = [f"{name} (m)" for name in names]
    pl.DataFrame(random.permutation(rows), [*headers, "v (kg)"], orient="row").write_csv(tmp_path / "t.csv")
    points = np.column_stack([random.uniform(axis[0] - 0.2, axis[-1] + 0.2, 700) for axis in ticks])
    pl.DataFrame(points, headers, orient="row").write_csv(tmp_path / "a.csv")
    columns = ", ".join(f"{name}: {{unit: m, uncertainty: {{absolute: {it} m}}}}" for name, it in zip(names, u, strict=True))
    axes = ", ".join(names)
    (tmp_path / "p.yaml").write_text(
        f"precision: full\ncolumns: {{{columns}}}\nsources: [{{name: a, path: a.csv}}]\nderive: {{v: 't.v({axes})'}}\n"
        f"lookups: {{t: {{path: t.csv, axes: [{axes}], columns: {{v: {{uncertainty: exact}}}}}}}}"
    )
    sicanon("run", "p.yaml", "-o", "store", cwd=tmp_path)
    found = pl.read_parquet(tmp_path / "store/data/*.parquet")

    at = RegularGridInterpolator(ticks, values, bounds_error=False)
    np.testing.assert_allclose(found["v"], at(points), rtol=1e-12)
    slopes = np.column_stack([(at(points + step) - at(points - step)) / 2e-7 for step in np.eye(count) * 1e-7])
    is_inside = ~np.isnan(at(points - 2 * u) + at(points + 2 * u))
    assert 100 < is_inside.sum() < found["v"].count()
    expected = np.where(is_inside, np.linalg.norm(slopes * u, axis=1), np.nan)
    np.testing.assert_allclose(found["v_u"], expected, rtol=1e-5, atol=1e-9)
