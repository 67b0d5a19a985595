"""`sicanon diff`, on invented tables whose differences are known."""

import json
import math
import shutil
from pathlib import Path

import pytest

import sicanon as package

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def store(name, text, **options):
    Path(f"{name}.csv").write_text(text, encoding="utf-8")
    package.normalize(f"{name}.csv", store=name, **options)
    return name


def main_table(first, second, **options):
    return package.diff(store("a", first), store("b", second), **options).tables[0]


def test_the_exit_code_tells_the_same_from_different_from_could_not_compare(sicanon):
    store("a", "L [m]\n1\n"), store("b", "L [m]\n2\n")
    assert [sicanon("diff", "a", other, check=False).returncode for other in ("a", "b", "absent")] == [0, 1, 2]
    assert sicanon("diff", "a", "a").stdout == "the table: the same, in 1 row\n"


def test_the_command_and_the_package_say_the_same(sicanon):
    store("a", "site,L [m],L_u [m]\nn,1,0.3\ns,2,0.3\ne,3,0.3\n")
    store("b", "site,L [m],L_u [m]\nw,9,0.3\ns,2,0.3\nn,2.5,0.4\n")
    assert sicanon("diff", "a", "b", "--key", "site", check=False).stdout.splitlines() == [
        "the table: 1 of 2 rows differ, paired by site",
        "  only the first has 1 row: row 3 (e)",
        "  only the second has 1 row: row 1 (w)",
        "  L: 1 cell, 1 by more than 2 times the uncertainty",
        "    row 3 (n): 1.0 → 2.5 m, +3.00 u",
        "  L_u: 1 cell",
        "    row 3 (n): 0.3 → 0.4 m",
    ]
    found = package.diff("a", "b", key="site")
    assert f"{found}\n" == sicanon("diff", "a", "b", "--key", "site", check=False).stdout
    facts = json.loads(sicanon("diff", "a", "b", "--key", "site", "--json", check=False).stdout)
    assert (
        facts["tables"][0]["columns"][0]["largest"][0]["rows"] == found.tables[0].columns[0].largest[0].rows == [1, 3]
    )


def test_the_same_quantities_in_other_units_are_the_same():
    store("a", "L [in],T [°F]\n12,68\n36,32\n"), store("b", "T [°C],L [ft]\n20,1\n0,3\n")
    assert package.diff("a", "b").is_same


def test_a_whole_number_is_the_same_as_its_decimal():
    assert main_table("n,L [m]\n1,1\n2,2\n", "n,L [m]\n1,1\n2.5,2\n").changed_rows == 1


def test_a_key_of_whole_numbers_pairs_with_one_of_decimals():
    table = main_table("n,L [m]\n1,1\n2,2\n", "n,L [m]\n1,1\n2,2\n2.5,3\n", key="n")
    assert (table.unpaired, table.changed_rows) == ([0, 1], 0)


@pytest.mark.parametrize(
    ("first", "second"),
    [("x [m]", "x [s]"), ("x [m]", "x"), ("x [psig]", "x [psia]")],
)
def test_columns_that_measure_different_things_are_not_compared(first, second):
    found = package.diff(store("a", f"{first}\n0.0\n"), store("b", f"{second}\n0.0\n"))
    assert (found.is_same, found.tables[0].columns, len(found.tables[0].unlike_columns)) == (False, [], 1)


def test_a_column_that_only_one_has_is_named():
    table = main_table("L [m],m [kg]\n1,2\n", "L [m],t [s]\n1,2\n")
    assert (table.own_columns, table.changed_rows) == ([["m"], ["t"]], 0)


def test_rows_are_paired_by_order_or_by_key():
    store("a", "site,L [m]\nn,1\ns,2\n"), store("b", "site,L [m]\ns,2\nn,1\n")
    assert package.diff("a", "b").tables[0].changed_rows == 2
    assert package.diff("a", "b", key="site").is_same


def test_a_store_with_a_key_is_paired_by_it_in_si():
    store("a", "z [ft],T [K]\n1,280\n2,281\n"), store("b", "z [in],T [K]\n24,281\n12,285\n", key="z")
    (table,) = package.diff("a", "b").tables
    assert (table.key, table.unpaired, table.columns[0].largest[0].difference) == (["z"], [0, 0], 5)


def test_rows_with_one_key_are_paired_in_their_order():
    table = main_table("k,L [m]\nx,1\ny,5\nx,2\n,7\n", "k,L [m]\n,7\nx,1\nx,2\nx,3\ny,5\n", key="k")
    assert (table.changed_rows, table.unpaired_examples) == (0, [[], ["row 4 (x)"]])


def test_keys_of_several_columns_do_not_run_together():
    assert main_table('j,k,L [m]\n"p, q",r,1\n', 'j,k,L [m]\np,"q, r",1\n', key=["j", "k"]).unpaired == [1, 1]


@pytest.mark.parametrize(("factor", "significant"), [(None, 2), (3, 1), (0.5, 4), (10, 0)])
def test_a_difference_is_held_against_the_combined_uncertainty(factor, significant):
    # The two uncertainties combine to 5, and a ratio of exactly 2 is not past 2.
    first, second = "L [m],L_u [m]\n" + "100,3\n" * 5, "L [m],L_u [m]\n100,4\n105,4\n110,4\n112.5,4\n80,4\n"
    column = main_table(first, second, factor=factor).columns[0]
    assert (column.name, column.unit, column.changed, column.judged) == ("L", "m", 4, 4)
    assert column.significant == significant
    assert [(cell.difference, cell.ratio) for cell in column.largest] == [(-20, -4), (12.5, 2.5), (10, 2), (5, 1)]


