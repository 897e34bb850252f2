"""YAML as people write it: numbers are numbers, words are words, and slips get a message."""

import re
from typing import Any

import yaml

from mcsim.errors import InputError
from mcsim.spec.place import Key, Place

MAX_VALUES, MAX_DEPTH = 200_000, 40

_UNTAGGED, _STRING = "?", "tag:yaml.org,2002:str"
_INTEGER = re.compile(r"[-+]?\d+(_\d+)*", re.ASCII)
_FLOAT = re.compile(r"[-+]?(\d++(_\d++)*+\.?\d*+|\.\d++)([eE][-+]?\d+)?", re.ASCII)
_WORDS: dict[str, Any] = {"true": True, "false": False, "": None, "~": None}
_WORDS |= {".inf": float("inf"), "+.inf": float("inf"), "-.inf": -float("inf")}
_TEXT_KEYS = {"name", "title", "description", "source", "text", "note", "x_label", "y_label"}


def read_yaml(text: str, file: str) -> tuple[Any, Place]:
    """The document's value, and the place of its root. Keys are always strings."""
    lines = re.sub("[\u00a0\u2007\u202f]", " ", re.sub("[\u200b\ufeff\x1a]", "", text)).split("\n")
    for number, line in enumerate(lines, 1):
        if re.match(r" *\t\s*[^\s#]", line):
            raise InputError("this line is indented with a tab; YAML needs spaces", file, number)
    try:
        root = _Composer("\n".join(lines).replace("\t", " "), file).get_single_node()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, file) from None
    except yaml.reader.ReaderError as error:
        line_number = text.count("\n", 0, error.position) + 1
        raise InputError("a control character; is this a text file?", file, line_number) from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"this is not valid YAML: {error}", file, 1) from None
    if root is None:
        raise InputError("the spec is empty. `mcsim new NAME` writes one to start from", file, 1)
    builder = _Builder(file)
    return builder.build(root, ()), Place(file, builder.lines)


def scalar(text: str) -> Any:
    """What an unquoted value means."""
    signed = text.replace("−", "-").replace("–", "-")
    if _INTEGER.fullmatch(signed) and len(signed) < 100:
        return int(signed)
    if _FLOAT.fullmatch(signed):
        value = float(signed)
        whole = value.is_integer() and "e" in signed.lower() and abs(value) < 1e15
        return int(value) if whole else value
    return _WORDS.get(text.lower(), text)


def _syntax_error(error: yaml.MarkedYAMLError, file: str) -> InputError:
    mark = error.problem_mark
    cause = f"this is not valid YAML: {error.problem}"
    if error.context and error.context_mark and "block" not in error.context:
        mark, cause = error.context_mark, f"{cause} ({error.context})"
    if "mapping values" in cause or "block end" in cause:
        cause += ". Check the indent, and put text that has a colon in quotes"
    return InputError(cause, file, mark.line + 1 if mark else 1)


