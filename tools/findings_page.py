"""Write docs/findings.md from the calls that make findings. Run it as `python -m tools.findings_page`."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "findings.md"
_MAX_MESSAGES = 2
_LEVELS = ("error", "doubt", "warning", "note")
_CODE = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")

_INTRODUCTION = """\
# Finding codes

A finding is an error, a warning or a note. It has a code, a place, a message and often a remedy. Programs should rely
on the code, which stays the same in later releases. The wording may change.

| Level | Meaning |
|---|---|
| error | The input is refused, or a check has failed |
| doubt | A warning about something that could raise a result. Until you correct its cause, no target is shown as met \
and no product as safer. In the JSON, its `level` is `warning` and `casts_doubt` is true |
| warning | There is a result, but you should check something |
| note | It says how something was read or computed |

A code with several levels takes the one that suits the case. Some warnings become [doubts](workbook.md#doubts) once
it is known that a result rests on them. If a sheet only has the name of a study sheet, and stands beside an FMEA in
another layout, its errors become doubts or warnings.

The table shows up to two messages of each code. A name in braces stands for a value.
`python -m tools.findings_page` writes this page from the source, so do not edit it.

| Code | Level | Messages |
|---|---|---|
"""


class Signature(NamedTuple):
    """Where a function takes a finding's code and message. With no `level`, its first argument is the level."""

    level: str | None
    code: int
    message: int
    default_code: str = ""


# Every function that makes a finding from a code. Add a new one here.
_MAKERS = {
    "error": Signature("error", 0, 2),
    "doubt": Signature("doubt", 0, 2),
    "warn": Signature("warning", 0, 2),
    "note": Signature("note", 0, 2),
    "refusal": Signature("error", 0, 2),
    "add": Signature(None, 1, 3),
    "finding_at": Signature(None, 1, 3),
    "Finding": Signature(None, 1, 3),
    "_BadStatementError": Signature("error", 0, 1),
    "reject": Signature("error", 3, 1, default_code="unreadable-value"),
}


class Use(NamedTuple):
    """One call that makes a finding."""

    code: str
    levels: list[str]
    messages: list[str]


class Module:
    """One source file, in which a name can be traced back to what was assigned to it."""

    def __init__(self, path: Path) -> None:
        self._tree = ast.parse(path.read_text(encoding="utf-8"))
        self._parents = {child: node for node in ast.walk(self._tree) for child in ast.iter_child_nodes(node)}

    def uses(self) -> Iterator[Use]:
        calls = [node for node in ast.walk(self._tree) if isinstance(node, ast.Call)]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            for function in self._alternatives(call.func):
                if signature := _MAKERS.get(_name_of(function)):
                    yield from self._uses_in(call, signature)

    def _uses_in(self, call: ast.Call, signature: Signature) -> Iterator[Use]:
        message = _argument(call, signature.message, "message")
        code = _argument(call, signature.code, "code") or ast.Constant(signature.default_code)
        if message is None:
            return
        # A level that a caller passes in is an error where the value is needed, and otherwise a warning.
        levels = [signature.level] if signature.level else self._strings(call.args[0]) or ["error", "warning"]
        for text in self._strings(code):
            if _CODE.fullmatch(text):
                yield Use(text, levels, self._templates(message))

    def _strings(self, node: ast.expr) -> list[str]:
        constants = [value.value for value in self._alternatives(node) if isinstance(value, ast.Constant)]
        return [constant for constant in constants if isinstance(constant, str)]

    def _templates(self, node: ast.expr) -> list[str]:
        """Find the templates that a message can have. Of a message in several parts, that is the first part."""
        found: list[str] = []
        for value in self._alternatives(node):
            match value:
                case ast.Constant(value=str(text)):
                    found.append(text)
                case ast.Call(func=ast.Name(id="msg" | "joined"), args=[first, *_]) | ast.List(elts=[first, *_]):
                    found += self._templates(first)
                case ast.Call(func=ast.Name(id="by_front"), keywords=keywords):
                    found += self._templates(next(word.value for word in keywords if word.arg == "terminal"))
                case ast.Call(func=function):
                    found += [text for result in self._results_of(function) for text in self._templates(result)]
                case ast.JoinedStr(values=parts):
                    found.append(
                        "".join(str(part.value) if isinstance(part, ast.Constant) else "{…}" for part in parts)
                    )
        return [text for text in found if re.search(r"[A-Za-z]{2}", re.sub(r"\{.*?\}", "", text))]

    def _results_of(self, function: ast.expr) -> list[ast.expr]:
        """Find what a function of this file returns."""
        return [
            node.value
            for definition in ast.walk(self._tree)
            if isinstance(definition, ast.FunctionDef) and definition.name == _name_of(function)
            for node in ast.walk(definition)
            if isinstance(node, ast.Return) and node.value and function not in ast.walk(definition)
        ]

    def _alternatives(self, node: ast.expr) -> list[ast.expr]:
        """List what an expression can stand for, through conditions and assignments."""
        if isinstance(node, ast.IfExp):
            return self._alternatives(node.body) + self._alternatives(node.orelse)
        if isinstance(node, ast.Name) and (values := self._assigned_to(node)):
            return [alternative for value in values for alternative in self._alternatives(value)]
        return [node]

    def _assigned_to(self, name: ast.Name) -> list[ast.expr]:
        """Find the values that the nearest earlier statement gives a name. It may give one in each branch."""
        node: ast.AST = name
        while parent := self._parents.get(node):
            for block in (getattr(parent, "body", None), getattr(parent, "orelse", None)):
                if isinstance(block, list) and node in block:
                    for statement in reversed(block[: block.index(node)]):
                        if values := list(_values_given(statement, name.id)):
                            return values
            node = parent
        return []


def _values_given(node: ast.AST, name: str) -> Iterator[ast.expr]:
    match node:
        case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=values)):
            yield from (value for target, value in zip(targets, values, strict=False) if _name_of(target) == name)
        case ast.Assign(targets=[ast.Name(id=target)], value=value) if target == name:
            yield value
        case ast.AnnAssign(target=ast.Name(id=target), value=ast.expr() as value) if target == name:
            yield value
        case ast.FunctionDef() | ast.ClassDef():
            return
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _values_given(child, name)


