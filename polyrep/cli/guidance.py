"""The first help that a user sees: the commands in groups, and the nearest word to a wrong one."""

import textwrap
from argparse import Action, ArgumentParser
from collections.abc import Iterable, Mapping, Sequence

from polyrep.cli.options import Parser
from polyrep.runtime.errors import InputError

# Each way in, with its commands in the order in which a new user needs them, and a first command.
GROUPS = {
    "study a polytope": (
        "study hull classes check lift separate derive verify vertices compare describe atlas",
        "polyrep study example1",
    ),
    "cut and solve": ("gap bound worst-gap export benchmark", "polyrep gap example1"),
    "plan maintenance": ("solve sweep pareto simulate decide fit crack", "polyrep solve course"),
}

_WIDTH = 79
_NAME_WIDTH = 13


class MainParser(Parser):
    """The parser of `polyrep` itself. `commands` holds those of its commands, by name."""

    commands: Mapping[str, ArgumentParser]

    def format_help(self) -> str:
        lines = [self.format_usage(), str(self.description)]
        for title, (names, first) in GROUPS.items():
            lines += ["", f"{title} (try: {first})"]
            for name in names.split():
                lines += textwrap.wrap(
                    str(self.commands[name].description),
                    _WIDTH,
                    initial_indent=f"  {name}".ljust(_NAME_WIDTH),
                    subsequent_indent=" " * _NAME_WIDTH,
                )
        lines += ["", "options", "  -h, --help  show this help", "  --version   show the version"]
        return "\n".join([*lines, "", *textwrap.wrap(str(self.epilog), _WIDTH), ""])

    def with_advice(self, error: InputError, words: Sequence[str]) -> InputError:
        """The error for words that did not parse, led by the nearest right word if one is wrong."""
        if not words[0].startswith("-") and words[0] not in self.commands:
            nearest = _nearest(words[0], self.commands, cutoff=0.5)
            advice = f"did you mean {nearest}?" if nearest else "see polyrep --help"
            return InputError(f"unknown command {words[0]!r}; {advice}")
        flags = _flags(self.commands.get(words[0], self))
        for place, word in enumerate(words):
            flag, _, value = word.partition("=")
            if flag in flags and (choices := flags[flag].choices):
                value = value or "".join(words[place + 1 : place + 2])
                if value not in choices and (nearest := _nearest(value, choices, cutoff=0.5)):
                    return InputError(f"{error}; did you mean {nearest}?")
            if flag.startswith("--") and not any(known.startswith(flag) for known in flags):
                return InputError(self._about_unknown(flag, words[0], flags) or str(error))
        return error

    def _about_unknown(self, flag: str, command: str, flags: Iterable[str]) -> str | None:
        others = [name for name, parser in self.commands.items() if flag in _flags(parser)]
        if others and command in self.commands:
            return f"unrecognized flag: {command} takes no {flag}; it is for {', '.join(others)}"
        if flag in ("--cost", "--costs") and "--lives" in flags:
            return (
                f"unrecognized flag {flag}: the parts' costs go in an instance file or a parts "
                "table, and --occasion-cost gives that of an occasion"
            )
        nearest = _nearest(flag, flags, cutoff=0.6)
        return f"unrecognized flag {flag}; did you mean {nearest}?" if nearest else None


def _flags(parser: ArgumentParser) -> dict[str, Action]:
    return {flag: action for action in parser._actions for flag in action.option_strings}


def _nearest(word: str, known: Iterable[str], cutoff: float) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(word, list(known), n=1, cutoff=cutoff)), None)
