"""Stored instances and certificates with variants keep opening."""

from pathlib import Path

import pytest

import polyrep as pr

FOLDER = Path(__file__).parent / "version-2"


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("facet", "facet: "),
        ("valid", "valid: its face has dimension -1"),
        ("rows", "valid: its face has dimension 14 in a polytope of dimension 18"),
        ("invalid", "invalid: "),
        ("empty", "valid: the polytope is empty"),
        ("derived", "valid: a Chvátal-Gomory derivation of rank 1"),
    ],
)
def test_a_stored_certificate_is_verified(name, reason):
    verdict = pr.verify(FOLDER / f"certificate-{name}.json")
    assert verdict.ok
    assert verdict.reason.startswith(reason)


@pytest.mark.parametrize("name", ["instance.toml", "instance.json"])
def test_a_stored_instance_opens_whole(name):
    assert pr.load(FOLDER / name) == pr.Instance(
        lives=[3, 4],
        horizon=6,
        closed_steps=3,
        fixed_steps=5,
        final_life=2,
        constraints=["x[*,t] <= 1", "z[*] = 4"],
    )
