"""Every command-line test runs in an empty directory of its own."""
import os

import pytest

pytest.register_assert_rewrite("helpers")

import helpers  # noqa: E402


def pytest_configure():
    if not os.access(helpers.EMARCH, os.X_OK):
        raise pytest.UsageError(f"{helpers.EMARCH} is not a program; build it, or name it in EMARCH")


@pytest.fixture(autouse=True)
def in_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
