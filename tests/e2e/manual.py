"""Runs the commands that a page of the manual shows."""

import re
import shutil

from support import ROOT, Product


def follow(product: Product, page: str) -> str:
    """In the product's directory, with the files of examples/. Returns what they print."""
    shutil.copytree(ROOT / "examples", product.directory, dirs_exist_ok=True)
    commands = re.findall(r"^\$ (.*)", (ROOT / "docs" / page).read_text(), re.MULTILINE)
    path = f"{product.executable.parent}:{product.environment['PATH']}"
    return str(product.run("sh", "-ec", "\n".join(commands), env={"PATH": path}).stdout)
