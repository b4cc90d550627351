import os
import threading
from pathlib import Path
from tempfile import mkdtemp

import nbformat
import pytest
from filelock import FileLock

import small_book
from browsing import LAUNCHERS, Browsers, jupyterlab, offline_page, open_notebook, run_all_cells
from chapters import ROOT
from freqcontrol.publishing.browser import find_browser
from freqcontrol.publishing.building import build
from freqcontrol.publishing.commands import site_server

BROWSERS = Browsers()


def pytest_configure(config):
    config.addinivalue_line("markers", "only_in(browser): too slow to run in both browsers")


def pytest_generate_tests(metafunc):
    if "browser" in metafunc.fixturenames:
        only = metafunc.definition.get_closest_marker("only_in")
        metafunc.parametrize("browser", only.args if only else LAUNCHERS, indirect=True)


def pytest_collection_modifyitems(items):
    """One worker starts on the site at once, while the other has tests that do not wait for it."""
    for place, item in enumerate(items):
        if "site" in item.fixturenames:
            items.insert(0, items.pop(place))
            break


@pytest.hookimpl(trylast=True)
def pytest_runtest_teardown(nextitem):
    """Playwright holds this thread's event loop, which a test without `browser` may need."""
    if "browser" not in getattr(nextitem, "fixturenames", ()):
        BROWSERS.close()


@pytest.fixture(scope="session")
def build_once(tmp_path_factory, worker_id):
    """Build a book, with warnings as errors, in the first worker that needs it."""
    own = tmp_path_factory.getbasetemp()

    def build_once(name, folder):
        built = (own if worker_id == "master" else own.parent) / name
        with FileLock(built.with_suffix(".lock")):
            if not built.exists():
                built.write_text(str(build(folder())), "utf-8")
        return Path(built.read_text("utf-8"))

    return build_once


@pytest.fixture(scope="session")
def site(build_once):
    return build_once("site", lambda: ROOT)


@pytest.fixture(scope="session")
def small_site(build_once, tmp_path_factory):
    return build_once("small-site", lambda: small_book.write(tmp_path_factory.mktemp("book")))


@pytest.fixture(scope="session")
def served(site):
    with site_server(site) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="session")
def browser_found():
    try:
        find_browser()
    except ValueError as reason:
        do_without(reason)


@pytest.fixture
def browser(request):
    try:
        return BROWSERS[request.param]
    except ValueError as reason:
        do_without(reason)


@pytest.fixture
def new_page(browser):
    def new_page(**options):
        if browser.browser_type.name == "chromium":
            return offline_page(browser, **options)
        # Firefox would ignore these without a word, and the test would try something else.
        if options.get("color_scheme") == "dark" or options.get("java_script_enabled") is False:
            pytest.skip(f"Firefox cannot be given {options}")
        page = offline_page(browser, **options)
        page.emulate_media = lambda **media: pytest.skip(f"Firefox cannot be given {media}")
        return page

    yield new_page
    for context in browser.contexts:
        context.close()


@pytest.fixture(scope="session")
def jupyter_server(tmp_path_factory, browser_found):
    with jupyterlab(root := tmp_path_factory.mktemp("jupyter")) as address_of:
        yield root, address_of


@pytest.fixture
def run_in_jupyterlab(jupyter_server, new_page):
    """Run a notebook, or these cells of code, in a new kernel, and return the page."""
    root, address_of = jupyter_server

    def run(*code, notebook=None):
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        cells = [nbformat.v4.new_code_cell(source) for source in code]
        path = Path(mkdtemp(dir=root), "notebook.ipynb")
        nbformat.write(notebook or nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)
        open_notebook(page := new_page(), address_of(path.relative_to(root).as_posix()))
        run_all_cells(page)
        return page

    return run


def do_without(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(str(reason))
