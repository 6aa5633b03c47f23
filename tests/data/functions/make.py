"""Prints reference values of the special functions, from mpmath at 40 digits.

    python3 make.py > values.txt

Each row is: name, x, value, scale. Errors are judged against the scale, which is the value's size, or the
envelope of a function that oscillates. A number on the command line gives more arguments.
"""
import random
import sys

import mpmath as mp

mp.mp.dps = 40
count = int(sys.argv[1]) if len(sys.argv) > 1 else 4
random.seed(1)
arguments = [1e-305, 1e-20, 1, 2.404825557695773, 8, 26, 700, 713, 740, 800, 1e4, 1e9, 1e100]
arguments += [float(f"{10 ** random.uniform(-3, 3):.5g}") for _ in range(count)]


def row(name, x, value, scale=0):
    print(name, repr(x), repr(float(value)), f"{float(max(abs(value), scale)):.2g}")


for x in arguments:
    envelope = mp.sqrt(2 / (mp.pi * x)) if x > 0.5 else 0
    for n in 0, 1:
        row(f"besselj{n}", -x, mp.besselj(n, -x), envelope)
        row(f"bessely{n}", x, mp.bessely(n, x), envelope)
        row(f"besseli{n}", -x, (-1) ** n * mp.besseli(n, x))
        row(f"besselk{n}", x, mp.besselk(n, x))
    row("erf", -x, mp.erf(-x))
    row("erfc", x, mp.erfc(x))
