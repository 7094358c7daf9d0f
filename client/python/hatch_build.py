"""Builds the server into the wheel, with the notices of what it bundles.

LINKWAVE_PLATFORM chooses one of PLATFORMS in place of this machine's, or with
"none" asks for the client alone.
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The wheel's tag for each of Go's platforms. The program is static, so one Linux wheel suits every C library.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}
NOTICES = "THIRD-PARTY-NOTICES.txt"

_COMMAND = "./cmd/linkwave"
_ARCHITECTURES = {"x86_64": "amd64", "amd64": "amd64", "aarch64": "arm64", "arm64": "arm64"}
_NOTICE_FILE = re.compile(r"(LICEN[CS]E|COPYING|NOTICE|PATENTS)([-_.].*)?(?<!\.go)", re.IGNORECASE)


class ServerHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        asked = os.environ.get("LINKWAVE_PLATFORM")
        if version == "editable" or asked == "none":
            return
        if asked and asked not in PLATFORMS:
            raise ValueError(f"LINKWAVE_PLATFORM is {asked!r}; want none or one of {', '.join(PLATFORMS)}")
        target, source = asked or _this_platform(), Path(self.root, "../..").resolve()
        if obstacle := _obstacle(target, source):
            if asked:
                raise RuntimeError(f"cannot build the server for {asked}: {obstacle}")
            self.app.display_warning(f"linkwave: building the client alone, without the server: {obstacle}.")
            return
        system, architecture = target.split("/")
        environment = {**os.environ, "GOOS": system, "GOARCH": architecture, "CGO_ENABLED": "0"}
        program = Path(self._scratch.name, "linkwave.exe" if system == "windows" else "linkwave")
        notices = Path(self._scratch.name, NOTICES)
        stamp = f"-ldflags=-s -w -X main.release=v{self.metadata.version}"
        _go(source, environment, "build", "-trimpath", "-buildvcs=false", stamp, "-o", str(program), _COMMAND)
        notices.write_text(gather_notices(source, environment), encoding="utf-8")
        build_data["shared_scripts"] = {str(program): program.name}
        build_data["force_include"][str(notices)] = f"linkwave/{NOTICES}"
        build_data.update(tag=f"py3-none-{PLATFORMS[target]}", pure_python=False)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


def gather_notices(source: Path, environment: Mapping[str, str]) -> str:
    """Joins the licence files of the packages that are linked in, of the folders above them, and of embedded files."""
    go_root, go_version = _go(source, environment, "env", "GOROOT", "GOVERSION").splitlines()
    listing = _go(source, environment, "list", "-deps", "-buildvcs=false", "-json=Dir,Module,EmbedFiles", _COMMAND)
    files: dict[str, Path] = {}
    for package in json.loads("[" + listing.replace("}\n{", "},{") + "]"):
        module = package.get("Module", {"Path": "Go", "Version": go_version, "Dir": go_root})
        folder, top = Path(package["Dir"]), Path(module["Dir"])
        found = [folder / name for name in package.get("EmbedFiles", ())]
        if not module.get("Main"):
            above = [path for path in (folder, *folder.parents) if path.is_relative_to(top)]
            found += [path for parent in above for path in parent.iterdir()]
        found = [path for path in found if _NOTICE_FILE.fullmatch(path.name) and path.is_file()]
        # Linux distributions move Go's own licence elsewhere, which matters only to a build that is handed on.
        if not found and not module.get("Main") and environment.get("LINKWAVE_PLATFORM"):
            raise RuntimeError(f"{module['Path']} has no licence file in {top}")
        owner = "Embedded" if module.get("Main") else f"{module['Path']} {module['Version']}"
        files.update({f"{owner}: {path.relative_to(top).as_posix()}": path for path in found})
    rule = "=" * 80
    parts = [f"{rule}\n{title}\n{rule}\n\n{files[title].read_text('utf-8', 'replace')}" for title in sorted(files)]
    return "\n".join(["The linkwave program contains the following software.\n", *parts])


def _this_platform() -> str:
    """Asks Python and not Go, since one of the two may run under emulation."""
    machine = platform.machine().lower() if sys.maxsize > 2**32 else "32-bit"
    return f"{platform.system().lower()}/{_ARCHITECTURES.get(machine, machine)}"


def _obstacle(target: str, source: Path) -> str:
    if not (source / _COMMAND).is_dir():
        return "the Go source is not beside the package"
    if not shutil.which("go"):
        return "Go is not on PATH"
    return "" if target in PLATFORMS else f"no wheel is made for {target}"


def _go(source: Path, environment: Mapping[str, str], *arguments: str) -> str:
    done = subprocess.run(["go", *arguments], cwd=source, env=environment, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise RuntimeError(f"go {arguments[0]} failed; LINKWAVE_PLATFORM=none gives the client alone\n{done.stderr}")
    return done.stdout
