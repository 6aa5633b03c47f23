#!/usr/bin/env python3
"""Print src/tables.h, the coefficients of the radial functions. Needs mpmath.

    tools/make_tables.py > src/tables.h
"""
from functools import cache
from typing import Any

import mpmath as mp

mp.mp.dps = 30
SERIES_TERMS = 80
TAYLOR_TERMS = 20
FIT_TERMS = 12
FIT_BITS = 4  # an octave of rho^2 has 2^FIT_BITS intervals
FIT_OCTAVES = range(1, 12)


def row(values: list[Any]) -> str:
    texts = [repr(float(value)) for value in values]
    return "    {" + ",\n     ".join(", ".join(texts[i:i + 4]) for i in range(0, len(texts), 4)) + "}"


def table(name: str, rows: list[list[Any]], size: str) -> str:
    body = ",\n".join(row(values) for values in rows)
    return f"_Alignas(32) static const double {name}[{len(rows)}][{size}] = {{\n{body}}};\n"


def i_term(m: int, k: int) -> Any:
    return 1 / (mp.mpf(2) ** (2 * k + m) * mp.factorial(k) * mp.factorial(k + m))


def s_term(m: int, k: int) -> Any:
    return i_term(m, k) * (mp.log(2) - mp.euler + (mp.harmonic(k) + mp.harmonic(k + m)) / 2)


@cache
def bessel_ratios(square: Any) -> list[Any]:
    """f_m = K_m(rho)/rho^m for m = 0, 1, ... Its derivative by rho^2 is -f_(m+1)/2."""
    rho = mp.sqrt(square)
    f = [mp.besselk(0, rho), mp.besselk(1, rho) / rho]
    for m in range(1, TAYLOR_TERMS):
        f.append((f[m - 1] + 2 * m * f[m]) / square)
    return f


def fit(m: int, octave: int, part: int) -> list[Any]:
    """Near-minimax coefficients of f_m on one interval, in powers of rho^2 - its middle."""
    half = mp.mpf(2) ** (octave - FIT_BITS - 1)
    middle = 2 ** octave + (2 * part + 1) * half
    f = bessel_ratios(middle)
    taylor = [f[m + k] / (-2) ** k / mp.factorial(k) for k in reversed(range(TAYLOR_TERMS))]
    coefficients, error = mp.chebyfit(lambda x: mp.polyval(taylor, x), [-half, half], FIT_TERMS, error=True)
    if error > (5e-16 if f[m] > 1e-14 else 1e-13) * f[m]:
        raise SystemExit(f"the fit of K{m} at rho^2 = {middle} is too coarse; add terms or bits")
    return list(reversed(coefficients))


def print_fits() -> None:
    print(f"/* K_m(rho) / rho^m for fit_from <= rho^2 < fit_to. An octave of rho^2 has {2 ** FIT_BITS} equal")
    print(" * intervals, each with a polynomial in rho^2 - its middle. */")
    print(f"enum {{ FIT_TERMS = {FIT_TERMS}, FIT_BITS = {FIT_BITS} }};")
    print(f"static const double fit_from = {2 ** FIT_OCTAVES.start}, fit_to = {2 ** FIT_OCTAVES.stop};")
    for m in range(2):
        rows = [fit(m, octave, part) for octave in FIT_OCTAVES for part in range(2 ** FIT_BITS)]
        print(table(f"fit_k{m}", rows, "FIT_TERMS"))


def main() -> None:
    i_rows = [[i_term(m, k) if m + k else 0 for k in range(SERIES_TERMS)] for m in range(4)]
    s_rows = [[s_term(m, k) for k in range(SERIES_TERMS)] for m in range(4)]
    print("/* Written by tools/make_tables.py. Do not edit. */\n/* clang-format off */")
    print("#ifndef KSPLIT_TABLES_H\n#define KSPLIT_TABLES_H\n")
    print(f"enum {{ SERIES_TERMS = {SERIES_TERMS} }};\n")
    print("/* i_m = I_m(rho) / rho^m in powers of rho^2. Row 0 is I_0 - 1. */")
    print(table("series_i", i_rows, "SERIES_TERMS"))
    print("/* s_m, the smooth part of e_m, in powers of rho^2. */")
    print(table("series_s", s_rows, "SERIES_TERMS"))
    print_fits()
    print("#endif")


if __name__ == "__main__":
    main()
