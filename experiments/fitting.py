"""Fitting: the worked example's records, the thesis's Papers B and C, and speed."""

import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np

import polyrep as pr
from experiments.harness import DOCS, FIGURES, measure, ratio, table
from polyrep.report.fits import fit_page
from polyrep.report.layout import rounded
from polyrep.runtime.storage import write_atomically

EXAMPLES = DOCS / "examples"
PUMP_LIVES = {"seal": (1.6, 18), "bearing": (3.2, 36), "impeller": (2.5, 70)}


def pump_records() -> str:
    """Synthetic: twelve pumps over 72 months, each part replaced when it fails."""
    random, lines = np.random.default_rng(1), ["part,time,failed"]
    for part, (shape, scale) in PUMP_LIVES.items():
        for _ in range(12):
            left = 72.0
            while (life := max(0.1, round(scale * random.weibull(shape), 1))) < left:
                lines.append(f"{part},{life},yes")
                left -= life
            lines.append(f"{part},{left:.1f},no")
    write_atomically(EXAMPLES / "records.csv", "\n".join(lines) + "\n")
    found = pr.fit(pr.load_records(EXAMPLES / "records.csv"))
    found.plot(FIGURES / "fit.png")
    return f"```\n{fit_page(found).sections[0].text()}\n```"


def crack_forecasts() -> str:
    cracks = pr.load_inspections(EXAMPLES / "nozzles.csv")
    cracks["No4"].pop()  # the figure stops at 800 hours
    track = pr.track_crack(cracks, "No4", limit=30, profile=True, noise=1)
    track.plot(FIGURES / "cracks.png")

    def summary(forecast: pr.Forecast) -> str:
        low, middle, high = (rounded(forecast.quantile(share), 3) for share in (0.05, 0.5, 0.95))
        return f"{middle} ({low} to {high}){', tail cut off' * forecast.is_truncated}"

    pairs = zip(track.updates[::2], track.updates[1::2], strict=True)
    rows = ([f"{time:g}", summary(one), summary(other)] for (time, one), (_, other) in pairs)
    return table(["inspected to", "plug-in", "profile likelihood"], rows)


@cache
def _sample(count: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.default_rng(count)
    lives, ends = 1000 * random.weibull(2.5, count), random.uniform(0, 2500, count)
    return np.minimum(lives, ends), lives <= ends


def _ours(count: int) -> float:
    return pr.fit(pr.Records(*_sample(count))).shape


def _from_file(path: Path) -> float:
    return fit_page(pr.fit(pr.load_records(path))).data["shape"]


def _scipy(count: int) -> float:
    from scipy import stats

    times, failed = _sample(count)
    data = stats.CensoredData.right_censored(times, ~failed)
    return stats.weibull_min.fit(data, 1.5, floc=0, scale=times.mean())[0]


def _warm_up(count: int) -> None:
    _sample(count), _ours(100), _scipy(100)


def fit_speed() -> str:
    def row(count: int, folder: str) -> list[object]:
        path, warm_up = Path(folder) / "records.csv", partial(_warm_up, count)
        np.savetxt(
            path, np.column_stack(_sample(count)), "%.8g,%d", header="time,failed", comments=""
        )
        works = partial(_ours, count), partial(_scipy, count), partial(_from_file, path)
        ours, peer, whole = (measure(work, 300, warm_up) for work in works)
        assert abs(ours.value / peer.value - 1) < 1e-3 > abs(whole.value / ours.value - 1)
        return [count, ours, ours.memory, peer, ratio([peer], ours), whole, whole.memory]

    header = [
        "records",
        "`fit`",
        "memory",
        "scipy",
        "ratio",
        "from a file, every estimate",
        "memory",
    ]
    with tempfile.TemporaryDirectory() as folder:
        return table(header, (row(count, folder) for count in (10**4, 10**5, 10**6)))


EXPERIMENTS = [pump_records, crack_forecasts, fit_speed]
