import random
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.expressions import ExpressionError, parse_expression

VALUES = {"n": 7, "x": 0.25, "kind": "ws", "level": "10", "tiny": "0.0001", "on": True}
WORDS = "n x kind off 0 1e308 ( ) , : ^ / - ! & == %% %in% c( log( round("


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('kind == "ws" & n > 5', True),
        ("kind %in% c('an', 'exact') || x <= 2.5e-1", True),
        ("!n == 7", False),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("n %% 4 * 2", 6),
        ("-n %% 4", 1),
        ("n %in% 5:7", True),
        ("round(2.5) + ceiling(x) + min(n, 3L)", 6),
        ("on == true", True),
        ("level == 10", True),
        ("level > 5", False),
        ("as.numeric(level) > 5", True),
        ("tiny == 0.0001", False),
    ],
)
def test_follows_the_rules_of_r(text, expected):
    assert parse_expression(text).value(VALUES) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("off == 1", None),
        ("off != 1", None),
        ("!(off > 1)", None),
        ("off > 1 | n == 7", True),
        ("off > 1 & n == 8", False),
        ("!(off %in% c(1, 2))", True),
        ("is.na(off)", True),
    ],
)
def test_an_inactive_parameter_is_na(text, expected):
    expression = parse_expression(text)
    assert expression.value(VALUES) is expected
    assert expression.holds(VALUES) is bool(expected)


def test_names_the_parameters_it_reads():
    assert parse_expression("min(a.b, `c d`) > 1 & e %in% c('f', TRUE)").names == {"a.b", "c d", "e"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("system('touch x')", r"system\(\) is not supported"),
        ("__import__('os')", "not supported"),
        ("a = 1", "compare with '=='"),
        ("a <- 1", "unexpected '<-'"),
        ("(a == 1", "missing"),
        ("a ==", "ends too early"),
        ("a b", "unexpected 'b'"),
        ("a == 'open", "unexpected"),
        ("(" * 5000 + "1" + ")" * 5000, "too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_refuses_what_is_not_a_plain_expression(text, cause):
    with pytest.raises(ExpressionError, match=cause):
        parse_expression(text)


@pytest.mark.parametrize("text", ["kind + 1", "n == c(1, 2)", "n %in% 1:1e12", "kind", "abs(1, 2)"])
def test_refuses_a_condition_that_is_not_true_or_false(text):
    with pytest.raises(ExpressionError):
        parse_expression(text).holds(VALUES)


@given(st.lists(st.sampled_from(WORDS.split())))
def test_any_text_gives_a_value_or_an_expression_error(words):
    try:
        value = parse_expression(" ".join(words)).value(VALUES)
    except ExpressionError:
        value = None
    assert value is None or isinstance(value, int | float | str)


def random_number(rng, depth):
    if depth == 0:
        return rng.choice(["n", "x", "off", "2", "3", "0.5", "as.numeric(level)"])
    a, b = random_number(rng, depth - 1), random_number(rng, depth - 1)
    forms = [f"{a} {rng.choice('+-*')} {b}", f"-{a}", f"({a}) %% 3", f"({a})^2", f"max({a}, {b})", f"{a} / 4"]
    return rng.choice([*forms, f"{rng.choice(['round', 'floor', 'ceiling', 'trunc', 'abs'])}({a})"])


def random_condition(rng, depth):
    if depth:
        a, b = random_condition(rng, depth - 1), random_condition(rng, depth - 1)
        return rng.choice([f"{a} & {b}", f"{a} | {b}", f"{a} && {b}", f"!{a}", f"!({a} || {b})"])
    compare = rng.choice(["==", "!=", "<", "<=", ">", ">="])
    name, literal = rng.choice(["level", "tiny", "n", "off"]), rng.choice(["10", "5", "'7'", "0.0001", "1e5"])
    numeric = f"{random_number(rng, 2)} {compare} {random_number(rng, 1)}"
    return rng.choice([numeric, numeric, f"{name} {compare} {literal}", f"{name} %in% c({literal}, 7)"])


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_agrees_with_r_on_random_conditions(tmp_path):
    rng = random.Random(1)
    conditions = [random_condition(rng, rng.randrange(3)) for _ in range(1000)]
    script = tmp_path / "conditions.R"
    setup = 'z = Sys.setlocale("LC_COLLATE", "C"); n = 7; x = 0.25; level = "10"'
    setup += '; tiny = "0.0001"; off = NA'
    script.write_text("\n".join([setup, *(f"cat({condition}, '')" for condition in conditions)]))
    answers = subprocess.run(["Rscript", script], capture_output=True, text=True, check=True).stdout.split()
    expected = [{"TRUE": True, "FALSE": False, "NA": None}[answer] for answer in answers]
    ours = {condition: parse_expression(condition).value(VALUES) for condition in conditions}
    assert ours == dict(zip(conditions, expected, strict=True))


PYTHON_TERMS = st.sampled_from(
    [
        *("a == 1", "a < b", "0 < a <= b", "b in (1, 2)", "a not in [0, 3,]", "a + 1 in {2, b}", "flag"),
        *(
            "flag == True",
            "c is None",
            "c is not None",
            'c in (None, "x")',
            'c != "None"',
            "c == 4",
            "c != None",
        ),
    ]
)
PYTHON_CONDITIONS = st.recursive(
    PYTHON_TERMS,
    lambda inner: (
        st.builds("not {}".format, inner)
        | st.builds("({})".format, inner)
        | st.builds("{} {} {}".format, inner, st.sampled_from(["and", "or"]), inner)
    ),
    max_leaves=6,
)


@settings(derandomize=True)
@given(
    PYTHON_CONDITIONS,
    st.fixed_dictionaries(
        {
            "a": st.integers(0, 3),
            "b": st.integers(0, 3),
            "flag": st.booleans(),
            "c": st.sampled_from([None, "x", "None", 4]),
        }
    ),
)
def test_a_condition_in_pythons_words_means_what_it_does_in_python(text, values):
    assert parse_expression(text).holds(values) == bool(eval(text, {}, values))


@pytest.mark.parametrize(
    "text",
    ["gone is None", "gone is not None", "gone not in (1, 2)", "not gone in [1]", "c > 3", "c + 1 > 0"],
)
def test_an_inactive_parameter_is_not_none_and_none_has_no_order(text):
    assert parse_expression(text).value({"c": None}) is None


def test_pythons_words_are_still_names_where_a_name_is_due():
    assert parse_expression("in == 1 & not > 2 | or").names == {"in", "not", "or"}
