"""Lists the public names of the linkwave package, or compares them with such a list on standard input."""

import inspect
import json
import sys

import linkwave
import linkwave.dask

Parameters = list[tuple[str, bool, bool]]  # name, may be given by position, is required


def parameters(value: object) -> Parameters:
    if not callable(value):
        return []
    try:
        found = inspect.signature(value).parameters.values()
    except ValueError:  # as for a built-in type
        return []
    return [
        (p.name, p.kind == p.POSITIONAL_OR_KEYWORD, p.default is p.empty)
        for p in found
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def needs_private_types(value: object) -> bool:
    """Tells a class that only the package can make, such as Session."""
    if not inspect.isclass(value):
        return False
    known = vars(sys.modules[value.__module__])
    annotations = getattr(value.__init__, "__annotations__", {}).values()
    types = [known.get(a) if isinstance(a, str) else a for a in annotations]
    return any(
        inspect.isclass(t) and t.__module__.startswith("linkwave._") and t.__name__ not in linkwave.__all__
        for t in types
    )


def public_names() -> dict[str, Parameters | None]:
    names: dict[str, Parameters | None] = {f"v1.{name}": [] for name in dir(linkwave.v1) if name[0].isupper()}
    owned = {name: getattr(linkwave, name) for name in linkwave.__all__ if name != "v1"}
    for name, value in vars(linkwave.dask).items():
        if not name.startswith("_") and getattr(value, "__module__", "") == "linkwave.dask":
            owned[f"dask.{name}"] = value
    for name, value in owned.items():
        names[name] = None if needs_private_types(value) else parameters(value)
        if inspect.isclass(value):
            for member in {*dir(value), *getattr(value, "__dataclass_fields__", ())}:
                if not member.startswith("_"):
                    names[f"{name}.{member}"] = parameters(getattr(value, member, None))
    return names


def breaks(old: Parameters, new: Parameters) -> list[str]:
    """Returns the parameters that a call written for the old ones could now get wrong."""
    places = {name: place if positional else None for place, (name, positional, _) in enumerate(new)}
    required = {name for name, _, needed in old if needed}
    lost = [
        name
        for place, (name, positional, _) in enumerate(old)
        if name not in places or (positional and places[name] != place)
    ]
    return lost + [name for name, _, needed in new if needed and name not in required]


def main() -> None:
    names = public_names()
    if sys.argv[1] == "list":
        json.dump(names, sys.stdout)
        return
    problems = []
    for name, old in json.load(sys.stdin).items():
        if name not in names:
            problems.append(f"{name} has gone")
        elif old is not None and (broken := breaks(old, names[name] or [])):
            problems.append(f"{name} has changed its parameters {', '.join(broken)}")
    sys.exit("\n".join(problems) or None)


if __name__ == "__main__":
    main()
