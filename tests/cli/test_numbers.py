import math

import click
import pytest

from symgen.cli.numbers import parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e5", 1e5),
        (" -.5 ", -0.5),
        ("−2", -2),
        ("100_000", 1e5),
        ("007", 7),
        ("8/3", 8 / 3),
        ("-2*pi/3", -2 * math.pi / 3),
        ("1+2^3", 9),
        ("(1 + sqrt(5))/2", (1 + math.sqrt(5)) / 2),
    ],
)
def test_numbers_and_arithmetic(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    [
        *["", "nan", "inf", "1e999", "1j", "1,5", "True", "x", "2pi", "1if", "'1'", "\0"],
        *["1/0", "sqrt(-1)", "(-8)**(1/3)", "9**9**9**9", "1<<2", "abs(1)", "pi.real"],
        pytest.param("-" * 10_000 + "1", id="deep"),
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(click.BadParameter, match="not a finite real number"):
        parse_number(text)


def test_code_is_not_run(tmp_path):
    with pytest.raises(click.BadParameter):
        parse_number(f"open({str(tmp_path / 'ran')!r}, 'w').write('1')")
    assert not list(tmp_path.iterdir())
