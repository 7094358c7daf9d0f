"""Names the tests that skipped in some JUnit reports, and why. With --forbid, any is an error."""

import re
import sys
from xml.etree import ElementTree


def reason(message: str) -> str:
    """Drops the lines that `go test` adds to a skip's message."""
    lines = (line.strip() for line in message.splitlines())
    return " ".join(re.sub(r"^\w+\.go:\d+: ", "", line) for line in lines if not line.startswith(("===", "---")))


def main() -> None:
    skipped = {
        f"  {case.get('classname', '').removeprefix('github.com/linkwave/linkwave/')} {case.get('name')}: "
        + reason(skip.get("message", ""))
        for path in sys.argv[1:]
        if path != "--forbid"
        for case in ElementTree.parse(path).iter("testcase")
        for skip in case.iter("skipped")
    }
    print("\n".join(["Skipped:", *sorted(skipped)]) if skipped else "No test skipped.")
    if skipped and "--forbid" in sys.argv:
        sys.exit("With the shared folder present, no test may skip.")


if __name__ == "__main__":
    main()
