"""Settings shared by the tests, the docstring examples and nbval."""

import gc
import os

# Matrices here are small: extra BLAS threads only compete with the other test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("FREQCONTROL_PROGRESS", "0")

import numpy as np
import pytest

import freqcontrol as fc

LIBRARY = "analysis", "cases", "model", "simulation", "study"

gc.set_threshold(100_000)  # or Python searches every parsed page for garbage, again and again


def pytest_addoption(parser):
    parser.addoption("--library", action="store_true", help="only the library's tests")
    parser.addoption("--quick", action="store_true", help="only those of them that are not slow")


def pytest_ignore_collect(collection_path, config):
    """The other folders need the book's tools, which may not be installed."""
    parts = collection_path.relative_to(config.rootpath).parts
    if config.getoption("library") or config.getoption("quick"):
        depth = 2 if parts[:1] == ("lib",) else 1
        return (len(parts) > depth and parts[depth] not in LIBRARY) or None


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(autouse=True)
def _names_for_docstring_examples(doctest_namespace):
    doctest_namespace.update(fc=fc, np=np)
