"""Each example checks its own answer."""

import re
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT, need, two_roads

EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_python_example(path, tmp_path):
    subprocess.run([sys.executable, path], cwd=tmp_path, check=True, timeout=600)


def test_node_example(client, tmp_path):
    folder = shutil.copytree(
        EXAMPLES / "node", tmp_path / "examples/node", ignore=shutil.ignore_patterns("node_modules")
    )
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    install = [need("npm"), "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"]
    subprocess.run(install, cwd=folder, check=True, timeout=600)
    subprocess.run([need("node"), "client.js", client.address], cwd=folder, check=True, timeout=60)


def test_the_round_trip_benchmark_runs(tmp_path):
    two_roads().write(tmp_path / "roads.json")
    command = [sys.executable, ROOT / "client/python/scripts/round_trip.py", tmp_path / "roads.json", "--repeats=2"]
    assert re.search(r"ratio +\d", subprocess.check_output(command, text=True, timeout=120))


def test_the_manual_runs(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    printed = subprocess.check_output([sys.executable, "-c", "".join(blocks)], cwd=tmp_path, text=True, timeout=120)
    assert printed.startswith("[[240. 420.]]")


def test_the_readme_shows_the_route_choice_example():
    assert (EXAMPLES / "route_choice.py").read_text(encoding="utf-8") in (ROOT / "README.md").read_text(
        encoding="utf-8"
    )
