"""A verdict on each of the paper's claims, computed from the runs.

A claim says that `paper` beats a rival on IGD and on hypervolume. Each is put to a two-sided
Wilcoxon signed-rank test over the cases, and Holm's method corrects for the number of tests.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import wilcoxon

from benchmarks.contenders import ABLATIONS
from benchmarks.peers import PEERS
from benchmarks.study_runs import NAMES, Results
from shopwolf.solver.kernels.tables import Floats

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
        return f"{self.ahead} : {self.behind}, p = {self.p_value:.3f}"


def judge(results: Results) -> list[list[object]]:
    """A row for each claim: its words, the findings on IGD and hypervolume, and the verdict."""
    losses = np.array([results.igd, -results.hypervolume])
    means, spreads = losses.mean(axis=-1), losses.std(axis=-1)
    claims = {
        **{f"{name.removeprefix('no ')} helps": _lead(means, name) for name in ABLATIONS},
        **{f"IMOGWO beats {name}": _lead(means, name) for name in PEERS},
        **{f"IMOGWO varies less than {name}": _lead(spreads, name) for name in PEERS},
    }
    findings = _test(np.vstack(list(claims.values())))
    return [
        [claim[0].upper() + claim[1:], igd, hypervolume, verdict(igd.sign, hypervolume.sign)]
        for claim, igd, hypervolume in zip(claims, findings[::2], findings[1::2], strict=True)
    ]


def verdict(*signs: int) -> str:
    if min(signs) > 0:
        return "holds"
    if min(signs) < 0:
        return "mixed" if max(signs) > 0 else "does not hold: the reverse is found"
    return "holds on one measure" if max(signs) > 0 else "not confirmed: no significant difference"


def _lead(losses: Floats, rival: str) -> Floats:
    """By how much `paper` is better, by measure and case."""
    return losses[..., NAMES.index(rival)] - losses[..., NAMES.index("paper")]


def _test(leads: Floats) -> list[Finding]:
    p_values = holm(np.array([wilcoxon(lead).pvalue if lead.any() else 1.0 for lead in leads]))
    return [
        Finding(int((lead > 0).sum()), int((lead < 0).sum()), p_value, _signed_ranks(lead) > 0)
        for lead, p_value in zip(leads, p_values.tolist(), strict=True)
    ]


def _signed_ranks(lead: Floats) -> float:
    return float(np.sign(lead[np.argsort(np.abs(lead))]) @ np.arange(1, len(lead) + 1))


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    corrected = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)[np.argsort(order)]
