"""`verify`."""

import pytest

from tests.support import FIXTURES


@pytest.mark.parametrize(
    "solution",
    [
        "1,3,5,6",
        "6 5 3 1\n",
        "[1, 3, 5, 6]",
        "{1, 3, 5, 6}",
        "# best\n1\n3\n5\n06\n",
        "label\n1\n3\n5\n6\n",
        "1 0 1 0 1 1 0",
        '{"selected": [0, 2, 4, 5], "value": 32}',
        '{"labels": ["1", "3", "5", "6"]}',
    ],
)
def test_a_solution_in_any_usual_form(cli, write, solution):
    for given in (solution, write(solution.encode("utf-16"))):
        finished = cli("verify", "table-a2", given, "--json")
        assert (finished.status, finished.json["value"], finished.json["labels"]) == (0, 32, [1, 3, 5, 6])
        assert (finished.json["improving_swap"], finished.json["best_known_gap"], finished.json["hints"]) == (
            None,
            0,
            [],
        )


def test_the_best_swap_and_the_gap(cli):
    found = cli("verify", "table-a2", "0,1,3,6", "--positions", "--value", 12, "--json").json
    assert found["improving_swap"] == {"leaving": 3, "entering": 2, "gain": 12}
    assert (found["value_agrees"], found["best_known_gap"]) == (True, 20 / 32)


@pytest.mark.parametrize(
    ("words", "field", "expected"),
    [
        ("1,3,5", "feasible", "it has 3 elements, but m is 4"),
        ("1,3,5,5", "feasible", "'5' is listed 2 times"),
        ("1,3,5,x", "feasible", "'x' is not an element"),
        ("1,3,5,6 --value 33", "claimed", "WRONG"),
        ("1,3,5,6 --value 64", "hint", "twice z"),
        ("0,2,4,5", "hint", "with +1 on each element it is feasible and worth 32"),
        ("2,4,6,7 --value 32", "hint", "with -1"),
        ("0,2,4,5 --value 64", "hint", "a doubled objective"),
    ],
)
def test_what_is_wrong_is_named(cli, words, field, expected):
    finished = cli("verify", "table-a2", *words.split())
    assert finished.status == 1 and expected in finished.fields[field]


def test_a_shift_that_turns_a_poor_solution_into_a_local_optimum_is_pointed_out(cli):
    finished = cli("verify", "table-a2", "2,4,6,7")
    assert finished.status == 0 and "off by one" in finished.fields["hint"]


def test_it_reads_tables_like_solve_and_real_values_as_printed(cli):
    source = FIXTURES / "apples.csv", "Estiva, Invernale, Mielata", "--metric", "gower"
    assert cli("verify", *source, "--value", 2.126376).fields["improving swap"].startswith("none")
    assert [cli("verify", *source, "--value", value).status for value in (2.126376, 2.1265)] == [0, 1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.txt"], "missing.txt: No such file"),
        ([" "], "no elements"),
        (['{"selected": '], "not valid JSON"),
        (['{"value": 3}'], 'no list called "selected"'),
        (['{"selected": [], "value": "x"}'], "not a finite number"),
        (["1", "--value", "nan"], "finite"),
    ],
)
def test_unreadable_solutions_are_refused(refused, words, message):
    assert message in refused("verify", "table-a2", *words)


@pytest.mark.parametrize("file", ["out.csv", "out.tsv", "out.xlsx"])
@pytest.mark.parametrize(
    "table",
    [
        "x,y\n1,0\n2,9\n3,1\n0,20\n0,20\n",
        "0.5 0\n2 9\n0 20\n",
        "x,id\n0,1.10\n9,1e3\n4,007\n",
        "h\n2\n0\n7\n1\n",
    ],
)
def test_the_rows_that_solve_writes_are_found_again(cli, write, table, file):
    solved = cli("solve", write(table), "-m", 2, "--iterations", 9, "-o", file, "--json").json
    verified = cli("verify", "input", file, "--json").json
    assert (verified["selected"], verified["value"]) == (solved["selected"], solved["value"])


def test_a_row_that_is_not_the_sources_is_refused(refused, write):
    assert "row 3 is not a row" in refused(
        "verify", write("x,y\n1,0\n2,9\n3,1\n"), write("x,y\n1,0\n2,8\n", "out")
    )
