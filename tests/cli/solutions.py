"""Exact solutions, as case texts and as series, for the tests of accuracy."""
import numpy as np
from scipy import integrate, optimize, special


def case(equation, walls, probes=(), **problem):
    """The text of a case. Each wall is its name with the lines of its section."""
    text = f"[problem]\nequation = {equation}\n" + "".join(f"{key} = {value}\n"
                                                           for key, value in problem.items())
    text += "".join(f"[boundary {name}]\n{lines}\n" for name, lines in walls.items())
    return text + "[probes]\n" + "".join(f"p{k} = {x!r}, {y!r}\n" for k, (x, y) in enumerate(probes))


def timed(dt, steps, spacing, order=4):
    return [
        f"time.dt={dt!r}", f"time.end={dt * steps!r}", f"time.scheme=bdf{order}", f"space.spacing={spacing}",
        "output.snapshots=0"]


def probe_values(out, part="u"):
    return np.array([probe[part] for probe in out.summary["probes"].values()])


def report(what, **figures):
    """Shown by pytest -s; docs/accuracy.md quotes these."""
    print(f"\n{what}:", ", ".join(f"{name} {value:.3g}" for name, value in figures.items()))


STARFISH = "x = (1 + 0.2*cos(5*s))*cos(s)\ny = (1 + 0.2*cos(5*s))*sin(s)\n"
ELLIPSE = "x = 1.2*cos(s)\ny = 0.9*sin(s)\n"
PIN = "circle = 0.2, 0.1, 0.25\n"
R = "sqrt((x - 0.2)^2 + (y - 0.1)^2)"


def with_pin(outer, condition):
    return {"rim": outer + condition, "pin": PIN + condition}


def with_slit(condition):
    return {
        "rim": "x = 0.75*cos(s)\ny = 0.4*sin(s)\n" + condition,
        "slit": "x = 0.55*cos(s)\ny = 0.04*sin(s)\n" + condition}


ACROSS_SLIT = ("(((x - 0.5)^2 + y^2)*((x + 0.5)^2 + y^2))^1.75*128"
               "*{}(3.5*(atan2(y, x - 0.5) + atan2(y, x + 0.5)))")


def cooling_disc(r, t):
    """The temperature and the heat flow of a unit disc at 1 whose wall drops to 0."""
    roots = special.jn_zeros(0, 400)
    decay = np.exp(-roots**2 * t)
    return special.j0(np.outer(r, roots)) @ (2 * decay / (roots * special.j1(roots))), 4 * np.pi * decay.sum()


def couette(r, t, inner, outer):
    """The speed between cylinders when the inner one starts at once to turn at unit angular velocity."""

    def steady(s):
        return inner**2 * (outer**2 / s - s) / (outer**2 - inner**2)

    def mode(k, s):
        return special.j1(k * s) * special.y1(k * inner) - special.y1(k * s) * special.j1(k * inner)

    def product(f, g):
        return integrate.fixed_quad(lambda s: s * f(s) * g(s), inner, outer, n=200)[0]

    speed, step = steady(r), np.pi / (outer - inner)
    for n in range(1, 40):
        k = optimize.brentq(mode, (n - 0.5) * step, (n + 0.5) * step, args=(outer, ), xtol=1e-14)

        def shape(s, k=k):
            return mode(k, s)

        speed = speed - product(steady, shape) / product(shape, shape) * shape(r) * np.exp(-k * k * t)
    return speed


def moving_pin(alpha, speed, spin, factor="1"):
    """Modified Stokes flow round the lone pin as it moves along x and spins: formula, force and torque.

    The stream function is speed f(r) sin(theta), with f = A/r + B K1(alpha r).
    """
    a, x, y = 0.25, "(x - 0.2)", "(y - 0.1)"
    k0, k1, k2 = special.kn([0, 1, 2], alpha * a)
    b = -2 / (alpha * k0)
    c = a * (a - b * k1)
    bessel0, bessel1 = (f"besselk{n}({alpha!r}*{R})" for n in (0, 1))
    ratio = f"({c!r}/{R} + {b!r}*{bessel1})/{R}"
    shear = f"(-2*{c!r}/{R}^2 - ({b!r})*({alpha!r}*{bessel0} + 2*{bessel1}/{R}))/{R}^2"
    swirl = f"{spin * a / k1!r}*{bessel1}/{R}"
    formula = (f"{factor}*({speed}*({ratio} + {y}^2*{shear}) - {y}*{swirl}), "
               f"{factor}*(-{speed}*{x}*{y}*{shear} + {x}*{swirl})").replace("+ -", "- ")
    force = -np.pi * (alpha * a)**2 * speed * (1 + 4 * k1 / (alpha * a * k0))
    return formula, force, -2 * np.pi * a**2 * spin * alpha * a * k2 / k1


WAVE = "cos(4*t + 1)*sin(2*x + y + 0.3)"
WAVE_SOURCE = "({k}*5*cos(4*t + 1) - 4*sin(4*t + 1))*sin(2*x + y + 0.3)"
WAVE_SLOPE = "cos(4*t + 1)*cos(2*x + y + 0.3)*(2*nx + ny)"
MIXED_WALLS = case(
    "heat", {
        "rim": ELLIPSE + f"transfer = 2 + x\nambient = {WAVE} + 0.7*{WAVE_SLOPE}/(2 + x)",
        "pin": "circle = 0.45, 0.1, 0.22\nvalue = exact",
        "vent": f"circle = -0.45, -0.1, 0.2\nflux = 0.7*{WAVE_SLOPE}"}, diffusivity=0.7, exact=WAVE,
    initial="exact", source=WAVE_SOURCE.format(k=0.7))

# Vortices carried by a stream that speeds up and slows down; the pressure drives the stream.
_X = "(2*(x - 0.7*t - 0.1*sin(5*t)))"
VORTICES = case("navier-stokes", with_pin(ELLIPSE, "velocity = exact"), viscosity=0.1, initial="exact",
                exact=f"0.7 + 0.5*cos(5*t) + exp(-0.8*t)*sin{_X}*cos(2*y), -exp(-0.8*t)*cos{_X}*sin(2*y)",
                exact_pressure=f"2.5*sin(5*t)*x + exp(-1.6*t)*(cos(2*{_X}) + cos(4*y))/4")

_DECAY = f"({20 - np.sqrt(400 + 4 * np.pi**2)!r})"
KOVASZNAY = case("navier-stokes", with_pin(ELLIPSE, "velocity = exact"), viscosity="1/40", initial="exact",
                 exact=f"1 - exp({_DECAY}*x)*cos(2*pi*y), {_DECAY}/(2*pi)*exp({_DECAY}*x)*sin(2*pi*y)",
                 exact_pressure=f"-exp(2*{_DECAY}*x)/2")