def _name_of(node: ast.expr) -> str:
    return getattr(node, "attr", None) or getattr(node, "id", "")


def _argument(call: ast.Call, position: int, name: str) -> ast.expr | None:
    if position < len(call.args):
        return call.args[position]
    return next((keyword.value for keyword in call.keywords if keyword.arg == name), None)


def _row(code: str, uses: list[Use]) -> str:
    levels = [level for level in _LEVELS if any(level in use.levels for use in uses)]
    messages = list(dict.fromkeys(message for use in uses for message in use.messages))
    shown = [_as_cell(message) for message in messages[:_MAX_MESSAGES]] or ["*The message depends on the case.*"]
    if len(messages) > _MAX_MESSAGES:
        shown[-1] += " *(and others)*"
    return f"| `{code}` | {', '.join(levels)} | {'<br>'.join(shown)} |\n"


def _as_cell(template: str) -> str:
    without_formats = re.sub(r"\{(\w+)[:!][^}]*\}", r"{\1}", " ".join(template.split()))
    return re.sub(r"([|<*\[])", r"\\\1", without_formats)


def page_text() -> str:
    by_code = defaultdict(list)
    for path in sorted((ROOT / "fmeaflow").rglob("*.py"), key=Path.as_posix):
        for use in Module(path).uses():
            by_code[use.code].append(use)
    return _INTRODUCTION + "".join(_row(code, uses) for code, uses in sorted(by_code.items()))


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8", newline="\n")
