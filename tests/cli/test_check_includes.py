""".ci/check-includes, on made-up trees."""
import subprocess
import sys
from pathlib import Path

from helpers import ROOT


def check(tree):
    """`tree` gives each file's includes."""
    for name, includes in tree.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("".join(f'#include "{include}"\n' for include in includes))
    done = subprocess.run([sys.executable, ROOT / ".ci/check-includes", "."], capture_output=True, text=True)
    return done.returncode, done.stderr


def test_downward_includes_pass():
    assert check({"app/main.c": ["run/a.h", "base/b.h"], "app/run/a.c": ["run/a.h"],
                  "app/run/a.h": ["base/b.h"], "lib/base/b.h": ["stdio.h"]}) == (0, "")


def test_an_upward_include_fails():
    assert check({"lib/base/a.c": ["march/b.h"], "lib/march/b.h": []}) == (
        1, "lib/base/a.c:1: includes lib/march/b.h, but lib/march is above lib/base\n")


def test_a_circle_fails_even_by_a_detour_through_c_files():
    status, said = check({"app/run/a.c": ["run/b.h"], "app/run/a.h": [], "app/run/b.h": ["c.h"],
                          "app/run/c.c": ["../run/a.h"], "app/run/c.h": []})
    assert status == 1 and said.count("circle") == 1
    for file, target in ("a.c", "b.h"), ("b.h", "c.h"), ("c.c", "a.h"):
        assert f"app/run/{file}:1: includes app/run/{target}" in said


def test_a_folder_missing_from_the_order_fails():
    status, said = check({"lib/extra/a.c": []})
    assert status == 1 and "lib/extra: is missing from the order" in said
