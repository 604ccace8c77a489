"""Fixtures for every end-to-end test. CACHEGRAMMAR_PREFIX names the installation, or the build
directory, to test."""

import os
import re
from pathlib import Path

import pytest

from support import NEWEST_SUITE, ROOT, Compiler, Product, run


def pytest_collection_modifyitems(items):
    """The two longest files start first, so that the cores finish together."""
    items.sort(key=lambda item: not {"packaging", "platforms"} & set(item.keywords))


@pytest.fixture(scope="session")
def prefix():
    path = Path(os.environ.get("CACHEGRAMMAR_PREFIX", ROOT / "build")).resolve()
    if not (path / "libexec" / "cachegrammar").is_dir():
        pytest.fail(f"nothing is built in {path}: use tests/run, or set CACHEGRAMMAR_PREFIX")
    return path


@pytest.fixture
def product(prefix, tmp_path):
    """The product, working in the test's own directory."""
    return Product(prefix, tmp_path)


@pytest.fixture(scope="module")
def module_product(prefix, tmp_path_factory):
    """The same, for a module's fixtures that make a profile once."""
    return Product(prefix, tmp_path_factory.mktemp("module"))


@pytest.fixture(scope="session")
def compile_program(tmp_path_factory):
    return Compiler(tmp_path_factory.mktemp("programs"))


@pytest.fixture(scope="session")
def newest_qemu():
    """A folder for PATH. The programs run with their own suite's libraries."""
    root = ROOT / "build" / "platforms" / f"qemu-{NEWEST_SUITE}"
    run("env", f"SUITE={NEWEST_SUITE}", ROOT / "scripts" / "fetch-packages", "amd64", root,
        "--with-needs", "qemu-system-arm", "qemu-system-riscv")
    (root / "path").mkdir(exist_ok=True)
    for target in "arm", "aarch64", "riscv32", "riscv64":
        script = root / "path" / f"qemu-system-{target}"
        script.write_text(f"#!/bin/sh\nexec '{root}/usr/lib64/ld-linux-x86-64.so.2' --library-path "
                          f"'{root}/usr/lib/x86_64-linux-gnu' '{root}/usr/bin/{script.name}' "
                          '"$@"\n')
        script.chmod(0o755)
    version = re.search(r"version (\d+)", run(root / "path/qemu-system-arm", "-version").stdout)
    assert int(version[1]) >= 11
    return root / "path"


@pytest.fixture(params=["own", "newest"])
def each_qemu(request, product):
    if request.param == "newest":
        product.environment["PATH"] = (f"{request.getfixturevalue('newest_qemu')}:"
                                       f"{product.environment['PATH']}")
    return product


@pytest.fixture(scope="module")
def module_browser():
    from browser import Browser  # only here, so that other tests run without Selenium
    browser = Browser()
    yield browser
    browser.close()


@pytest.fixture
def browser(module_browser):
    """Headless Chromium. A script error or a blocked request fails the test."""
    yield module_browser
    assert module_browser.complaints() == []


@pytest.fixture
def make_page(product):
    """Turns a profile of profile_builder into an HTML report."""
    def make(profile, *options):
        page = product.directory / "report.html"
        product.command("html", profile.save(page.with_suffix("")), "-o", page, *options)
        return page
    return make
