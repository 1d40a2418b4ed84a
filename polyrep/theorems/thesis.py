"""Propositions 20 and 21 of Svensson (2007), Paper A, on its inequality (12)."""

from polyrep.cuts.derivation import Derivation
from polyrep.faces.face import Face
from polyrep.polytope.claims import check
from polyrep.problem.instance import Instance


def thesis_derivation() -> Derivation:
    """Proposition 20: half of all three windows and of the linking rows at steps 1 and 4.

    Returns
    -------
    Derivation
        It rounds to the thesis's inequality (12).

    Examples
    --------
    >>> print(thesis_derivation().inequality)
    z[1] + x[1,2] + x[1,3] + x[2,2] + x[2,3] + z[4] >= 2
    """
    windows = ["window[1,1]", "window[1,2]", "window[2,1]"]
    linking = [f"link[{i},{t}]" for t in (1, 4) for i in (1, 2)]
    return Derivation(Instance(lives=[3, 4], horizon=4), dict.fromkeys(windows + linking, "1/2"))


def thesis_face() -> Face:
    """Proposition 21: the thesis's inequality (12) is a facet.

    Returns
    -------
    Face
        Its verdict and certificate.

    Examples
    --------
    >>> thesis_face().verdict
    'facet'
    """
    derivation = thesis_derivation()
    return check(derivation.instance, derivation.inequality)
