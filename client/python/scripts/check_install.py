"""Installs the package as users do, each time into a new environment outside the checkout.

A wheel and a git URL must each find an equilibrium with neither Go nor another
linkwave on PATH. The wheel gets the oldest libraries that it declares, and must
keep its connection with them. Without Go, an install must give the client and say so.
"""

import os
import re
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
    for result in (client.assign(scenario), client.load("equilibrium.json", relative_gap=True)):
        assert result.relative_gap <= 1e-4, result.relative_gap
        assert abs(result.link("bypass")["cumulative_in_veh"][-1] - 5 * 300 * 0.3) < 1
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


def install(folder: Path, requirements: list[str], environment: Mapping[str, str]) -> str:
    """Makes a new environment, and returns pip's log."""
    venv.create(folder)
    pip = [sys.executable, "-m", "pip", "--python", program(folder, "python")]
    return run([*pip, "install", "--verbose", "--no-compile", *requirements], folder, environment)


def check(folder: Path, arguments: list[str], environment: Mapping[str, str]) -> None:
    """Runs an environment's Python with nothing else on PATH."""
    python = program(folder, "python")
    run([python, *arguments], folder, {**environment, "PATH": str(Path(python).parent)})


def program(folder: Path, name: str) -> str:
    found = shutil.which(name, path=folder / ("Scripts" if os.name == "nt" else "bin"))
    return found or sys.exit(f"{folder} has no program {name}")


def oldest_libraries() -> list[str]:
    """Leaves out NumPy on a Python for which its oldest version has no wheel."""
    bounds = dict(re.findall(r'"(\w+)>=([\d.]+)"', (PACKAGE / "pyproject.toml").read_text(encoding="utf-8")))
    names = ["grpcio", "protobuf", *(["numpy"] if sys.version_info < (3, 12) else [])]
    return [f"{name}=={bounds[name]}" for name in names]


def git_url(folder: Path, environment: Mapping[str, str]) -> str:
    """Commits the files as they are now to a repository of their own."""
    git = ["git", f"--git-dir={folder}", f"--work-tree={ROOT}", "-c", "user.name=check", "-c", "user.email=check"]
    run(["git", "init", "--bare", str(folder)], ROOT, environment)
    run([*git, "add", "--all"], ROOT, environment)
    run([*git, "commit", "--no-gpg-sign", "--no-verify", "--message=Check"], ROOT, environment)
    return f"git+{folder.as_uri()}#subdirectory=client/python"


def main() -> None:
    with_go = {name: value for name, value in os.environ.items() if not name.startswith(("LINKWAVE_", "PYTHON"))}
    without_go = {**with_go, "PATH": ""}
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        wheel, git, alone = (scratch / kind for kind in ("wheel", "git", "alone"))

        run([sys.executable, "-m", "pip", "wheel", "--no-deps", str(PACKAGE)], scratch, with_go)
        install(wheel, [*map(str, scratch.glob("*.whl")), *oldest_libraries(), "pytest"], without_go)
        check(wheel, ["-c", FIND_EQUILIBRIUM], with_go)
        tests = ["-m", "pytest", str(PACKAGE / "tests/test_connection.py"), "-k", "fork or frozen"]
        check(wheel, tests, {**with_go, "LINKWAVE_BIN": program(wheel, "linkwave")})
        print(f"ok: a wheel, with {', '.join(oldest_libraries())}", flush=True)

        install(git, [git_url(scratch / "linkwave.git", with_go)], with_go)
        check(git, ["-c", FIND_EQUILIBRIUM], with_go)
        print("ok: a git URL", flush=True)

        log = install(alone, [str(PACKAGE)], without_go)
        if "building the client alone" not in log:
            sys.exit(f"the build did not say that it left the server out:\n{log}")
        check(alone, ["-c", MISS_THE_SERVER], with_go)
        print("ok: the client alone, without Go")


if __name__ == "__main__":
    main()
