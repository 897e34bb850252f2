"""The bundled studies: the papers in `configs/`, and the classics and examples below it."""

from pathlib import Path

from estimators.core.errors import suggestion
from mcsim.errors import InputError

PAPERS, CLASSICS, EXAMPLES = "", "classics", "examples"

_PACKAGE = Path(__file__).parents[1]


def configs() -> Path:
    """A wheel carries the folder inside the package, and a checkout beside it."""
    return _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def shelf(name: str) -> list[Path]:
    return sorted((configs() / name).glob("*.yaml"))


def papers(names: list[str] | None = None, classics: bool = False) -> list[Path]:
    """The specs called `names`, or else all the papers or all the `classics`."""
    shelves = (CLASSICS, PAPERS) if classics else (PAPERS, CLASSICS)
    if not names:
        return shelf(shelves[0])
    return list(dict.fromkeys(bundled(name, shelves, "paper") for name in names))


def bundled(name: str, shelves: tuple[str, ...], noun: str = "study") -> Path:
    """The spec called `name`, or else the one that begins so on the first shelf that has any."""
    wanted, specs = Path(name).stem.lower(), [shelf(own) for own in shelves]
    known = [path for own in specs for path in own]
    fitting = [path for path in known if path.stem == wanted][:1]
    for own in specs:
        fitting = fitting or [path for path in own if path.stem.startswith(wanted)]
    if len(fitting) > 1:
        raise InputError(f"'{name}' could be {' or '.join(path.stem for path in fitting)}")
    if not fitting:
        hint = suggestion(name, [path.stem for path in known])
        raise InputError(f"unknown {noun} '{name}'. {hint}")
    return fitting[0]
