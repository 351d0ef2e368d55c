"""Every mark that parts statements or is passed over, against the same text written out plainly."""

import pytest

import eqsolve

BASE = "x^2 = 4; y^2 = 9; z^2 = 1; a = 0; b = 5\n"


def reading(text):
    return eqsolve.solve(text).to_dict()["equations"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("x, y > 0", "x > 0; y > 0"),
        ("x, y, z != 1", "x != 1; y != 1; z != 1"),
        ("x, y, and z ≥ 0", "x >= 0; y >= 0; z >= 0"),
        ("x and y > 0", "x > 0; y > 0"),
        ("0 < x, y", "0 < x; 0 < y"),
        ("0 < x, y < 3", "0 < x < 3; 0 < y < 3"),
        ("0 <= x, y, z < 3", "0 <= x < 3; 0 <= y < 3; 0 <= z < 3"),
        ("0 < x, y and z < 3", "0 < x < 3; 0 < y < 3; 0 < z < 3"),
        ("0 < x, y < 3; x = 2", "0 < x < 3; 0 < y < 3; x = 2"),
        ("0 < e, x < 3; 2e = x", "0 < e < 3; 0 < x < 3; 2e = x"),
        ("x*y - 6, x - 2, y > 0", "x*y - 6; x - 2; y > 0"),
        ("pi < 2 x < 7", "pi < 2*x < 7"),
        ("3 > x, y > 0", "3 > x > 0; 3 > y > 0"),
        ("a < x, y < b", "a < x < b; a < y < b"),
        ("|x|, |y| < 3", "|x| < 3; |y| < 3"),
        ("x, y > 0, z < 0", "x > 0; y > 0; z < 0"),
        ("x > a, y > 0", "x > a; y > 0"),
        ("x < y, z < 3", "x < y; z < 3"),
        ("0 < x, x < 3", "0 < x; x < 3"),
        ("0 < x, y > 0", "0 < x; y > 0"),
        ("0 < x < 3, y < 3", "0 < x < 3; y < 3"),
        ("0 < x and y < 3", "0 < x; y < 3"),
        ("x^2 - 4, x > 0", "x^2 - 4; x > 0"),
        *(
            (f"x > 1{mark}y > 1", "x > 1; y > 1")
            for mark in (
                *(
                    " & ",
                    "&&",
                    " and ",
                    " ∧ ",
                    r" \land ",
                    r" \& ",
                    r"\text{ and }",
                    r"\quad ",
                    "$ $",
                    r"\) \(",
                ),
                *(r"\\", r"\\[2pt]", "\v", "\f", "\r", "\x85", "\u2028", "\u2029"),
            )
        ),
        ("x > 1 & -y > 1", "x > 1; -y > 1"),
        (r"x + y &= 5 \\ x &- z &&= 1", "x + y = 5; x - z = 1"),
        ("& 2x & + & y & = & 7 &", "2x + y = 7"),
        ("x &= y &- 1 & 2z &= 2", "x = y - 1; 2z = 2"),
        (r"\left\{\begin{array}{l} x + y = 5 \end{array}\right.", "x + y = 5"),
        (r"\begin{alignat}{2} x &+ y &&= 5 \nonumber \end{alignat}", "x + y = 5"),
        (r"$$\displaystyle 2\,x\;y\! = \left(12\right) \quad$$", "2x*y = 12"),
        ("\ufeffx\u200b + y\u2060\u00a0= 5\u200e", "x + y = 5"),
        ("0 < 2 x < 9", "0 < 2*x < 9"),
    ],
)
def test_marks_are_read_as_meant(typed, meant):
    assert reading(BASE + typed) == reading(BASE + meant)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("x, y = 1, 2", "stands alone"),
        ("x + y = 5, x", "stands alone"),
        ("x + y = 5, -5", "stands alone"),
        ("x + y, x - y > 0", "x + y = 0 or x + y > 0"),
        ("x & y > 0", "two relations"),
        ("x > 1 y > 1", "1*y"),
        ("x + y = 5    (2)", "number of an equation"),
        (r"x + y = 5 \qquad (2.1)", "number of an equation"),
        ("y = x^2\n  + 3x", "one line"),
        ("x < 0 or x > 1", "'or'"),
        ("x < 0 || x > 1", "'|'"),
        ("y = 2\times x", "raw string"),
        ("y = \frac{x}{2}", "raw string"),
    ],
)
def test_marks_with_two_readings_are_refused(typed, words):
    with pytest.raises(eqsolve.InputError, match=r"^line [23], column") as error:
        eqsolve.parse(BASE + typed)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("typed", "words"), [("0 < x, y < 4", "one range for both"), ("y = x + 1\n - z + 1", "of its own")]
)
def test_a_choice_between_readings_is_noted(typed, words):
    assert words in eqsolve.solve(BASE + typed).notes[0]
