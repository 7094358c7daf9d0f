"""Which of a folder's files go to the importer. The command chooses the same ones."""

import re
from pathlib import Path

from linkwave import v1

# Other programs leave results and archives in the same folder, often far larger than the network.
_TEXT = re.compile(r"\.(tntp|csv|tsv|txt|dat|ya?ml)$|(node|coord).*\.geojson$")
_RESULT = re.compile(r"performance|trajector|accessibility|_flow\.tntp$|fcd|tripinfo|netstate|\.osm(\.xml)?(\.gz)?$")
_PLAIN_NETWORK = re.compile(r"^([^.~].*_)?links?\.(csv|tsv|txt)$|^[^.~].*net.*\.tntp$")
_SUMO = re.compile(r"\.(xml|sumocfg|fma|od|mtx)$")
_PACKED = re.compile(r"\.(zip|gz|tgz|tar|xlsx|xlsm)$")
_INPUT_WORD = re.compile(
    r"link|node|zone|demand|trip|matrix|agent|vehicle|route|path|movement|signal|lane|geometry|config|settings|type"
    r"|(^|[^a-z])(od|use)([^a-z]|$)"
)
_SUMO_FILE_LIST = re.compile(r"""<(?:net-file|route-files|additional-files)\s+v(?:alue)?\s*=\s*["']([^"']*)""")
_XML_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_MOST_FILES = 1000


def read_folder(folder: Path, options: v1.ImportOptions) -> list[v1.ImportFile]:
    """Returns the files that may be input, and the bare names of the rest for the account.

    A file goes alone, unless it is a SUMO configuration.
    """
    if folder.is_file():
        paths = _configured(folder, options) if folder.suffix.lower() == ".sumocfg" else [folder]
        return [_file(path, path.read_bytes()) for path in paths]
    named = {Path(name).name.lower() for name in (options.network_file, *options.demand_files)}
    paths = [path for path in sorted(folder.iterdir()) if path.name.lower() in named or path.name[0] not in ".~"]
    subfolders = [path for path in paths if path.is_dir()]
    paths = [path for path in paths if path.is_file() or not path.exists()]  # A broken link to input is an error.
    is_plain = not options.network_file and any(_PLAIN_NETWORK.search(path.name.lower()) for path in paths)
    sent = [path for path in paths if path.name.lower() in named or _may_be_input(path.name.lower(), is_plain)]
    sent_names = {path.name.lower() for path in sent}
    others = list({path.name.lower(): path for path in paths if path.name.lower() not in sent_names}.values())
    unsent = (others + subfolders)[: max(_MOST_FILES - len(sent), 0)]
    return [*(_file(path, path.read_bytes()) for path in sent), *(_file(path, b"") for path in unsent)]


def _configured(configuration: Path, options: v1.ImportOptions) -> list[Path]:
    """Adds the files that it lists, wherever they lie. The server says which are missing."""
    text = _XML_COMMENT.sub("", configuration.read_text(encoding="utf-8", errors="replace"))
    listed = [name.strip().replace("\\", "/") for names in _SUMO_FILE_LIST.findall(text) for name in names.split(",")]
    paths = [configuration.parent / name for name in (options.network_file, *options.demand_files, *listed)]
    # A stranger's configuration must not get other kinds of file sent to a server.
    inputs = [path for path in paths if _SUMO.search(path.name.lower().removesuffix(".gz")) and path.is_file()]
    return list(dict.fromkeys([configuration, *inputs]))


def _may_be_input(name: str, beside_plain_network: bool) -> bool:
    if _RESULT.search(name):
        return False
    if _PACKED.search(name):
        return not beside_plain_network or bool(_INPUT_WORD.search(name))
    return bool(_TEXT.search(name) or (_SUMO.search(name) and not beside_plain_network))


def _file(path: Path, data: bytes) -> v1.ImportFile:
    name = path.name.encode(errors="replace").decode()
    return v1.ImportFile(name=f"{name}/" if path.is_dir() else name, data=data)
