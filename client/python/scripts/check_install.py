"""Installs the package as users do, each time into a new environment outside the checkout.

A wheel and a git URL must each find an equilibrium with neither Go nor another
linkwave on PATH. Without Go, an install must give the client and say so. The git
URL names the last commit, so changes that are not committed do not reach it.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from collections.abc import Mapping
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE.parents[1]

# Once its queue makes up for the detour, the bridge carries its capacity and the bypass the rest.
FIND_EQUILIBRIUM = """
import shutil, subprocess, sys
from pathlib import Path
import linkwave

assert not shutil.which("go")
assert Path(shutil.which("linkwave")).is_relative_to(sys.prefix)
assert linkwave.__version__ in subprocess.check_output(["linkwave", "version"], text=True)
notices = Path(linkwave.__file__).with_name("THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
assert "google.golang.org/grpc" in notices and "uplot" in notices

road = {"free_speed_mps": 20, "jam_density_vpm": 0.2}
scenario = linkwave.Scenario(interval_s=300)
scenario.add_link("street", "home", "river", length_m=2000, capacity_vps=1.0, **road)
scenario.add_link("bridge", "river", "work", length_m=1000, capacity_vps=0.5, **road)
scenario.add_link("bypass", "home", "work", length_m=6600, capacity_vps=1.0, **road)
scenario.add_trips("home", "work", 6 * [0.8])
scenario.write("roads.json")
subprocess.run(["linkwave", "assign", "roads.json", "-o", "equilibrium.json"], check=True, capture_output=True)

import os
os.environ["PATH"] = ""  # A notebook's kernel runs without its environment being activated.
with linkwave.start() as client:
    result = client.load("equilibrium.json", relative_gap=True)
    assert result.relative_gap < 1e-2, result.relative_gap
    assert abs(result.links["cumulative_in_veh"][2, -1] - 5 * 300 * 0.3) < 20
"""

MISS_THE_SERVER = """
import linkwave
try:
    linkwave.start()
except linkwave.UnavailableError as error:
    assert "client alone" in str(error), error
else:
    raise AssertionError("a server started")
"""


def run(command: list[str], folder: Path, environment: Mapping[str, str]) -> str:
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(command)}\nfailed:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def check(folder: Path, requirement: str, program: str, environment: Mapping[str, str], *, with_go: bool) -> str:
    """Installs a requirement, runs a program with only the new environment on PATH, and returns pip's log."""
    venv.create(folder, with_pip=True)
    scripts = str(folder / ("Scripts" if os.name == "nt" else "bin"))
    python, bare = shutil.which("python", path=scripts), {**environment, "PATH": scripts}
    assert python is not None
    install = [python, "-m", "pip", "install", "--verbose", "--no-compile", requirement]
    log = run(install, folder, environment if with_go else bare)
    run([python, "-c", program], folder, bare)
    print(f"ok: {folder.name}")
    return log


def main() -> None:
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("LINKWAVE_", "PYTHON"))}
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        run([sys.executable, "-m", "pip", "wheel", "--no-deps", str(PACKAGE)], scratch, environment)
        (wheel,) = scratch.glob("*.whl")
        check(scratch / "wheel", str(wheel), FIND_EQUILIBRIUM, environment, with_go=False)
        commit = run(["git", "rev-parse", "HEAD"], ROOT, environment).strip()
        url = f"git+{ROOT.as_uri()}@{commit}#subdirectory=client/python"
        check(scratch / "git", url, FIND_EQUILIBRIUM, environment, with_go=True)
        log = check(scratch / "client-alone", str(PACKAGE), MISS_THE_SERVER, environment, with_go=False)
        if "building the client alone" not in log:
            sys.exit(f"the build did not say that it left the server out:\n{log}")


if __name__ == "__main__":
    main()
