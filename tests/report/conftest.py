import pytest
from browsing import Page, start_chromium
from support import TOWN

import roadwear as rw


@pytest.fixture(scope="session")
def driver():
    driver = start_chromium()
    yield driver
    driver.quit()


@pytest.fixture
def visit(driver):
    """Open a page, or a folder's. Whatever the test then does must be silent and offline."""
    pages = []

    def check():
        assert not pages or (pages[-1].errors(), pages[-1].requests()) == ([], [])

    def open_page(path, **options):
        check()
        pages.append(Page(driver, path / "report.html" if path.is_dir() else path, **options))
        return pages[-1]

    yield open_page
    check()


@pytest.fixture(scope="session")
def copper_town(tmp_path_factory):
    """The sample town with metals, so that some tables are folded. Tests must not change it."""
    folder = tmp_path_factory.mktemp("copper") / "result"
    return rw.run(TOWN, grid="eea:100", pollutants="PM10,PM2_5,Cu,Zn,Pb", output=folder)
