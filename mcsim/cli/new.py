"""The command that starts a study."""

import re
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mcsim.errors import InputError

_SCHEMA = Path("mcsim.schema.json")


def new(
    name: Annotated[str, Argument(help="Writes NAME.yaml.")],
    source: Annotated[
        str | None,
        Option("--from", metavar="STUDY", help="Copy a bundled classic, example or paper."),
    ] = None,
) -> None:
    """Write a commented spec that runs as it stands."""
    from mcsim.spec.fields import file_name
    from mcsim.spec.schema import json_schema

    try:
        stem = file_name(name.removesuffix(".yaml"))
    except ValueError as error:
        raise InputError(str(error)) from None
    path = Path(f"{stem}.yaml")
    if path.exists():
        raise InputError("this file exists already; choose another name", path)
    text, needed = (_template(stem), {}) if source is None else _copy_of(source, stem)
    for copy, content in needed.items():
        if copy.exists() and (copy.is_dir() or copy.read_bytes() != content):
            raise InputError("the study needs another file of this name; move it first", copy)
    for copy, content in needed.items():
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
    path.write_text(text, encoding="utf-8")
    _SCHEMA.write_text(json_schema(), encoding="utf-8")
    written = ", ".join(map(str, [path, *needed]))
    print(
        f"Wrote {written}, and {_SCHEMA} for your editor. Next: mcsim run {shlex.quote(str(path))}"
    )


def _template(name: str) -> str:
    template = Path(__file__).parents[1] / "spec" / "template.yaml"
    return template.read_text(encoding="utf-8").replace("NAME", name)


def _copy_of(source: str, name: str) -> tuple[str, dict[Path, bytes]]:
    """The bundled spec's text under `name`, and the files that it reads."""
    import yaml

    from mcsim.spec.load import load_spec
    from mcsim.study.study import open_study
    from mcsim.workflow.papers import CLASSICS, EXAMPLES, PAPERS, bundled

    study = open_study(load_spec(bundled(source, (CLASSICS, EXAMPLES, PAPERS))))
    line = yaml.safe_dump({"name": name}, allow_unicode=True)
    text, renamed = re.subn(r"(?m)^name:.*\n", lambda _: line, study.spec.text, count=1)
    if not renamed:
        text = line + text
    if "yaml-language-server" not in text:
        text = f"# yaml-language-server: $schema={_SCHEMA}\n{text}"
    return text, {copy: path.read_bytes() for copy, path in study.files.items()}
