"""Seeded damage to a file's bytes."""

import os
import re

MUTATIONS = int(os.environ.get("SOMNORULE_MUTATIONS", "100"))
SPLINTERS = [
    *(b"", b"\0", b"-", b"-1", b"0", b"nan", b"inf", b"1e308", b"1e-320", b"99999999", b"9" * 40, b",", b";", b"\t"),
    *(b"\n", b"\r", b'"', b"<", b"&x;", b"\x14", b"\x15", b"\xff\xfe", "²٣".encode(), b"24:61:00", b"31/02/0000"),
    *(b"e:0", b"+", b"...", b"[", b"{", b"|", b"@@", b"        "),
]


def mutated(content, generator, keep_length):
    for _ in range(generator.choice((1, 1, 2, 5))):
        words = list(re.finditer(rb"[\w.+-]+", content)) or [re.match(b"", content)]
        first, last = generator.choice(words).span()
        if generator.random() < 0.4:
            first = generator.randrange(len(content) + 1)
            last = first + generator.choice((0, 1, 8, 60, len(content)))
        splinter = generator.choice([*SPLINTERS, generator.randbytes(2), generator.choice(words)[0]])
        if keep_length and generator.random() < 0.9:
            splinter = splinter.ljust(min(last - first, 8))
            last = first + len(splinter)
        content = content[:first] + splinter + content[last:]
    return content
