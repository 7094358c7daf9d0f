"""Each example checks its own answer."""

import re
import shutil
import subprocess
import sys

import nbclient
import nbformat
import pytest

from helpers import ROOT, need, two_roads

EXAMPLES = ROOT / "examples"
BRIEFLY = {"signal_timing.py": ["--size", "4", "--steps", "6"]}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_python_example(path, tmp_path):
    subprocess.run([sys.executable, path, *BRIEFLY.get(path.name, [])], cwd=tmp_path, check=True, timeout=600)


def test_the_notebook_runs_and_shows_its_findings(tmp_path):
    notebook = nbformat.read(EXAMPLES / "study.ipynb", as_version=4)
    findings = """
assert today.relative_gap <= 1e-3 and round(today.summary.arrived_veh) == trips.sum().sum()
assert wider.travel_time.significant and wider.travel_time.change_veh_s < 0
change = wider.link_measures_frame()["change_volume_veh"]
assert change["32-42"] > 100 and abs(change["32-42"] + change["36-46"]) < 1  # All cross the river once.
assert fit.after.counts.rmse_veh < fit.before.counts.rmse_veh
assert fit.after.held_out_counts.rmse_veh < fit.before.held_out_counts.rmse_veh
"""
    notebook.cells.append(nbformat.v4.new_code_cell(findings))
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("image/png" in data for data in shown) == sum(".plot_" in cell.source for cell in notebook.cells)
    assert any("<iframe" in data.get("text/html", "") for data in shown)
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]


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


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/python-data.md", "docs/python-loops.md", "docs/derivatives.md"]
)
def test_the_manual_runs_and_prints_what_its_comments_say(page, tmp_path):
    code = "".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL))
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True, timeout=120)
    promised = re.findall(r"print\(.*\)  # (.*)", code)
    assert printed
    assert [line for line in printed.splitlines() if line in promised] == promised
