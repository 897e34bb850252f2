"""The rows of the tables in a LaTeX source, as plain text."""

import re
from collections.abc import Iterator

from mcsim.files.text import Row

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*+\}"
_OPTION = r"(?:\[[^\[\]]*\])?"
_LAYOUT = re.compile(
    rf"\\begin\{{(?:tabular\*|tabularx|tabulary)\}}\s*{_GROUP}{_OPTION}\s*{_GROUP}"
    rf"|\\begin\{{(?:tabular|longtable|array|tblr|minipage)\}}{_OPTION}\s*{_GROUP}"
    rf"|\\(?:begin|end)\{{[^{{}}]*\}}{_OPTION}"
    rf"|\\c(?:midrule|line){_OPTION}(?:\([^()]*\))?{_GROUP}"
    rf"|\\(?:hline|(?:top|mid|bottom)rule|addlinespace|centering|end(?:first)?head){_OPTION}"
    rf"|\\(?:setlength|renewcommand|newcommand|resizebox|rule)\*?\s*(?:\\\w+|{_GROUP}){_GROUP}"
    rf"|\\(?:label|noalign|[hv]space\*?|[hv]?phantom|(?:row|cell|text)?color|tnote|sym|footnote"
    rf"|ref|cite[pt]?|scalebox|rotatebox|documentclass|usepackage){_OPTION}{_GROUP}"
    rf"|\\multirow{_OPTION}{_GROUP}(?:\*|{_GROUP})"
)
_STACKED = re.compile(rf"\\(?:makecell|shortstack|thead){_OPTION}{_GROUP}")
_CAPTION = re.compile(rf"\\caption\*?{_OPTION}({_GROUP})")
_SPAN = re.compile(rf"\\multicolumn\s*\{{\s*(\d{{1,3}})\s*\}}\s*{_GROUP}")
_ROW_END = re.compile(r"\\\\\*?(?:\[[-\d. ]+[a-z]{2}\])?|\\tabularnewline|\0")
_SIGNS = {"times": "×", "pm": "±", "cdot": "·", "ast": "*", "star": "*", "dagger": "†", "dag": "†"}
_SIGNS |= {"ddagger": "‡", "textminus": "-", "textendash": "–", "textemdash": "—", "infty": "inf"}
_SIGNS |= {"backslash": "\\", "textbackslash": "\\", "textunderscore": "_", "quad": " "}
_ACCENTS = {"hat": "\u0302", "tilde": "\u0303", "bar": "\u0304", "check": "\u030c"}
_ACCENTED = re.compile(rf"\\(?:wide)?({'|'.join(_ACCENTS)})\b\s*({_GROUP}|\\[A-Za-z]+|\w)")
_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
tau upsilon phi chi psi omega""".split()


def is_latex(text: str) -> bool:
    return bool(re.search(r"&.*\\\\|\\begin\{(tabular|longtable)", text))


def latex_tables(text: str) -> Iterator[list[Row]]:
    """The rows of each table, where a cell is repeated over the columns that it spans.

    A caption, and any other text, is a row of one cell.
    """
    text = re.sub(r"(?<!\\)%.*", "", text)
    floats = re.search(r"\\begin\{(sideways)?table", text)
    end = r"\\end\{(?:(?:sideways)?table\*?|longtable)\}" if floats else r"\\end\{tabular\S*\}"
    line = 1
    for source in re.split(end, text):
        yield list(_rows(source, line))
        line += source.count("\n")


def without_maths(text: str) -> str:
    """Plain text for any `$...$` within `text`."""
    return re.sub(r"\$[^$\n\t]+\$", lambda match: _plain(match[0]), text)


def _rows(source: str, line: int) -> Iterator[Row]:
    source = _STACKED.sub(lambda match: match[0].replace("\\\\", " "), source)
    source = _CAPTION.sub(lambda match: f"\0Table: {match[1]}\0", source)
    source = re.sub(r"\\(begin|end)\{(tabular|longtable)", lambda match: "\0" + match[0], source)
    source = _LAYOUT.sub(lambda match: "\n" * match[0].count("\n"), source)
    for row in _ROW_END.split(source):
        cells = []
        for cell in re.split(r"(?<!\\)&", row):
            span = _SPAN.search(cell)
            cells += [_plain(_SPAN.sub("", cell))] * (int(span[1]) if span else 1)
        if any(cells):
            yield line + row[: len(row) - len(row.lstrip())].count("\n"), cells
        line += row.count("\n")


def _plain(source: str) -> str:
    source = _ACCENTED.sub(lambda match: match[2] + _ACCENTS[match[1]], source)
    source = re.sub(r"\^\{?(\*+|[a-z]|\\d?dagger|(\\ast)+)\}?(?![a-z])", "*", source)
    source = re.sub(r"(?<!\\)[{}$]|\\[()'\"`^!]", "\1", source)
    source = re.sub(r"\\([A-Za-z]+)|\\(.)", _command, source).replace("\1", "")
    return " ".join(source.replace("~", " ").split())


def _command(match: re.Match[str]) -> str:
    """A sign, or a Greek letter's name. Commands for fonts and accents leave nothing."""
    if match[2]:
        return " " if match[2] in ",;: " else match[2]
    name = match[1].removeprefix("var")
    return name if name.lower() in _GREEK else _SIGNS.get(match[1], "")
