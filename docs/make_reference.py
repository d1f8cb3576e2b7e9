"""Writes docs/reference.md from the docstrings of the public names. Run it with `make reference`."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("reference.md")
PACKAGES = ("paretune", "tuner", "indicators", "solvers", "instances")
INTRODUCTION = """# API reference

This page is generated from the docstrings by `make reference`. [From Python](python.md) shows how the
parts fit together. The package `studies` has the same names as `paretune`.
"""
_SECTION = re.compile(r"^(Args|Attributes|Raises|Example):\n((?:(?:    .*)?\n?)+)", re.MULTILINE)


def public_objects(package: str) -> Iterator[tuple[str, Any]]:
    """Each public name, and after a class its own public methods and properties."""
    module = import_module(package)
    for name in sorted(module.__all__, key=str.casefold):
        yield name, (value := getattr(module, name))
        for member, own in vars(value).items() if inspect.isclass(value) else ():
            own = getattr(own, "__func__", None) or getattr(own, "fget", None) or getattr(own, "func", own)
            if inspect.isfunction(own) and is_shown(value, member):
                yield f"{name}.{member}", own


def is_shown(owner: type, member: str) -> bool:
    """Not what is private, what a base class describes, or what serves only the checks of the settings."""
    is_inherited = any(hasattr(base, member) for base in owner.__mro__[1:])
    return not (member.startswith("_") or is_inherited or hasattr(owner, "model_fields"))


def arguments(value: Any) -> list[inspect.Parameter]:
    """What a caller passes."""
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return []
    parameters = inspect.signature(value).parameters.values()
    shown = (p for p in parameters if p.name not in ("self", "cls") and not p.name.startswith("_"))
    return [p for p in shown if p.kind is not p.VAR_KEYWORD]


def render() -> str:
    """The whole page."""
    lines = [INTRODUCTION]
    for package in PACKAGES:
        lines.append(f"## {package}\n")
        lines += (_entry(name, value) for name, value in public_objects(package))
    return "\n".join(lines)


def _entry(name: str, value: Any) -> str:
    heading = f"{'####' if '.' in name else '###'} `{name}`\n\n"
    if not callable(value):
        return f"{heading}Its value is `{value!r}`.\n"
    bare = [each.replace(annotation=each.empty, default=_default(each)) for each in arguments(value)]
    signature = f"{name}{inspect.Signature(bare)}".replace("=Ellipsis", "=...")
    call = f"```text\n{textwrap.fill(signature, 100, subsequent_indent='    ')}\n```\n\n" if bare else ""
    return heading + call + _SECTION.sub(_section, inspect.getdoc(value) or "").strip() + "\n"


def _default(parameter: inspect.Parameter) -> Any:
    """A default is shown if it is short, and the same on every machine."""
    default = parameter.default
    is_plain = default is None or isinstance(default, str | int | float | tuple | list)
    return default if is_plain or default is parameter.empty else ...


def _section(match: re.Match[str]) -> str:
    body = inspect.cleandoc(f"\n{match[2]}")
    if match[1] == "Example":
        return f"```pycon\n{body}\n```\n\n"
    entries = (entry.partition(": ") for entry in re.split(r"\n(?=\S)", body))
    verb = "Raises " if match[1] == "Raises" else ""
    return "".join(f"- {verb}`{key}`: {' '.join(text.split())}\n" for key, _, text in entries) + "\n"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
