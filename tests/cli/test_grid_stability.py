"""Noise must not grow in the step on the grid, which explicit terms take. Here they are too small to show."""
import numpy as np
import pytest

from helpers import RECORD, resume, run
from solutions import ON_THE_GRID, case, report, timed

SHAPES = {  # in cells
    "small hole": {"rim": "circle = 0, 0, 16", "pin": "circle = 1.3, 0.4, 2.6"},
    "narrow gap": {"rim": "circle = 0, 0, 24", "pin": "circle = 0, 0, 17.9"},
    "starfish": {"rim": "x = 24*(1 + 0.2*cos(5*s))*cos(s)\ny = 24*(1 + 0.2*cos(5*s))*sin(s)",
                 "pin": "circle = 5, 2, 6"},
    "channel": {"rim": "polygon = 0, 0, 70, 0, 70, 30, 55, 30, 55, 6.5, 0, 6.5\nrounding = 3.2"},
    "thin slit": {"rim": "x = 28*cos(s)\ny = 12*sin(s)", "slit": "x = 18*cos(s)\ny = 2.3*sin(s)"},
    "oval": {"rim": "x = 34*cos(s)\ny = 20*sin(s)", "hole": "x = 22*cos(s)\ny = 9*sin(s)"},
    "fins": {"rim": "polygon = 0, 0, 34, 0, 34, 8, 9, 8, 9, 17, 34, 17, 34, 25, 0, 25\nrounding = 3.7"},
    "slit": {"rim": "polygon = -30, -12, 30, -20, 30, 15, -30, 20\nrounding = 4",
             "slit": "x = 18*cos(s)\ny = 1.2*sin(s) + 2*cos(s)"},
}
WALLS = {
    "value": "value = 0", "flux": "flux = 0", "transfer": "transfer = 3\nambient = 0",
    "flow": "velocity = 0, 0"}
NOISE = "sin(1e4*sin(x*y) + 977*x)"
QUICK = [("starfish", "flux", 15), ("thin slit", "value", 1)]


@pytest.mark.parametrize("shape, walls, alpha", [
    pytest.param(shape, walls, alpha, marks=[] if (shape, walls, alpha) in QUICK else [pytest.mark.slow])
    for shape in SHAPES for walls in WALLS for alpha in (1, 4, 15)
    if alpha == 4 or (shape, walls, alpha) in QUICK])
def test_noise_does_not_grow(shape, walls, alpha):
    flow = walls == "flow"
    text = case("navier-stokes" if flow else "heat",
                {name: f"{lines}\n{WALLS[walls]}"
                 for name, lines in SHAPES[shape].items()},
                initial=f"1e-9*{NOISE}, 1e-9*cos(3e3*sin(x + y*y))" if flow else NOISE)
    out = run(text, *timed(25 / 12 / alpha**2, 2000, 1), "output.snapshots=4", "output.probes_every=2000",
              *[] if flow else [ON_THE_GRID])
    fields = [(each.velocity if flow else each.u)[each.inside] for each in map(out.snapshot, out.steps())]
    # Between insulated walls the mean stays.
    sizes = [np.linalg.norm(field - field.mean() * (walls == "flux")) for field in fields]
    report(f"{shape}, {walls}, alpha h {alpha}",
           **{f"at_{k}": size / sizes[0]
              for k, size in enumerate(sizes)})
    # The first steps put the fit of the noise next to the walls, which is larger than the noise.
    assert sizes[4] <= max(sizes[3], 1e-12 * sizes[0]) and max(sizes) < 3 * sizes[0]


def test_noise_dies_between_fins_at_a_large_dt():
    fins = "0, 0, 34, 0, 34, 7.84, 9, 7.84, 9, 15.68, 34, 15.68, 34, 23.52, 0, 23.52"
    text = case("heat", {"rim": f"polygon = {fins}\nrounding = 3.84\nvalue = 0"}, initial=NOISE)
    assert run(text, *timed(25 / 3, 100, 1), ON_THE_GRID).summary["u_max"] < 1e-12


@pytest.mark.parametrize("equation, condition, initial", [("heat", "flux = t*x", "sin(y/3)"),
                                                          ("navier-stokes", "velocity = t*y/99, 0", "0, 0")])
def test_a_restart_beside_a_slit_changes_no_byte(equation, condition, initial):
    """The seams' ghosts are not in a checkpoint, so they must be found again exactly."""
    walls = {name: f"{lines}\n{condition}" for name, lines in SHAPES["thin slit"].items()}
    text = case(equation, walls, [(1, 2.5)], initial=initial)
    settings = [*timed(0.3, 9, 1), "output.snapshots=1", *[ON_THE_GRID] * (equation == "heat")]
    whole = run(text, *settings)
    broken = resume(run(text, *settings, flags=["--stop-after", 5], status=3), flags=["--threads", 2])
    assert broken.files(*RECORD) == whole.files(*RECORD)
