"""A position in the tokens of one line, and the errors that point at it."""

from eqsolve.core.errors import InputError
from eqsolve.language.tokens import Line, Place, Token

_DIGITS_IN_A_GROUP = 3  # as in 1,000
_STRAYS = {
    "±": "It gives a constant's uncertainty, as in k = 3 ± 0.2. For two signs, solve each in turn.",
    "%": "It follows a number, as in 5%. Start a comment with #.",
    "?": "It asks for a unit, as in v = ? [km/h].",
    "or": "Solve each alternative on its own, or multiply two equations that equal zero.",
    "for": "Put it after the statement that it repeats, as in x[i] = i^2 for i = 1..3.",
}


class Cursor:
    def __init__(self, line: Line) -> None:
        self.line = line.number
        self.source = line.source
        self.tokens = line.tokens
        self.at = 0  # the index of `next`
        self.next = self.tokens[0]

    def take(self) -> Token:
        """Return the next token and move past it. The "end" token is never passed."""
        token = self.next
        if token.kind != "end":
            self.at += 1
            self.next = self.tokens[self.at]
        return token

    @property
    def previous(self) -> Token:
        return self.tokens[self.at - 1]

    def peek(self, steps: int) -> Token:
        """The token so many steps after the next one, or "end"."""
        return self.tokens[min(self.at + steps, len(self.tokens) - 1)]

    def place(self, token: Token) -> Place:
        return Place(self.line, token.start + 1, self.source)

    def two_readings(self, first: Token, one: str, other: str) -> InputError:
        """The error for the text from `first` up to here."""
        typed = self.source[first.start : self.previous.stop]
        return self.place(first).error(f"'{typed}' can be read in two ways. Write {one} or {other}.")

    def unexpected(self, wanted: str, fix: str = "") -> InputError:
        self.refuse_decimal_comma()
        if self.next.kind in _STRAYS:
            return self.place(self.next).error(
                f"'{self.next.text}' cannot stand here. {_STRAYS[self.next.kind]}"
            )
        found = "the line ends" if self.next.kind == "end" else f"found '{self.next.text}'"
        return self.place(self.next).error(f"expected {wanted}, but {found}. {fix}".rstrip())

    def refuse_decimal_comma(self) -> None:
        """`x = 1,5` is not two statements."""
        if self.next.kind != "," or self.at == 0:
            return
        before = self.previous
        after = self.peek(1)
        only_comma_between = before.stop + 1 == after.start
        if before.kind == after.kind == "number" and only_comma_between:
            fix = f"{before.text}.{after.text}"
            if len(after.text) == _DIGITS_IN_A_GROUP:
                fix += f", or {before.text}{after.text} if it groups thousands"
            raise self.place(before).error(
                f"'{before.text},{after.text}' has a comma in a number. "
                f"Write {fix}; put ';' between two statements."
            )
