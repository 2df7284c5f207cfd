#!/usr/bin/env python3
"""Writes the cases of a library test from outside sources: mpmath for Math, and Python itself for the rest.

    library_cases.py TEST COUNT

replaces the `// stdin:` lines of tests/programs/library/TEST.ted with fixed cases and COUNT random ones of each kind.
"""

import math
import random
import struct
import sys
from collections.abc import Callable, Iterator
from decimal import Decimal, getcontext
from pathlib import Path

import mpmath

mpmath.mp.prec = 300
getcontext().prec = 2000
dice = random.Random(1)


def any_double() -> float:
    number: float = struct.unpack("d", dice.randbytes(8))[0]
    return number if math.isfinite(number) else any_double()


def near(size: float) -> float:
    return dice.uniform(-size, size)


def near_one() -> float:
    return 1 - 2 ** dice.uniform(-53, -1)


def math_arguments() -> dict[str, list[tuple[float, ...]]]:
    angles: list[tuple[float, ...]] = [(near(7),), (near(2e6),), (any_double(),), (dice.randrange(1, 10**6) * math.pi / 2,)]
    positive: list[tuple[float, ...]] = [(abs(near(4)),), (abs(any_double()),), (near_one(),), (1 / near_one(),)]
    sines: list[tuple[float, ...]] = [(near(1),), (near_one(),), (-near_one(),), (near(1e-6),)]
    points: list[tuple[float, ...]] = [(near(3), near(3)), (any_double(), any_double()), (near(1e-310), near(1e-310))]
    base, close = abs(any_double()), near_one()
    powers = [(abs(near(9)), near(30)), (base, near(700) / math.log(base)), (close, near(700) / math.log(close))]
    return {
        **dict.fromkeys(["sin", "cos", "tan"], angles),
        **dict.fromkeys(["log", "log2", "log10"], positive),
        **dict.fromkeys(["asin", "acos"], sines),
        **dict.fromkeys(["atan2", "hypot"], points),
        "atan": [(near(2),), (near(100),), (any_double(),)],
        "exp": [(near(2),), (near(709),), (dice.uniform(-745, -700),)],
        "pow": [*powers, (-abs(near(9)), float(dice.randrange(-40, 40)))],
    }


def math_case(name: str, arguments: tuple[float, ...]) -> str:
    """The name, the two doubles around the exact result, and the arguments."""
    others: dict[str, Callable[..., mpmath.mpf]] = {"log2": lambda x: mpmath.log(x, 2), "pow": mpmath.power}
    exact = (others.get(name) or getattr(mpmath, name))(*map(mpmath.mpf, arguments))
    nearest = float(exact)
    other = nearest if nearest == exact else math.nextafter(nearest, math.inf if exact > nearest else -math.inf)
    return " ".join([name, *map(repr, [*sorted([nearest, other]), *arguments])])


def math_accuracy(count: int) -> Iterator[str]:
    nearest_to_a_quarter_turn = 6381956970095103 * 2.0**797
    for name in ["sin", "cos", "tan"]:
        yield from (math_case(name, (x,)) for x in [nearest_to_a_quarter_turn, math.pi, 1e22, sys.float_info.max])
    yield from (math_case("log", (x,)) for x in [5e-324, sys.float_info.max])
    yield math_case("exp", (709.782712893384,))
    for _ in range(count):
        yield from (math_case(name, row) for name, rows in math_arguments().items() for row in rows)


def decimals(count: int) -> Iterator[str]:
    """A spelling, its shortest form, a number of places, and the number with so many."""
    spellings = ["5e-324", "2.4703282292062327e-324", "2.4703282292062328e-324", "1.7976931348623158e308", "1e23"]
    spellings += ["9007199254740993", "0.0001", "0.00001", "1e15", "1e16", "-0", "0.5", "2.5", "2.2250738585072014e-308"]
    for _ in range(count):
        size = near(1e6)
        tie = (Decimal(size) + Decimal(math.nextafter(size, 0))) / 2
        spellings += [f"{any_double():.20e}", repr(near(1)), repr(round(near(1000), dice.randrange(6))), str(tie)]
        spellings += [repr(2.0 ** dice.randrange(-1074, 1024)), f"{dice.randrange(10**17)}e{dice.randrange(-30, 6)}"]
    for spelling in spellings:
        number, places = float(spelling), dice.randrange(25)
        yield f"{spelling} {number!r} {places} {number:.{places}f}"


def letters(count: int) -> Iterator[str]:
    """The codes of a text, of its capitals and of its small letters, whether it is letters, and its number of words."""
    changing = [c for c in map(chr, range(0x110000)) if c.upper() != c or c.lower() != c]
    texts = ["ß", "İ", "ΐﬃ", "Σ", "ΑΣ", "ΑΣΑ", "Α.Σ'", "ΑΣ\u0301 Σ", "ǅ", "a\x1cb\x85c\u200bd\u3000e"]
    for _ in range(count):
        code = dice.choice([dice.randrange(0xD800), dice.randrange(0xE000, 0x32000)])
        texts += [chr(code), "".join(dice.choices(changing, k=4)), "A" + chr(code) + "Σ"]
    for text in texts:
        forms = (",".join(str(ord(c)) for c in form) for form in [text, text.upper(), text.lower()])
        yield f"{' '.join(forms)} {str(text.isalpha()).upper()} {len(text.split())}"


def main() -> None:
    tests = {test.__name__: test for test in [math_accuracy, decimals, letters]}
    if len(sys.argv) != 3 or sys.argv[1] not in tests or not sys.argv[2].isdecimal():
        sys.exit(f"usage: {sys.argv[0]} {'|'.join(tests)} COUNT")
    path = Path(__file__).parent.parent / f"tests/programs/library/{sys.argv[1]}.ted"
    cases = list(tests[sys.argv[1]](int(sys.argv[2])))
    program = [line for line in path.read_text().splitlines() if not line.startswith(("// stdin:", "// prints:"))]
    lines = [*program, f"// prints: {len(cases)} cases", *(f"// stdin: {case}" for case in cases)]
    path.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
