#!/usr/bin/env python3
"""Prints stdlib/internal/MathTables.ted. Needs the package mpmath."""

import textwrap
from collections.abc import Iterable

import mpmath
from mpmath import mpf

mpmath.mp.prec = 1400


def pair(value: mpf) -> str:
    """The nearest double, and what it leaves."""
    return pieces(value, [])


def pieces(value: mpf, cuts: list[int]) -> str:
    """The value cut after so many binary places, so that small multiples of all but the last piece are exact."""
    parts: list[float] = [] if cuts else [float(value)]
    for places in cuts:
        parts.append(float(mpmath.nint((value - mpmath.fsum(parts)) * 2**places) / 2**places))
    parts.append(float(value - mpmath.fsum(parts)))
    return "(" + ", ".join(map(repr, parts)) + ")"


def table(rows: Iterable[str]) -> str:
    return "Array.from([\n" + textwrap.indent(",\n".join(rows), "    ") + "\n])"


def constant(name: str, comment: str, text: str) -> None:
    print(f"\n// {comment}\nconst {name} = {text}")


def main() -> None:
    pi, log2 = +mpmath.pi, mpmath.log(2)
    print("// Written by scripts/math_tables.py. A tuple stands for the sum of its parts.")
    constant("log_2", "log(2); the first part has 32 binary places.", pieces(log2, [32]))
    constant("log2_e", "1 / log(2).", pair(1 / log2))
    constant("log10_e", "1 / log(10).", pair(1 / mpmath.log(10)))
    constant("half_pi", "pi / 2.", pair(pi / 2))
    constant("half_pi_pieces", "pi / 2, cut after 32, 65 and 98 binary places.", pieces(pi / 2, [32, 65, 98]))
    constant("half_pi_scaled", "pi / 2 * 2^160.", hex(int(pi * 2**159)))
    constant("two_over_pi_scaled", "2 / pi * 2^1200.", hex(int(2**1201 / pi)))
    constant("powers_of_two", "2^(i / 32).", table(pair(2 ** (mpf(i) / 32)) for i in range(32)))
    logarithms = (pieces(mpmath.log(mpf(i) / 32), [32]) for i in range(24, 49))
    constant("logarithms", "log((24 + i) / 32); the first part has 32 binary places.", table(logarithms))
    constant("sines", "sin(i / 32).", table(pair(mpmath.sin(mpf(i) / 32)) for i in range(27)))
    constant("cosines", "cos(i / 32).", table(pair(mpmath.cos(mpf(i) / 32)) for i in range(27)))
    constant("arctangents", "atan(i / 16).", table(pair(mpmath.atan(mpf(i) / 16)) for i in range(17)))


if __name__ == "__main__":
    main()
