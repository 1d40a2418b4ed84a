"""The variants of model (1), and the way a tool declares those that it supports."""

from collections.abc import Callable, Collection
from functools import wraps
from typing import ParamSpec, TypeVar

from polyrep.problem.instance import Instance
from polyrep.problem.variants.dismounting import Dismounting
from polyrep.problem.variants.variant import Variant
from polyrep.runtime.arguments import checks_arguments, wrong_type
from polyrep.runtime.errors import InputError

__all__ = ["VARIANTS", "Dismounting", "Variant", "refuse_unsupported", "supports", "unsupported"]

VARIANTS: tuple[type[Variant], ...] = (Dismounting,)

P = ParamSpec("P")
T = TypeVar("T")

Supported = Collection[type[Variant]]


def unsupported(instance: Instance, supported: Supported) -> list[type[Variant]]:
    """The instance's variants that are not among `supported`."""
    return [kind for kind in VARIANTS if kind not in supported and kind.occurs_in(instance)]


def refuse_unsupported(instance: Instance, supported: Supported, tool: str) -> None:
    for kind in unsupported(instance, supported):
        raise InputError(f"{tool} does not cover {kind.name} ({' and '.join(kind.keys)})")


def supports(*supported: type[Variant]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Declare the variants that a public function handles. It then refuses all others by name.

    The rule applies to each argument that is an instance or has one, such as a schedule.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        tool = function.__qualname__.removesuffix(".__init__")
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        needs_instance = function.__annotations__.get("instance") is Instance

        @wraps(function)
        def refusing(*args: P.args, **kwargs: P.kwargs) -> T:
            for name, value in [*zip(names, args, strict=False), *kwargs.items()]:
                if name == "instance" and needs_instance and not isinstance(value, Instance):
                    raise wrong_type(function, name, "an Instance, as load() gives", value)
                if isinstance(instance := getattr(value, "instance", value), Instance):
                    refuse_unsupported(instance, supported, tool)
            return function(*args, **kwargs)

        refusing.__dict__["supported_variants"] = supported
        return checks_arguments(refusing)

    return decorate
