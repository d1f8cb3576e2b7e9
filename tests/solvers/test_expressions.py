import random
import shutil
import subprocess

import pytest
from hypothesis import given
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
