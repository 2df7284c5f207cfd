#!/usr/bin/env python3
"""Prints stdlib/internal/UnicodeTables.ted from the Unicode data of the Python that runs it."""

import textwrap
import unicodedata
from collections.abc import Callable

CHARACTERS = [chr(code) for code in range(0x110000)]


def edges(has_property: Callable[[str], bool]) -> list[int]:
    """The distances between the characters at which the property changes."""
    distances, inside, last = [], False, 0
    for code, character in enumerate(CHARACTERS):
        if has_property(character) != inside:
            distances.append(code - last)
            inside, last = not inside, code
    return distances


def runs(mapping: Callable[[str], str]) -> list[int]:
    """Start, size, step and shift of each run of characters that map to one other character."""
    rows: list[list[int]] = []
    for code, character in enumerate(CHARACTERS):
        mapped = mapping(character)
        if len(mapped) != 1 or mapped == character:
            continue
        shift = ord(mapped) - code
        if rows and rows[-1][3] == shift:
            start, size, step, _ = rows[-1]
            step = code - start if size == 1 else step
            if code == start + size * step:
                rows[-1] = [start, size + 1, step, shift]
                continue
        rows.append([code, 1, 1, shift])
    return [number for row in rows for number in row]


def long_upper() -> list[int]:
    return [ord(c) for small in CHARACTERS if len(small.upper()) > 1 for c in small + small.upper().ljust(3, "\0")]


# Python exposes these two properties only through its rule for the final sigma.
def is_cased(character: str) -> bool:
    return (character + "Σ").lower().endswith("ς")


def is_case_ignorable(character: str) -> bool:
    return not is_cased(character) and ("A" + character + "Σ").lower().endswith("ς")


def table(name: str, comment: str, numbers: list[int]) -> str:
    body = textwrap.fill(" ".join(map(str, numbers)), 120, break_on_hyphens=False)
    return f"\n// {comment}\nconst {name}: str = '\n{body}'"


def main() -> None:
    distances = "the distances between the characters at which they begin and end."
    print(f"// Unicode {unicodedata.unidata_version}, written by scripts/unicode_tables.py.")
    print(table("letters", f"Letters: {distances}", edges(str.isalpha)))
    print(table("cased", f"Characters that have a case: {distances}", edges(is_cased)))
    print(table("case_ignorable", f"Characters that case looks past: {distances}", edges(is_case_ignorable)))
    print(table("upper", "To capitals: the start, size, step and shift of each run.", runs(str.upper)))
    print(table("lower", "To small letters: the start, size, step and shift of each run.", runs(str.lower)))
    print(table("long_upper", "A character and its two or three capitals, filled up with 0.", long_upper()))


if __name__ == "__main__":
    main()
