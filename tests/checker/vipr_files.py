"""Verdicts on the text of a VIPR file, ours and that of VIPR's own checker."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from polyrep import checker

HAS_VIPRCHK = shutil.which("viprchk") is not None


def without_comments(text):
    return "".join(line for line in text.splitlines(True) if not line.startswith("%"))


def fault_in(text):
    """Why the checker refuses the text, or None."""
    try:
        verdict = checker.verify_vipr(text)
    except checker.Unreadable as error:
        return str(error)
    return None if verdict.ok else verdict.reason


def viprchk_accepts(text):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "proof.vipr")).write_text(text)
        return subprocess.run(["viprchk", path], capture_output=True, check=False).returncode == 0


def accepted(text):
    """The verdict on a file that each checker at hand must accept."""
    verdict = checker.verify_vipr(text)
    assert verdict.ok, verdict.reason
    assert not HAS_VIPRCHK or viprchk_accepts(text)
    return verdict
