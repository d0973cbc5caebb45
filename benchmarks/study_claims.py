"""A verdict on each of the paper's claims, computed from the runs.

A claim says that `paper` beats a rival on IGD and on hypervolume. Each is put to a two-sided
rank-sum test within the cases (van Elteren's), and Holm's method corrects for the number of tests.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import norm, rankdata

from benchmarks.contenders import ABLATIONS
from benchmarks.peers import PEERS
from benchmarks.study_runs import NAMES, Results
from shopwolf.solver.kernels.arrays import Floats

SIGNIFICANCE = 0.05


class Finding(NamedTuple):
    """Cases in which `paper` is ahead and behind, and the corrected p-value."""

    ahead: int
    behind: int
    p_value: float
    favours_paper: bool

    @property
    def sign(self) -> int:
        return (self.p_value < SIGNIFICANCE) * (1 if self.favours_paper else -1)

    def __str__(self) -> str:
        p_value = "< 0.001" if self.p_value < 0.001 else f"= {self.p_value:.3f}"
        return f"{self.ahead} : {self.behind}, p {p_value}"


def judge(results: Results) -> list[list[object]]:
    """A row for each claim: its words, the findings on IGD and hypervolume, and the verdict."""
    losses = np.array([results.igd, -results.hypervolume])
    spreads = np.abs(losses - np.median(losses, axis=-1, keepdims=True))
    claims = {
        **{f"IMOGWO beats itself with {name}": _pair(losses, name) for name in ABLATIONS},
        **{f"IMOGWO beats {name}": _pair(losses, name) for name in PEERS},
        **{f"IMOGWO varies less than {name}": _pair(spreads, name) for name in PEERS},
    }
    findings = _test(np.vstack(list(claims.values())))
    return [
        [claim, igd, hypervolume, verdict(igd.sign, hypervolume.sign)]
        for claim, igd, hypervolume in zip(claims, findings[::2], findings[1::2], strict=True)
    ]


def verdict(*signs: int) -> str:
    if min(signs) > 0:
        return "holds"
    if min(signs) < 0:
        return "mixed" if max(signs) > 0 else "does not hold: the reverse is found"
    return "holds on one measure" if max(signs) > 0 else "not confirmed: no significant difference"


def _pair(losses: Floats, rival: str) -> Floats:
    """By measure and case, the runs of `paper` followed by those of the rival."""
    return np.concatenate([losses[:, :, NAMES.index(name)] for name in ("paper", rival)], axis=-1)


def _test(pairs: Floats) -> list[Finding]:
    scores = np.array([van_elteren(pair) for pair in pairs])
    ours, theirs = (half.mean(axis=-1) for half in np.split(pairs, 2, axis=-1))
    ahead, behind = (ours < theirs).sum(axis=1), (ours > theirs).sum(axis=1)
    return list(map(Finding, ahead, behind, holm(2 * norm.sf(np.abs(scores))), scores < 0))


def van_elteren(pair: Floats) -> float:
    """The standard score of the first half's ranks, each case being ranked on its own."""
    size = pair.shape[1]
    ranks = rankdata(pair.round(9), axis=1) - (size + 1) / 2
    variance = (ranks**2).sum() * size / (4 * (size - 1))
    return float(ranks[:, : size // 2].sum() / np.sqrt(variance)) if variance else 0.0


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    corrected = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)[np.argsort(order)]
