"""Cuts and mutates a file at random."""

import re

NOISE = [
    *(b"", b"\n", b" ", b",", b";", b"\t", b'"', b"#", b"-", b".", b"0", b"1", b"\0", b"\xff"),
    *(b"[", b"]", b"{}", b"[]", b"null", b"true", b"NaN", b"1e999", b"1e-999", b"9" * 400),
    *(b'"\\ud800"', "²".encode(), b"2000000000", b"x", b"base"),
]


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        words = [found.span() for found in re.finditer(rb'"[^"]*"|[\w.]+|\[[^\[\]]*\]|\n', data)]
        at = chance.randrange(len(data) + 1)
        spans = [(at, at), (at, at + 1), (at, len(data)), *chance.choices(words or [(0, 0)], k=3)]
        start, end = chance.choice(spans)
        data = data[:start] + chance.choice(NOISE) + data[end:]
    return data
