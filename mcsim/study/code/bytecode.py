"""What a function's compiled steps tell. Unlike its source, they are always at hand."""

import dis
import itertools
import types
from dataclasses import dataclass, field
from typing import Any

_ATTRIBUTE_LOADS = {"LOAD_ATTR", "LOAD_METHOD", "EXTENDED_ARG"}
_LOADS = {"LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF", "LOAD_ATTR"}


@dataclass
class Code:
    """A function's code, with that of the functions within it.

    Attributes:
        steps: Each operation with its argument, and as text the names of the parameters.
        names: The globals and attributes that it names.
        used: The globals that it reads.
        bare: The names whose value it uses itself, and not just for an attribute.
    """

    steps: list[str | tuple[str, Any]] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    used: list[str] = field(default_factory=list)
    bare: set[str] = field(default_factory=set)


def read_code(outermost: types.CodeType, generated: bool = False) -> Code:
    """The names of a `generated` function's variables may be random, and so are left out."""
    found, codes = Code(), [outermost]
    for code in codes:
        found.names += code.co_names
        if not generated:
            found.steps.append(repr(code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]))
        steps = list(dis.get_instructions(code))
        for step, following in itertools.pairwise([*steps, steps[-1]]):
            argument = step.argval
            if isinstance(argument, types.CodeType):
                codes.append(argument)
                argument = None
            elif generated and step.opcode in (*dis.haslocal, *dis.hasfree):
                argument = step.arg
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                found.used.append(step.argval)
            if step.opname in _LOADS and following.opname not in _ATTRIBUTE_LOADS:
                found.bare.add(step.argval)
            found.steps.append((step.opname, argument))
        keywords = [constant for constant in code.co_consts if isinstance(constant, tuple)]
        found.steps.append(repr(keywords))
    return found


def imported_by(code: types.CodeType) -> list[str]:
    """The modules that its `import` statements name. A relative name starts with dots."""
    names, constants = [], list[Any]()
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME":
            level, members = constants[-2:]
            stem = "." * level + step.argval
            names += [f"{stem}.{m}" if step.argval else stem + m for m in members or ()] or [stem]
        elif isinstance(step.argval, types.CodeType):
            names += imported_by(step.argval)
        elif step.opname != "EXTENDED_ARG":
            constants.append(step.argval)
    return names


def returns_a_value(code: types.CodeType) -> bool:
    """Whether any of its `return` statements may give something other than None."""
    for previous, step in itertools.pairwise(dis.get_instructions(code)):
        if step.opname == "RETURN_CONST" and step.argval is not None:
            return True
        is_none = previous.opname == "LOAD_CONST" and previous.argval is None
        if step.opname == "RETURN_VALUE" and (step.is_jump_target or not is_none):
            return True
    return False
