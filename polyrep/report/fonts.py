"""Installed fonts for the characters that a chart's own font lacks, such as Chinese ones."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from polyrep.runtime.errors import warn


def add_fallback_fonts(figure: Figure, known_to_lack: frozenset[str]) -> frozenset[str]:
    """Give each text the fonts that it needs. Returns the characters that no font has."""
    lacking = set[str]()
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        own = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        needed = _absent(own, frozenset(text.get_text()))
        families, left = _fonts_for(needed)
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        lacking |= left
    if new := "".join(sorted(lacking - known_to_lack)):
        warn(
            f"no installed font has {new[:20]!r}, so the chart shows boxes; install one that "
            "does, such as Noto Sans CJK for Chinese, Japanese and Korean"
        )
    return known_to_lack | lacking


def _absent(font: FT2Font, characters: frozenset[str]) -> frozenset[str]:
    return frozenset(c for c in characters if c.isprintable() and not font.get_char_index(ord(c)))


@cache
def _fonts_for(characters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """The families that cover most, one after another, and what they leave."""
    families = []
    while characters:
        choices = ((_absent(font, characters), font.family_name) for font in _installed())
        left, family = min(choices, key=lambda pair: len(pair[0]), default=(characters, ""))
        if left == characters:
            break
        families.append(family)
        characters = left
    return families, characters


def _installed() -> Iterator[FT2Font]:
    for path in _font_files():
        with suppress(OSError, RuntimeError):
            yield font_manager.get_font(path)


@cache
def _font_files() -> list[str]:
    """The upright fonts, with those that were installed since matplotlib listed them."""
    manager = font_manager.fontManager
    for path in {*font_manager.findSystemFonts()} - {entry.fname for entry in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps
            manager.addfont(path)
    # The Last Resort font has a box for every character.
    usable = (e for e in manager.ttflist if e.style == "normal" and "Last" not in e.name.split())
    ranked = sorted(usable, key=lambda entry: ("Mono" in entry.name, entry.name, entry.fname))
    return list(dict.fromkeys(entry.fname for entry in ranked))
