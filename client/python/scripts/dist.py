"""Builds a wheel and a plain archive for each platform, and their checksums."""

import argparse
import hashlib
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
HOOK = runpy.run_path(str(PACKAGE / "hatch_build.py"))


def build_wheel(platform: str, folder: Path) -> Path:
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(folder)]
    subprocess.run(command, cwd=PACKAGE, env={**os.environ, "LINKWAVE_PLATFORM": platform}, check=True)
    (wheel,) = folder.glob("*.whl")
    return wheel


def build_archive(platform: str, wheel: Path) -> Path:
    """Packs the wheel's own program and notices."""
    version = wheel.name.split("-")[1]
    content = wheel.with_name(f"linkwave-{version}-{platform.replace('/', '-')}")
    content.mkdir()
    with zipfile.ZipFile(wheel) as packed:
        for name in packed.namelist():
            is_program = ".data/scripts/" in name
            if is_program or name.endswith(HOOK["NOTICES"]):
                file = content / Path(name).name
                file.write_bytes(packed.read(name))
                file.chmod(0o755 if is_program else 0o644)
    kind = "zip" if platform.startswith("windows") else "gztar"
    return Path(shutil.make_archive(str(content), kind, content.parent, content.name, owner="root", group="root"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platforms", nargs="*", help=f"by default all of {', '.join(HOOK['PLATFORMS'])}")
    parser.add_argument("-o", "--output", type=Path, default=Path("dist"), help="the folder to fill")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    sums = []
    for platform in arguments.platforms or HOOK["PLATFORMS"]:
        with tempfile.TemporaryDirectory() as scratch:
            wheel = build_wheel(platform, Path(scratch))
            for file in (wheel, build_archive(platform, wheel)):
                sums.append(f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n")
                print(shutil.move(file, arguments.output / file.name))
    (arguments.output / "SHA256SUMS").write_text("".join(sums), encoding="ascii")


if __name__ == "__main__":
    main()
