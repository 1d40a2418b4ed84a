"""Turns the crash that an argument of the wrong type causes into an error that names it.

Arguments are held against their annotations only after a crash. So a call that works pays
nothing, and any object that behaves like the annotated type is accepted.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from types import SimpleNamespace
from typing import Any, ParamSpec, TypeVar, get_type_hints

from polyrep.runtime.errors import InputError, PolyrepError

P = ParamSpec("P")
T = TypeVar("T")


def checks_arguments(function: Callable[P, T]) -> Callable[P, T]:
    """Decorate a public function, or the `__init__` or a method of a public class."""

    @wraps(function)
    def checking(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return function(*args, **kwargs)
        except (AttributeError, TypeError, ValueError, LookupError) as crash:
            if not isinstance(crash, PolyrepError) and (fault := _fault(function, args, kwargs)):
                raise fault from None
            raise

    return checking


def wrong_type(function: Callable[..., Any], name: str, expected: str, value: object) -> InputError:
    import reprlib

    title = function.__qualname__.removesuffix(".__init__")
    return InputError(f"{title}: {name} must be {expected}, not {reprlib.repr(value)}")


def _fault(
    function: Callable[..., Any], args: tuple[object, ...], kwargs: Mapping[str, object]
) -> InputError | None:
    import inspect
    import re

    import typeguard

    signature = inspect.signature(function)
    try:
        given = signature.bind(*args, **kwargs).arguments
    except TypeError:
        return None  # Python's own message names the missing or surplus argument
    for name, value in given.items():
        parameter = signature.parameters[name]
        if parameter.annotation is parameter.empty or parameter.kind is parameter.VAR_KEYWORD:
            continue
        annotated = SimpleNamespace(__annotations__={name: parameter.annotation})
        try:
            expected = get_type_hints(annotated, inspect.unwrap(function).__globals__)[name]
            every_item = typeguard.CollectionCheckStrategy.ALL_ITEMS
            typeguard.check_type(value, expected, collection_check_strategy=every_item)
        except NameError:
            continue  # a type that only the type checker imports
        except typeguard.TypeCheckError:
            text = re.sub(r"(\w+\.)+", "", inspect.formatannotation(expected))
            return wrong_type(function, name, f"of type {text}", value)
    return None