class _Composer(yaml.BaseLoader):
    """PyYAML's parser with limits, no guessing of types, and calls that may hold commas."""

    def __init__(self, text: str, file: str):
        super().__init__(text)
        self.file, self.depth, self.count = file, 0, 0

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return _UNTAGGED

    def fetch_flow_collection_start(self, kind: Any) -> None:
        _check_size(self.count, self.flow_level, self.file, self.line + 1)
        super().fetch_flow_collection_start(kind)

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth, self.count = self.depth + 1, self.count + 1
        _check_size(self.count // 2, self.depth, self.file, self.line + 1)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def scan_plain(self) -> Any:
        """Inside [...] or {...}, let `normal(0, 1)` be one value, as its author means it."""
        depth, end, protected = 0, 0, False
        while self.flow_level and (char := self.peek(end)) not in "\0\n":
            opens = char == "(" or (char == "[" and end > 0)  # as in z[k] and z @ [1, 2]
            if (
                depth == 0
                and not opens
                and (char in ",[]{}" or char + self.peek(end + 1) in (": ", " #"))
            ):
                break
            protected |= char in ",[]"
            depth, end = depth + opens - (char == ")" or (char == "]" and depth > 0)), end + 1
        if depth or not protected:
            return super().scan_plain()
        start, text = self.get_mark(), self.prefix(end)
        self.forward(end)
        self.allow_simple_key = False
        return yaml.ScalarToken(text.strip(), True, start, self.get_mark())


def _check_size(values: float, depth: int, file: str, line: int) -> None:
    if values > MAX_VALUES:
        cause = f"the spec, with its aliases expanded, is past the limit of {MAX_VALUES:,} values"
        raise InputError(cause, file, line)
    if depth > MAX_DEPTH:
        cause = f"values are nested past the limit of {MAX_DEPTH} levels, or an alias holds itself"
        raise InputError(cause, file, line)


class _Builder:
    """Turns nodes into plain values, and notes the line of each."""

    def __init__(self, file: str):
        self.file, self.count = file, 0.0
        self.lines: dict[tuple[Key, ...], int] = {}

    def build(self, node: yaml.Node, path: tuple[Key, ...]) -> Any:
        self._count(node, len(path))
        self.lines.setdefault(path, node.start_mark.line + 1)
        if node.tag not in (_UNTAGGED, _STRING):
            raise self._error(node, f"the YAML tag '{node.tag}' is not allowed in a spec")
        if isinstance(node, yaml.SequenceNode):
            self._check_separators(node)
            return [self.build(item, (*path, j)) for j, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            entries = self._entries(node, len(path))
            self.lines |= {(*path, k): key.start_mark.line + 1 for k, (key, _) in entries.items()}
            return {k: self.build(value, (*path, k)) for k, (_, value) in entries.items()}
        text = path and (path[-1] in _TEXT_KEYS or path[0] in ("labels", "notes")) and node.value
        quoted = isinstance(node, yaml.ScalarNode) and node.style
        return node.value if text or quoted or node.tag == _STRING else scalar(node.value)

    def _entries(self, node: yaml.Node, depth: int) -> dict[str, tuple[yaml.Node, yaml.Node]]:
        """A mapping's entries, with those that `<<` merges in."""
        if not isinstance(node, yaml.MappingNode):
            raise self._error(node, "<< can merge only mappings")
        entries: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        own: dict[str, yaml.Node] = {}
        for key, value in node.value:
            self._count(key, depth, 0.25)
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be a name")
            if key.value in own:
                first = own[key.value].start_mark.line + 1
                raise self._error(key, f"the key '{key.value}' is repeated (first on line {first})")
            own[key.value] = key
            if key.value != "<<":
                entries[key.value] = key, value
                continue
            for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                for name, entry in self._entries(source, depth + 1).items():
                    entries.setdefault(name, entry)
        return entries

    def _check_separators(self, node: yaml.SequenceNode) -> None:
        """Refuse [1,000], and [500, 1,500] or [0,5, 1,5], where only some commas are spaced."""
        pairs = list(zip(node.value, node.value[1:], strict=False)) if node.flow_style else []
        tight = [(a, b) for a, b in pairs if b.start_mark.index == a.end_mark.index + 1]
        for a, b in tight:
            if not (isinstance(a.value, str) and isinstance(b.value, str)):
                continue
            joined = f"{a.value},{b.value}"
            mixed = len(tight) < len(pairs) and re.fullmatch(r"-?(\d{1,3},\d{3}|0,\d+)", joined)
            if mixed or re.fullmatch(r"-?\d+,0\d+", joined):
                raise self._error(
                    a,
                    f"'{joined}' would be read as two values. Write numbers with no thousands "
                    "separator and with a decimal point, and put a space after a list's commas",
                )

    def _count(self, node: yaml.Node, depth: int, weight: float = 1) -> None:
        self.count += weight
        _check_size(self.count, depth, self.file, node.start_mark.line + 1)

    def _error(self, node: yaml.Node, cause: str) -> InputError:
        return InputError(cause, self.file, node.start_mark.line + 1)
