"""The checker's answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    """The checker's answer. It is true if `ok` is.

    Attributes
    ----------
    ok
        Whether the evidence proves the claim. The claim may be that the inequality is invalid.
    inequality
        The text in the certificate. For a VIPR file, the range that it claims.
    reason
        What was proved if `ok`, and what is wrong if not.
    instance
        The instance as the checker understood it.
    understood
        The inequality as the checker understood it: in coprime integers, with all variables on
        the left. None if it has a variable that the instance lacks. For a VIPR file, the whole
        objective with its lower bound, in the file's numbers.
    bounds
        For a VIPR file, the ends of the claimed range as text, such as `("23/2", "inf")`.

    Examples
    --------
    >>> import polyrep as pr
    >>> verdict = pr.check(pr.Instance(lives=[3], horizon=4), "z[4] <= 1").certificate.verify()
    >>> verdict.ok, verdict.instance, verdict.understood
    (True, 'horizon 4; lives 3; no dismounting', '- z[4] >= -1')
    """

    ok: bool
    inequality: str
    reason: str
    instance: str = ""
    understood: str | None = None
    bounds: tuple[str, str] | None = None

    def __bool__(self) -> bool:
        return self.ok
