"""Family files: their expressions, the reader, and the arrays that they build."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ulafit import InputError
from ulafit.plugins.expression import Expression, parse_expression
from ulafit.plugins.file_families import built_in_formulas
from ulafit.plugins.formula import load_family, parse_formula

NAMES = {"r": Expression("r"), "t": Expression("t")}
NESTED = """\
format = 1
name = "mine"
citation = "Müller"

[[case]]
valid = "r >= 1, t >= 1"
S = "r + 1"
gaps = "1^r, S^(t-1)"
N = "r + t"
J = "S t - 1"
weights = ["r"]
"""

python_expressions = st.recursive(
    st.sampled_from(["r", "0", "1", "7", "12"]),
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner),
        st.builds("{} {} {}".format, inner, st.sampled_from(["//", "%"]), st.integers(1, 5)),
        st.builds("({})".format, inner),
        st.builds("-({})".format, inner),
    ),
    max_leaves=8,
)


@given(python_expressions, st.integers(-9, 9))
def test_expressions_mean_what_they_mean_in_python(text, r):
    assert parse_expression(text, NAMES)(r=r) == eval(text)


@pytest.mark.parametrize(
    ("text", "value"), [("2r + 3", 13), ("rt", 35), ("(r+1)(t-1)", 36), ("3r//2", 7), ("-2r", -10)]
)
def test_a_product_needs_no_sign(text, value):
    assert parse_expression(text, NAMES)(r=5, t=7) == value


def test_the_largest_j_chooses_the_parameters_and_ties_go_to_the_smallest_r():
    formula = parse_formula(NESTED)
    assert formula.build(6).positions == (0, 1, 2, 5, 8, 11)  # r = 3 gives J = 11 too
    assert formula.build(7).positions == (0, 1, 2, 3, 7, 11, 15)
    assert formula.build(1) is None


@given(*[st.integers(-3, 9)] * 3, st.sampled_from(["", "+ r//3", "- 5(r % 2)"]), st.integers(2, 40))
def test_no_valid_r_up_to_n_is_passed_over(per_r, per_t, fixed, rest, n):
    sensors = f'"({per_r})r + ({per_t})t + ({fixed}) {rest}"'
    formula = parse_formula(NESTED.replace('"r + t"', sensors).replace("r >= 1, t >= 1", ""))
    valid = [r for r in range(n + 1) if formula.cases[0].transfer_count(r, n) is not None]
    assert [r for _, r, _ in formula.members(n)] == valid


def test_a_family_with_a_run_takes_the_longest_run_and_not_the_last_lag():
    formula = parse_formula(NESTED.replace('J = "S t - 1"', 'run = ["4r", "S t"]'))
    assert formula.choose(11)[1:] == (3, 8)  # 12..32; r = 5 ends later, with 20..36


def test_choose_r_and_min_sensors_override_that_choice():
    formula = parse_formula('choose_r = "N - 2"\nmin_sensors = 5\n' + NESTED)
    assert formula.build(5).spacings == "1^3 4"
    assert formula.build(4) is None


@pytest.mark.parametrize("name", built_in_formulas())
def test_every_built_array_is_in_the_proved_range_and_meets_its_claims(name):
    formula = built_in_formulas()[name]
    assert formula.name == name
    sizes = [n for n in range(2, 70) if formula.choose(n)]
    assert sizes == list(range(sizes[0], 70))
    for n in sizes:
        case, r, t = formula.choose(n)
        array = formula.build(n)
        assert case.admits(r, t)
        assert (array.n, array.longest_run) == (
            n,
            (case.first_lag(r=r, t=t), case.last_lag(r=r, t=t)),
        )
        assert array.weights(len(case.weights)) == tuple(w(r=r, t=t) for w in case.weights)


@pytest.mark.parametrize(
    "data",
    [
        NESTED.encode("utf-8-sig"),
        NESTED.encode("utf-16"),
        NESTED.encode("cp1252"),
        NESTED.replace("\n", "\r\n").encode(),
        NESTED.replace("\n", "\r").encode(),
        NESTED.replace("= ", "=\xa0").encode(),
        NESTED.replace("t-1", "t − 1").replace(">=", "≥").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, data):
    path = tmp_path / "my famílies.toml"
    path.write_bytes(data)
    family = load_family(path)
    assert (family.name, family.citation, family.published) == ("mine", "Müller", False)
    assert family.build(7).spacings == "1^3 4^3"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "reads `format = 1`"),
        ("format = 1", "format = true", "whole number"),
        ("format = 1", "", "`format` is missing"),
        ("format = 1", "format = ", "not valid TOML"),
        ("format = 1", "format = 1\nx = " + "[" * 5000, "not valid TOML"),
        ("format = 1", "format = 1\n#" + "x" * 100_000, "too large"),
        ("format = 1", "format = 0x" + "f" * 5000, "`format`"),
        ('"mine"', '"a:b"', "cannot name a family"),
        ("[[case]]", "[case]", "[[case]]"),
        ("weights", "weigths", "unknown key 'weigths'"),
        ('N = "r + t"', "", "`N` is missing"),
        ('N = "r + t"', "N = 1.5", "`N` must be text"),
        ('"r + t"', '"r t"', "`N` must be linear"),
        ('J = "S t - 1"', "", "`J` is missing"),
        ('J = "S t - 1"', 'J = "r"\nrun = [1, "r"]', "not both"),
        ('J = "S t - 1"', 'run = ["r"]', "first and last lag"),
        ('J = "S t - 1"', 'run = "2..r"', "`run` must be a list"),
        ('J = "S t - 1"', 'run = [2, "r r r"]', "quadratic at most"),
        ('J = "S t - 1"', 'J = "r"\nhole_free = 1', "true or false"),
        ("S t - 1", "S t r", "quadratic at most"),
        ("S t - 1", "__import__('os').getcwd()", "expected a number"),
        ("S t - 1", "r**2", "expected a number"),
        ("S t - 1", "r^2", "unexpected '^'"),
        ("S t - 1", "r/2", "unexpected '/'"),
        ("S t - 1", "r//0", "positive number"),
        ("S t - 1", "r//r", "positive number"),
        ("S t - 1", "r//2t", "positive number"),
        ("S t - 1", "t//2", "t may not"),
        ("S t - 1", "(r", "closing bracket"),
        ("S t - 1", "(" * 200 + "r" + ")" * 200, "too long"),
        ("S t - 1", "9" * 5000, "largest number"),
        ('"r + 1"', '"r + t"', "expected a number or r,"),
        ('"r + 1"', '"' + "1 + " * 20 + 'r"', "`S` is too long"),
        ("1^r, S^(t-1)", "1^r S^(t-1)", "commas between runs"),
        ("1^r, S^(t-1)", "1^r, S^t-1", "(spacing)^(count)"),
        ("1^r, S^(t-1)", "1^r, r+1^t", "(spacing)^(count)"),
        ("1^r, S^(t-1)", "1^r, 1 2", "unexpected '2'"),
        ("1^r, S^(t-1)", "1^(r r)", "linear"),
        ("1^r, S^(t-1)", " ", "`gaps` is empty"),
        ("1^r, S^(t-1)", "1," * 65, "64 items"),
        ("r >= 1", "r = 1", "expected one of"),
        ("r >= 1", "r r >= 1", "linear"),
        ('["r"]', "[1.0]", "whole numbers"),
        ('["r"]', str([1] * 9), "w(8)"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_file_is_refused_with_its_cause(cli, tmp_path, old, new, cause):
    (tmp_path / "bad.toml").write_text(NESTED.replace(old, new), encoding="utf-8")
    assert cli("prove", "bad.toml").refused("bad.toml", cause)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("S^(t-1)", "S^t", "give 8 sensors, not 7"),
        ("S^(t-1)", "S^(t-9)", "the count -5"),
        ("S^(t-1)", "(r-9)^(t-1)", "the gap -6"),
        ("S^(t-1)", "S^(1000000 * 1000000 * 1000000 * 1000000)", "too many sensors"),
    ],
)
def test_gaps_that_make_no_such_array_are_refused_when_built(old, new, cause):
    with pytest.raises(InputError, match=cause):
        parse_formula(NESTED.replace(old, new)).build(7)


def test_a_family_file_is_a_plugin_like_any_other(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(NESTED, encoding="utf-8")
    built = cli("family", "mine", "-n", 7, "--family", "mine.toml", "--json")
    assert built.json["positions"] == [0, 1, 2, 3, 7, 11, 15]
    assert cli("prove", "mine", "--family", "mine.toml", "--json").json["status"] == "proved"
