"""The decorators that register users' functions, designs and metrics."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, overload

from mcsim.errors import InputError
from mcsim.language.expression import BUILT_IN
from mcsim.language.user import FUNCTIONS, UserFunction
from mcsim.study.design import DESIGNS
from mcsim.study.plugin_files import note_registration

Function = TypeVar("Function", bound=Callable[..., Any])


class _Decorator:
    """Serves as `@decorator`, which takes the function's own name, and as `@decorator("name")`."""

    def __init__(self, register: Callable[[str, Callable[..., Any]], None]):
        self._register = register
        self.__name__, self.__doc__ = register.__name__, register.__doc__

    @overload
    def __call__(self, name: Function) -> Function: ...
    @overload
    def __call__(self, name: str | None = None) -> Callable[[Function], Function]: ...
    def __call__(self, name: Any = None) -> Any:
        if callable(name):
            return self()(name)

        def register(definition: Function) -> Function:
            chosen = name or getattr(definition, "__name__", None)
            if not isinstance(chosen, str) or chosen == "<lambda>" or not callable(definition):
                example = f'mcsim.{self.__name__}("name")(function)'
                raise InputError(f"a {self.__name__} needs a name and a function, as in {example}")
            self._register(chosen, definition)
            return definition

        return register


@_Decorator
def function(name: str, definition: Callable[..., Any]) -> None:
    """Let expressions call a function. One that takes `rng` may draw, and can take `size`."""
    if not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"an expression could not call '{name}'; use letters, digits and _")
    restore: Callable[[], Any] | None = None
    if name in BUILT_IN and name in FUNCTIONS:
        restore = functools.partial(FUNCTIONS.__setitem__, name, FUNCTIONS[name])
    elif name in BUILT_IN:
        restore = functools.partial(FUNCTIONS.pop, name, None)
    FUNCTIONS[name] = UserFunction(definition)
    note_registration(FUNCTIONS, name, definition, restore)


@_Decorator
def design(name: str, definition: Callable[..., Any]) -> None:
    """Register a design: it takes `rng` and any of the cell's values, and returns the columns."""
    DESIGNS[name] = UserFunction(definition)
    note_registration(DESIGNS, name, definition)


@_Decorator
def metric(name: str, definition: Callable[..., Any]) -> None:
    """Register a metric: it takes any of `estimate`, `truth`, `error`, `se`, and gives a number."""
    # Imported here because a worker that runs a plugin without metrics starts faster without.
    from mcsim.metrics.definitions import METRICS
    from mcsim.metrics.user import register_metric

    restore = None
    if name in METRICS and METRICS[name].built_in:
        restore = functools.partial(METRICS.__setitem__, name, METRICS[name])
    register_metric(name, definition)
    note_registration(METRICS, name, definition, restore)
