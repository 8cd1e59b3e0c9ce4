import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epigui.core.models.expression import derivative, evaluate
from epigui.core.models.parser import ExpressionError, parse
from epigui.core.models.printing import as_code, as_text
from tests.support import refused

VALUES = {"a": 1.3, "b": 0.7, "lambda": 2.0}
KNOWN = {
    "a - b - 1": 1.3 - 0.7 - 1,
    "a / b / 2": 1.3 / 0.7 / 2,
    "a - (b - 1)": 1.3 - (0.7 - 1),
    "-a^2": -(1.3**2),
    "(-a)^2": 1.3**2,
    "2^a**b": 2 ** (1.3**0.7),
    "a^-b": 1.3**-0.7,
    "lambda × a − 1e-1": 2.5,
    "exp(-a) * log(b) + sqrt(a)": math.exp(-1.3) * math.log(0.7) + math.sqrt(1.3),
    "sin(a * b) / cos(a)": math.sin(0.91) / math.cos(1.3),
    "min(a, b) * max(a, 2 * b) + abs(b - a)": 0.7 * 1.4 + 0.6,
}


@pytest.mark.parametrize(("text", "expected"), KNOWN.items())
def test_tree_code_and_printed_form_have_the_same_value(text, expected):
    tree = parse(text, VALUES)
    code = as_code(tree, {name: repr(value) for name, value in VALUES.items()})
    assert evaluate(tree, VALUES) == pytest.approx(expected)
    assert eval(code, {"math": math}) == pytest.approx(expected)
    assert evaluate(parse(as_text(tree, {}), VALUES), VALUES) == pytest.approx(expected)


@pytest.mark.parametrize("name", "ab")
@pytest.mark.parametrize("text", [text for text in KNOWN if "(-a)" not in text])
def test_derivative_matches_a_difference_quotient(text, name):
    tree = parse(text, VALUES)
    up, down = (evaluate(tree, VALUES | {name: VALUES[name] + h}) for h in (1e-6, -1e-6))
    assert evaluate(derivative(tree, name), VALUES) == pytest.approx((up - down) / 2e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "position", "cause"),
    [
        ("a * c", 4, "“c” is not defined"),
        ("a b", 2, "operator"),
        ("(a + b", 6, "“)” is missing"),
        ("a +", 3, "missing"),
        ("min(a)", 5, "“,” is missing"),
        ("a.real", 1, "operator"),
        ("open(a)", 0, "not defined"),
        ("1e999", 0, "too large"),
        ("(" * 100 + "a" + ")" * 100, 30, "nested"),
        ("a+" * 400 + "a", 500, "500 characters"),
    ],
)
def test_errors_point_at_their_cause(text, position, cause):
    with pytest.raises(ExpressionError) as caught:
        parse(text, VALUES)
    assert caught.value.position == position
    assert cause in str(caught.value)


@given(
    st.text(max_size=30) | st.lists(st.sampled_from([*"ab+-*/^(),.2 ", "exp", "min"])).map("".join)
)
def test_any_text_gives_a_tree_that_prints_back_or_a_placed_error(text):
    try:
        tree = parse(text, VALUES)
    except ExpressionError as error:
        assert 0 <= error.position <= len(text)
    else:
        printed = as_text(tree, {})
        assert as_text(parse(printed, VALUES), {}) == printed


def test_a_row_that_has_no_name_yet_is_not_found_at_the_end_of_a_rate():
    with refused("bad_expression", "missing"):
        parse("S *", ["S", ""])
