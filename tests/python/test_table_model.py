"""Random chains of table steps, held against a model in which each number has its derivative by every error.

The model's covariance matrix is dense and nothing is condensed. An uncertainty must be the model's, or else null
with a warning. `CHAINS=500` tries more chains, and `-s` shows how many uncertainties were null.
"""

import json
import math
import os
import random
from itertools import groupby, pairwise

import numpy as np
import pyarrow.parquet as pq

# The first errors are shared: two by all rows, and then one by the rows of each `h`.
SHARED = 2 + 8


class Number:
    def __init__(self, value, shifts):
        self.value, self.shifts = value, shifts

    def lifted(self, other):
        return other if isinstance(other, Number) else Number(other, 0 * self.shifts)

    def __add__(self, other):
        other = self.lifted(other)
        return Number(self.value + other.value, self.shifts + other.shifts)

    def __mul__(self, other):
        other = self.lifted(other)
        return Number(self.value * other.value, self.shifts * other.value + other.shifts * self.value)

    def __truediv__(self, other):
        other = self.lifted(other)
        return self * Number(1 / other.value, -other.shifts / other.value**2)

    def __sub__(self, other):
        return self + other * -1

    __radd__, __rmul__ = __add__, __mul__


def between(place, first, second, x, y):
    return first[y] + (second[y] - first[y]) * ((first[x] * -1 + place) / (second[x] - first[x]))


def areas(rows, y, x):
    return [(one[y] + other[y]) * (other[x] - one[x]) / 2 for one, other in pairwise(rows)]


