#!/usr/bin/env python3
"""Print src/tables.h, the coefficients of the radial functions. Needs mpmath.

    tools/make_tables.py | clang-format --assume-filename=src/tables.h > src/tables.h
"""
from typing import Any, Iterable

import mpmath as mp

mp.mp.dps = 50
SERIES_TERMS = 80
FIT_TERMS = 22
FIT_FROM_RHO = mp.mpf(3) / 2
FIT_TO_RHO = 700


def row(values: Iterable[Any]) -> str:
    return "{" + ", ".join(repr(float(value)) for value in values) + "}"


def table(name: str, rows: list[list[Any]], size: str) -> str:
    body = ",\n".join(row(values) for values in rows)
    return f"static const double {name}[{len(rows)}][{size}] = {{{body}}};\n"


def i_term(m: int, k: int) -> Any:
    return 1 / (mp.mpf(2) ** (2 * k + m) * mp.factorial(k) * mp.factorial(k + m))


def s_term(m: int, k: int) -> Any:
    return i_term(m, k) * (mp.log(2) - mp.euler + (mp.harmonic(k) + mp.harmonic(k + m)) / 2)


def fit(order: int, centre: float) -> list[Any]:
    """Near-minimax coefficients of sqrt(rho) exp(rho) K(rho) in powers of rho^(-1/2) - centre."""
    def scaled(v: Any) -> Any:
        rho = (v + centre) ** -2
        return mp.sqrt(rho) * mp.exp(rho) * mp.besselk(order, rho)

    ends = [1 / mp.sqrt(rho) - centre for rho in (FIT_TO_RHO, FIT_FROM_RHO)]
    coefficients, error = mp.chebyfit(scaled, ends, FIT_TERMS, error=True)
    if error > 2e-16:
        raise SystemExit(f"the fit of K{order} errs by {mp.nstr(error, 3)}; raise FIT_TERMS")
    return list(reversed(coefficients))


def main() -> None:
    centre = 0.4375
    i_rows = [[i_term(m, k) if m + k else 0 for k in range(SERIES_TERMS)] for m in range(4)]
    s_rows = [[s_term(m, k) for k in range(SERIES_TERMS)] for m in range(4)]
    print("/* Written by tools/make_tables.py. Do not edit. */")
    print("#ifndef KSPLIT_TABLES_H\n#define KSPLIT_TABLES_H\n")
    print(f"enum {{ SERIES_TERMS = {SERIES_TERMS}, FIT_TERMS = {FIT_TERMS} }};\n")
    print("/* i_m = I_m(rho) / rho^m in powers of rho^2. Row 0 is I_0 - 1. */")
    print(table("series_i", i_rows, "SERIES_TERMS"))
    print("/* s_m, the smooth part of e_m, in powers of rho^2. */")
    print(table("series_s", s_rows, "SERIES_TERMS"))
    print("/* sqrt(rho) exp(rho) K_m(rho) in powers of rho^(-1/2) - fit_centre,")
    print(f" * for {float(FIT_FROM_RHO)} <= rho <= {FIT_TO_RHO}. */")
    print(f"static const double fit_centre = {centre};")
    print(table("fit_k", [fit(order, centre) for order in range(2)], "FIT_TERMS"))
    print("#endif")


if __name__ == "__main__":
    main()
