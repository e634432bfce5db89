"""Options, each declared once as a field of a dataclass. Functions and commands take theirs from those."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import cache, wraps
from typing import Any, NamedTuple, Self, TypeVar

from mclique_gpu.errors import InputError
from mclique_gpu.support import hints
from mclique_gpu.support.validation import Check

Function = TypeVar("Function", bound=Callable[..., Any])

REQUIRED: Any = inspect.Parameter.empty


class Option(NamedTuple):
    default: Any
    placeholder: str  # stands for the value in a command's help
    help: str
    check: Check | None = None  # None where only the graph or the file system can tell
    letter: str | None = None  # of a command's short flag
    repeatable: bool = False  # in a command
    in_commands: bool = True
    annotation: str = ""


def option(default: Any, placeholder: str, help: str, check: Check | None = None, **more: Any) -> Any:
    declared = Option(default, placeholder, help, check, **more)
    return field(default=MISSING if default is REQUIRED else default, metadata={"option": declared})


@dataclass(frozen=True, kw_only=True)
class Options:
    @classmethod
    @cache
    def declared(cls) -> dict[str, Option]:
        return {
            each.name: each.metadata["option"]._replace(annotation=str(each.type))
            for each in fields(cls)
            if each.metadata
        }

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        """An option that is None keeps its default."""
        values = {}
        for name, value in given.items():
            if (declared := cls.declared().get(name)) is None:
                hint = f" (did you mean {meant}=?)" if (meant := hints.meant_by(name, cls.declared())) else ""
                raise TypeError(f"unexpected keyword {name!r}{hint}; choose from: {', '.join(cls.declared())}")
            if value is not None or declared.default is REQUIRED:
                values[name] = declared.check(name, value) if declared.check else value
        return cls(**values)

    @classmethod
    def split(cls, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the keywords that are options, and the rest."""
        own = {name: value for name, value in keywords.items() if name in cls.declared()}
        return own, {name: value for name, value in keywords.items() if name not in own}


def takes(options: type[Options], rest: str | None = None) -> Callable[[Function], Function]:
    """Show the options in the signature and the docstring of a function that takes them as `**keywords`.

    `rest` names any further keywords. `mclique_gpu/__init__.pyi` shows the same to editors.
    Where one of its errors names a flag, the keyword is added.
    """

    def decorate(plain: Function) -> Any:
        @wraps(plain)
        def function(*arguments: Any, **keywords: Any) -> Any:
            try:
                return plain(*arguments, **keywords)
            except InputError as error:
                error.args = (hints.with_keywords(str(error), options.declared()),)
                raise

        signature, kind = inspect.signature(plain), inspect.Parameter
        *own, keywords = signature.parameters.values()
        added = {name: each for name, each in options.declared().items() if name not in signature.parameters}
        own += [
            kind(name, kind.KEYWORD_ONLY, default=it.default, annotation=it.annotation) for name, it in added.items()
        ]
        function.__signature__ = signature.replace(parameters=own + ([keywords.replace(name=rest)] if rest else []))  # type: ignore[attr-defined]
        lines = (textwrap.fill(f"    {name}: {it.help}", 110, subsequent_indent=" " * 8) for name, it in added.items())
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keywords:", *lines])
        return function

    return decorate


def tuned(value: Any, unit: str, reason: str) -> Any:
    """Declare a field of a dataclass of tuning numbers."""
    return field(default=value, metadata={"unit": unit, "reason": reason})
