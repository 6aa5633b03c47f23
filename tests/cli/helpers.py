"""What the command-line tests share: write a case, run emarch, read its results.

    out = run(HEAT, "time.scheme=bdf4", "space.spacing=0.05")
    assert out.summary["error_max"] < 1e-6
    assert out.probes["a.u"][-1] == out.summary["probes"]["a"]["u"]
    assert "time.dt" in refusal(HEAT, "time.dt=-1")
"""
import csv
import json
import os
import re
import subprocess
import tempfile
import textwrap
import time
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "cases"
DATA = ROOT / "tests" / "data"
EMARCH = Path(os.environ.get("EMARCH", ROOT / "build" / "emarch")).resolve()
RECORD = ["*.csv", "fields.xdmf", "fields/*"]  # what a stop must not change

# Two small cases with exact solutions and sources, on an ellipse that is off centre and has a hole.
SHAPE = """
[boundary rim]
x = 0.2 + 1.3*cos(s)
y = -0.1 + 0.9*sin(s)
{condition} = exact

[boundary pin]
circle = 0.5, -0.1, 0.25
{condition} = exact

[time]
end = 0.3
dt = 0.025

[space]
spacing = 0.07

[probes]
a = -0.5, 0.2
"""
HEAT = """
[problem]
equation = heat
exact = cos(4*t + 1) * sin(x + 0.5*y)
source = (1.25*cos(4*t + 1) - 4*sin(4*t + 1)) * sin(x + 0.5*y)
initial = exact
""" + SHAPE.format(condition="value")
STOKES = """
[problem]
equation = stokes
exact = cos(4*t + 1) * sin(y), cos(4*t + 1) * cos(x)
exact_pressure = sin(4*t) * x * y
source = {rate} * sin(y) + sin(4*t) * y, {rate} * cos(x) + sin(4*t) * x
initial = exact
""".format(rate="(cos(4*t + 1) - 4*sin(4*t + 1))") + SHAPE.format(condition="velocity")


def command(*words):
    return [str(EMARCH), *map(str, words)]


def environment():
    """One thread unless a test asks for more, so that tests can run side by side."""
    return {**os.environ, "OMP_NUM_THREADS": "1"}


def emarch(*words, status=0, timeout=1800, **options):
    """Runs the program and checks its exit status, unless that is None. Returns the completed process."""
    options.setdefault("env", environment())
    done = subprocess.run(command(*words), capture_output=True, encoding="utf-8", errors="replace",
                          timeout=timeout, **options)
    assert status in (None, done.returncode), f"exit status {done.returncode}\n{done.stdout}{done.stderr}"
    return done


def start(*words, **options):
    """Starts the program without waiting for it."""
    options.setdefault("stderr", subprocess.PIPE)
    return subprocess.Popen(command(*words), stdout=subprocess.PIPE, text=True, env=environment(), **options)


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def write_case(text, folder=None, files=None):
    """Writes case.ini, and other files by name, from text or bytes. Returns the directory."""
    folder = Path(folder or tempfile.mkdtemp(prefix="case-", dir="."))
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in {"case.ini": text, **(files or {})}.items():
        data = content if isinstance(content, bytes) else textwrap.dedent(content).encode()
        (folder / name).write_bytes(data)
    return folder


def case_path(case):
    return case if isinstance(case, Path) else write_case(case)


def read_json(path):
    def refuse(word):
        raise ValueError(f"{path} holds {word}, which is not JSON")
    return json.loads(Path(path).read_text(encoding="utf-8"), parse_constant=refuse)


def read_csv(path):
    """The columns by name, as arrays. An empty cell is NaN."""
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert all(len(row) == len(header) for row in rows)
    return {name: np.array([float(row[k] or "nan") for row in rows]) for k, name in enumerate(header)}


def read_snapshot(path):
    """The root attributes, and the fields without their leading axis. x and y have the fields' shape."""
    with h5py.File(path, "r") as file:
        fields = {name: item[0] for name, item in file.items() if isinstance(item, h5py.Dataset)}
        found = SimpleNamespace(**file.attrs, **fields)
    found.inside = found.inside.astype(bool)
    j, i = np.indices(found.inside.shape)
    found.x, found.y = found.origin[0] + found.spacing * i, found.origin[1] + found.spacing * j
    return found


class Results:
    """A directory of results, with what the last command printed."""

    def __init__(self, folder, done=None):
        self.folder = Path(folder)
        self.stdout, self.stderr = (done.stdout, done.stderr) if done else ("", "")

    summary = property(lambda self: read_json(self.folder / "summary.json"))
    probes = property(lambda self: read_csv(self.folder / "probes.csv"))
    walls = property(lambda self: read_csv(self.folder / "walls.csv"))
    convergence = property(lambda self: read_csv(self.folder / "convergence.csv"))

    def steps(self, part="fields"):
        """The steps that have a file in fields/ or in checkpoints/."""
        return sorted(int(path.stem[5:]) for path in (self.folder / part).glob("step-*.h5"))

    def checkpoint(self, step):
        return self.folder / "checkpoints" / f"step-{step:06}.h5"

    def snapshot(self, step=None):
        """By default the last."""
        step = self.steps()[-1] if step is None else step
        return read_snapshot(self.folder / "fields" / f"step-{step:06}.h5")

    def files(self, *patterns):
        """The bytes of the files that match, by relative path; by default of all."""
        paths = [path for pattern in patterns or ["**/*"] for path in self.folder.glob(pattern)]
        return {str(path.relative_to(self.folder)): path.read_bytes() for path in paths if path.is_file()}


def solve(verb, case, settings, output, flags, **options):
    folder = Path(output or tempfile.mkdtemp(prefix="out-", dir="."))
    words = [verb, case_path(case), "--output", folder, *sets("output.pictures=off", *settings), *flags]
    return Results(folder, emarch(*words, **options))


def run(case, *settings, output=None, flags=(), **options):
    """Runs a case, given as its text or its Path, into a new directory. Pictures are off unless set on."""
    return solve("run", case, settings, output, flags, **options)


def converge(case, *settings, output=None, flags=(), **options):
    return solve("converge", case, settings, output, flags, **options)


def resume(results, *settings, flags=(), **options):
    return Results(results.folder, emarch("resume", results.folder, *sets(*settings), *flags, **options))


def refusal(case, *settings, **options):
    """Checks that a run exits with status 2 and writes nothing. Returns what it said."""
    done = emarch("run", case_path(case), "--output", "refused", *sets(*settings), status=2, **options)
    assert not Path("refused").exists()
    return done.stderr


def blocks_in_the_manual(page, language):
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    assert blocks
    return "".join(blocks)


def lines_in_the_manual(page):
    """Runs a page's Python, and returns its variables."""
    variables: dict = {}
    exec(blocks_in_the_manual(page, "python"), variables)
    return variables


def wait_for(condition, process):
    """Waits until the condition holds. Fails, and ends the process, if that ends first or takes minutes."""
    deadline = time.monotonic() + 300
    while not condition():
        if process.poll() is not None or time.monotonic() > deadline:
            process.kill()
            raise AssertionError(f"the condition never held: {process.communicate()}")
        time.sleep(0.002)