def test_a_missing_uncertainty_or_value_is_no_agreement():
    first, second = "n,L [m],L_u [m]\n1,1,0.5\n2,1,\n3,1,0.5\n4,,\n", "n,L [m],L_u [m]\n1,3,\n2,3,\n3,,\n4,,\n"
    column = main_table(first, second).columns[0]
    assert (column.changed, column.judged, column.significant) == (3, 1, 1)
    assert [(cell.cells[1], cell.ratio) for cell in column.largest] == [("3.0", 4), ("3.0", None), (None, None)]


def test_the_last_bit_counts():
    store("a", "L [m]\n1\n", precision="full"), store("b", f"L [m]\n{math.nextafter(1, 2)}\n", precision="full")
    assert package.diff("a", "b").tables[0].columns[0].largest[0].difference == 2**-52


def test_texts_and_times_are_compared():
    first = "site,time\nn,2025-01-01T12:00:00Z\nn,2025-01-01T12:00:00Z\n"
    table = main_table(first, "site,time\nN,2025-01-01T13:00:00+01:00\nn,2025-01-01T12:00:01Z\n")
    assert [(it.name, it.changed, it.largest[0].rows) for it in table.columns] == [
        ("site", 1, [1, 1]),
        ("time", 1, [2, 2]),
    ]


def test_a_table_without_rows():
    table = main_table("L [m]\n", "L [m]\n1\n2\n")
    assert (table.rows, table.unpaired) == ([0, 2], [0, 2])


PIPELINE = {
    "columns": {"site": {"type": "text"}, "L": {"unit": "m"}},
    "sources": [{"name": "log", "path": "log.csv"}],
    "aggregate": {"sites": {"by": ["site"], "values": {"total": "sum(L)"}}},
}


@pytest.fixture
def two_runs():
    for text in ("site,L [m]\nn,1\ns,2\n", "site,L [m]\nn,1\ns,5\ne,7\n"):
        Path("log.csv").write_text(text)
        package.run(PIPELINE, "store", keep_inputs=True)


def assert_the_second_run_shows(found):
    table, sites = found.tables
    assert (table.name, table.rows, table.unpaired, table.changed_rows) == (None, [2, 3], [0, 1], 1)
    assert (sites.name, sites.key, sites.unpaired, sites.changed_rows) == ("sites", ["site"], [0, 1], 1)
    assert sites.columns[0].largest[0].difference == 3


def test_a_store_is_compared_with_its_own_past(two_runs):
    assert_the_second_run_shows(package.diff("store@1", "store"))
    assert package.diff("store@2", "store").is_same
    assert [table.name for table in package.diff("store@1", "store", table="sites").tables] == ["sites"]


def test_a_pruned_run_is_made_again_from_its_inputs():
    Path("log.csv").write_text("site,L [m]\nn,1.26\n")
    for precision in (12, 2):
        package.run({**PIPELINE, "derive": {"twice": "2 * L"}}, "store", precision=precision)
    before = package.diff("store@1", "store")
    assert package.prune("store", "0 s").pruned
    assert package.diff("store@1", "store") == before and not before.is_same


def test_a_bundle_stands_for_its_store(two_runs):
    package.export("store", "b.zip", license="MIT")
    assert package.diff("b.zip", "store").is_same
    assert_the_second_run_shows(package.diff("b.zip@1", "b.zip"))


def test_a_folder_with_an_at_sign_is_a_folder(two_runs):
    shutil.copytree("store", "store@1")
    assert package.diff("store@1", "store").is_same


def test_a_table_that_only_one_has_is_named(two_runs):
    package.run({**PIPELINE, "aggregate": {}}, "plain")
    found = package.diff("plain", "store")
    assert (found.is_same, str(found)) == (False, "the table: the same, in 3 rows\n`sites`: only in the second")


def test_a_row_more_in_one_source_leaves_the_others_paired():
    pipeline = {"columns": {"L": {"unit": "m"}}, "sources": [{"name": "a"}, {"name": "b"}]}
    for name, lengths in (("one", [1.0]), ("two", [1.0, 2.0])):
        package.run(pipeline, name, {"a": {"L [m]": lengths}, "b": {"L [m]": [8.0, 9.0]}})
    (table,) = package.diff("one", "two").tables
    assert (table.unpaired, table.changed_rows) == ([0, 1], 0)


def test_a_damaged_store_is_not_compared(two_runs):
    (path,) = Path("store/data").iterdir()
    path.chmod(0o644)
    path.write_bytes(path.read_bytes()[:-1] + b"x")
    with pytest.raises(package.StoreError, match=path.name):
        package.diff("store@1", "store")


def test_concentrations_on_different_bases_are_not_compared():
    for name in ("N", "NO3"):
        pipeline = {"columns": {"c": {"unit": f"mg/L as {name}", "species": "NO3"}}, "sources": [{"name": "lab"}]}
        package.run(pipeline, name, {"lab": {f"c [mg/L as {name}]": [1.0]}})
    found = package.diff("N", "NO3")
    assert (found.is_same, len(found.tables[0].unlike_columns)) == (False, 1)


def test_a_cell_cannot_add_lines_or_colours_to_the_text(sicanon):
    store("a", 'k,L [m]\n"a\x1b[31m\nthe table: the same",1\n'), store("b", "k,L [m]\nc,1\n")
    for text in (str(package.diff("a", "b")), sicanon("diff", "a", "b", check=False).stdout):
        assert "\x1b" not in text and len(text.splitlines()) == 3