class Chain:
    """A table with the keys `g` and `h`, an axis, and two values. Each step gives the three new names."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        count = pick.choice([12, 30, 60, 300])
        self.is_keyed, axis_u = pick.random() < 0.3, pick.choice([0, 0.001])
        self.zero, errors = np.zeros(SHARED + 3 * count + 40), iter(range(SHARED, 10**6))

        def number(value, own, **shared):
            shifts = self.zero.copy()
            shifts[next(errors)] = own
            for place, shift in shared.values():
                shifts[place] = shift
            return Number(value, shifts)

        self.rows = []
        for place in pick.sample(range(1, 10_000, 2), count):
            a, b, h = round(pick.uniform(1, 2), 6), round(pick.uniform(2, 3), 6), pick.randrange(4)
            b = number(b, 0.02 * b, offset=(1, 0.01), key=(2 + h, 0.03 * self.is_keyed))
            self.rows.append({"g": pick.choice("AB"), "h": h, "x": number(place / 1000 + 0.0001, axis_u)})
            self.rows[-1] |= {"a": number(a, 0.05, gain=(0, 0.01 * a)), "b": b}
        self.curve = [{"x": number(x / 2, axis_u), "c": number(round(pick.random(), 4), 0.04)} for x in range(-1, 23, 2)]
        self.files = [dict(row) for row in self.rows]
        of_b = [{"relative": "2 %"}, {"absolute": "0.01", "shared": True}]
        self.columns = {
            "g": {"type": "text"},
            "h": {"type": "integer"},
            "x": {"unit": "1", "uncertainty": {"absolute": str(axis_u)}},
            "a": {"unit": "1", "uncertainty": [{"absolute": "0.05"}, {"relative": "1 %", "shared": True}]},
            "b": {"unit": "1", "uncertainty": of_b + [{"absolute": "0.03", "shared": {"by": "h"}}] * self.is_keyed},
            "c": {"unit": "1", "uncertainty": {"absolute": "0.04"}},
        }
        self.x, self.a, self.b, self.last = "x", "a", "b", "rows"
        self.tables, self.expected = {}, {}
        steps = [self.where, self.derive, self.series, self.resample, self.aggregate, self.less_mean, self.look_up]
        for _ in range(pick.randint(2, 5)):
            pick.choice(steps)(f"v{len(self.tables)}")
        pick.choice([self.fit, self.aggregate])("end")

    def add(self, name, *steps):
        keep = [{"where": f"{self.a} is not null and {self.b} is not null"}, {"select": self.kept()}]
        self.tables[name] = {"from": self.last, "steps": [*steps, *keep]}
        self.rows = [{key: row[key] for key in self.kept()} for row in self.rows if self.a in row and self.b in row]
        self.last, self.expected[name] = name, [dict(row) for row in self.rows]

    def kept(self):
        return ["g", "h", self.x, self.a, self.b]

    def groups(self, keys):
        rows = sorted(self.rows, key=lambda row: [row[key] for key in keys])
        return [list(group) for _, group in groupby(rows, lambda row: [row[key] for key in keys])]

    def along(self, rows):
        return sorted(rows, key=lambda row: row[self.x].value)

    def where(self, name):
        self.rows = [row for row in self.rows if row["h"] != 1]
        self.add(name, {"where": "h != 1"})

    def derive(self, name):
        a, b = self.a, self.b
        for row in self.rows:
            row[name] = row[a] * row[b] - row[self.x] if row["h"] < 2 else row[a] / (row[b] * row[b] + 1)
        self.a = name
        self.add(name, {"derive": {name: f"if(h < 2, {a} * {b} - {self.x}, {a} / ({b}^2 + 1))"}})

    def series(self, name):
        a, is_running = self.a, self.random.random() < 0.5
        groups = [self.along(group) for group in self.groups("g")]
        for rows in groups:
            total = 0 * rows[0][a]
            for row, before, area in zip(rows[1:], rows, areas(rows, a, self.x), strict=False):
                total = total + area
                row[name] = total if is_running else row[a] - 0.5 * before[a] + rows[0][self.b]
            rows[0] |= {name: 0 * total} if is_running else {}
        self.rows, self.a = [row for rows in groups for row in rows], name
        formula = f"cumulative({a})" if is_running else f"{a} - 0.5 * previous({a}) + first({self.b})"
        self.add(name, {"series": {"by": "g", "along": self.x, "derive": {name: formula}}})

    def resample(self, name):
        every, grid = self.random.choice([0.125, 0.5]), []
        for rows in (self.along(group) for group in self.groups("gh")):
            ends = [row[self.x].value / every for row in rows]
            for number in range(math.ceil(ends[0]), math.floor(ends[-1]) + 1):
                pair = next((pair for pair in pairwise(rows) if pair[1][self.x].value >= number * every), None)
                values = {y: between(number * every, *pair, self.x, y) if pair else rows[0][y] for y in (self.a, self.b)}
                grid.append(rows[0] | values | {self.x: Number(number * every, self.zero)})
        self.rows = grid
        self.add(name, {"resample": {"by": ["g", "h"], "along": self.x, "every": str(every)}})

    def aggregate(self, name):
        x, a, b = self.x, self.a, self.b
        formula, model = self.random.choice(
            [
                (f"sum({a}) / count({a})", lambda rows: sum(row[a] for row in rows) / len(rows)),
                (f"mean({a}) - 2 * last({a})", lambda rows: sum(row[a] for row in rows) / len(rows) - 2 * rows[-1][a]),
                (f"integral({a}, {x})", lambda rows: sum(areas(self.along(rows), a, x), 0 * rows[0][a])),
                (f"at_max({a}, {x})", lambda rows: max(rows, key=lambda row: row[x].value)[a]),
            ]
        )
        self.rows = [
            rows[0]
            | {f"{name}a": model(rows), f"{name}b": sum(row[a] * row[b] for row in rows) / len(rows)}
            | {f"{name}x": sum(row[x] for row in rows) / len(rows) + 0.000031 * (rows[0]["h"] + 1)}
            for rows in self.groups("gh")
        ]
        self.x, self.a, self.b = (f"{name}{letter}" for letter in "xab")
        values = {self.x: f"mean({x}) + 0.000031 * (h + 1)", self.a: formula, self.b: f"mean({a} * {b})"}
        self.add(name, {"aggregate": {"by": ["g", "h"], "values": values}})

    def less_mean(self, name):
        means, b = f"{name}_means", self.b
        self.tables[means] = {"from": self.last, "steps": [{"aggregate": {"by": ["g"], "values": {"m": f"mean({b})"}}}]}
        for rows in self.groups("g"):
            mean = sum(row[b] for row in rows) / len(rows)
            for row in rows:
                row[name] = row[b] - 0.9 * mean
        self.b = name
        self.add(name, {"join": {"with": means, "by": "g"}}, {"derive": {name: f"{b} - 0.9 * m"}})

    def look_up(self, name):
        curve, b, how = f"{name}_curve", self.b, self.random.choice(["interpolate", "before"])
        renamed = [{"select": ["x", "c"]}] + [{"derive": {self.x: "x"}}] * (self.x != "x")
        self.tables[curve] = {"from": "curve", "steps": renamed}
        for row in self.rows:
            pair = next(pair for pair in pairwise(self.curve) if pair[1]["x"].value > row[self.x].value)
            row[name] = row[b] + (pair[0]["c"] if how == "before" else between(row[self.x], *pair, "x", "c"))
        self.b = name
        join = {"with": curve, how: {"column": self.x}, "keep": "left"}
        self.add(name, {"join": join}, {"derive": {name: f"{b} + c"}})

    def fit(self, name):
        def weight(row):
            return 1 / np.sum(row[self.a].shifts[SHARED:] ** 2)

        groups = self.groups("g")
        has_weights = all(np.any(abs(row[self.a].shifts[SHARED:]) > 1e-9) for row in self.rows)
        if self.is_keyed or not has_weights or any(len({row[self.x].value for row in rows}) < 2 for rows in groups):
            return
        self.expected[name] = []
        for rows in groups:
            total = sum(map(weight, rows))
            x, y = (sum(row[key] * weight(row) for row in rows) / total for key in (self.x, self.a))
            slope = sum((row[self.x] - x) * row[self.a] * weight(row) for row in rows)
            slope = slope / sum((row[self.x] - x) * (row[self.x] - x) * weight(row) for row in rows)
            self.expected[name].append({"c0": y - slope * x, "c1": slope, "at5": y - slope * (x - 5)})
        steps = [{"fit": {"by": "g", "y": self.a, "x": self.x}}, {"derive": {"at5": "c0 + 5 * c1"}}]
        self.tables[name] = {"from": self.last, "steps": steps}

    def run(self, sicanon, folder, files, *flags):
        (folder / "rows").mkdir(parents=True)
        size = math.ceil(len(self.files) / files)
        for start in range(0, len(self.files), size):
            lines = [",".join(str(getattr(it, "value", it)) for it in row.values()) for row in self.files[start:][:size]]
            (folder / f"rows/{start:04}.csv").write_text("\n".join(["g,h,x,a,b", *lines, ""]))
        (folder / "c.csv").write_text("x,c\n" + "".join(f"{row['x'].value},{row['c'].value}\n" for row in self.curve))
        sources = [{"name": "rows", "path": "rows"}, {"name": "curve", "path": "c.csv"}]
        pipeline = {"precision": "full", "columns": self.columns, "sources": sources, "tables": self.tables}
        (folder / "p.yaml").write_text(json.dumps(pipeline))
        done = sicanon("run", "p.yaml", "-o", "store", *flags, cwd=folder)
        return {path.stem: path.read_bytes() for path in (folder / "store/aggregates").iterdir()}, done.stderr


def test_each_uncertainty_is_the_models_or_null_with_a_warning(sicanon, tmp_path):
    known = null = 0
    for seed in range(int(os.environ.get("CHAINS", "40"))):
        chain, folder = Chain(seed), tmp_path / str(seed)
        tables, said = chain.run(sicanon, folder, 1)
        assert chain.run(sicanon, folder / "split", 5, "--threads", "1", "--memory", "30kB")[0] == tables, seed
        before = null
        for name, expected in chain.expected.items():
            # A fit has no weights where an uncertainty is null, so its values are others.
            if null > before and "fit" in chain.tables[name]["steps"][0]:
                continue
            found = pq.read_table(folder / f"store/aggregates/{name}.parquet").to_pylist()
            for row, model in zip(found, expected, strict=True):
                for column, number in model.items():
                    if not isinstance(number, Number):
                        assert row[column] == number
                        continue
                    place, u = (seed, name, column), row.get(f"{column}_u", 0.0)
                    assert math.isclose(row[column], number.value, rel_tol=1e-8, abs_tol=1e-9), place
                    known, null = known + (u is not None), null + (u is None)
                    if u is None:
                        assert "needs a correlation" in said, place
                    else:
                        assert math.isclose(u, np.linalg.norm(number.shifts), rel_tol=1e-7, abs_tol=1e-10), place
    print(f"{null} of {known + null} uncertainties were null")
    assert 0 < null < known / 4
