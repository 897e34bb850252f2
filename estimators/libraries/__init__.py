"""Models and tests of statsmodels, scikit-learn and SciPy, as methods named `LIBRARY.NAME`.

Each is a function with typed options that hands the library arrays. No option names a file or
holds code. A library is imported by the first fit that uses it.
"""

import functools
import importlib
import importlib.util

from estimators.core.errors import BadArgument, suggestion
from estimators.core.registry import Method

DISTRIBUTIONS = {"statsmodels": "statsmodels", "sklearn": "scikit-learn", "scipy": "scipy"}
"""What to install for each library."""
LISTED: dict[str, Method] = {}

_MODULES = (
    "regression",
    "glm",
    "discrete",
    "clustered",
    "survival",
    "diagnostics",
    "penalised",
    "comparisons",
    "associations",
)


@functools.cache
def catalogue() -> dict[str, Method]:
    """Every listed method by name, whether or not its library is installed."""
    for module in _MODULES:
        importlib.import_module(f"{__name__}.{module}")
    return dict(sorted(LISTED.items(), key=lambda entry: entry[0].lower()))


def listed(name: str) -> Method | None:
    """The method that `name` spells, in any case and with or without the library's submodules."""
    parts = name.lower().replace("scikit-learn.", "sklearn.").split(".")
    if len(parts) < 2 or parts[0] not in DISTRIBUTIONS:
        return None
    own = {key: method for key, method in catalogue().items() if key.startswith(f"{parts[0]}.")}
    for key, method in own.items():
        if key.lower() == f"{parts[0]}.{parts[-1]}":
            return method
    hint = suggestion(parts[-1], [key.partition(".")[2] for key in own], typos_only=True)
    raise BadArgument(f"'{name}' is not among the methods listed for {parts[0]}. {hint}")


def find(name: str) -> Method | None:
    """As `listed`, for a method that is about to be used."""
    method = listed(name)
    if method is not None and not is_installed(library := method.name.partition(".")[0]):
        package = DISTRIBUTIONS[library]
        raise BadArgument(
            f"{method.name} needs {package}, which is not installed. Install it with "
            f"`pip install {package}`, or install mcsim with its [libraries] extra"
        )
    return method


def is_installed(library: str) -> bool:
    try:
        return importlib.util.find_spec(library) is not None
    except ImportError:
        return False


def namesakes(name: str) -> str:
    """A sentence for someone who has left out or misspelt the library, or else ""."""
    last = name.lower().rpartition(".")[2]
    found = [f"'{key}'" for key in catalogue() if key.lower().partition(".")[2] == last]
    return f"Did you mean {' or '.join(found)}?" if found else ""
