"""The part of an iteration that evaluates plans: the offspring, then VNS on the leaders.

It is counted in turns of one evaluation, so that a budget can end after any of them. A turn below
ALPHA scores the contender in that place; the later ones are the leaders' trials.
"""

from shopwolf.solver.kernels.archive import CHAMPION, OBJECTIVES, Archive, offer
from shopwolf.solver.kernels.arrays import Floats, signed
from shopwolf.solver.kernels.compiling.compiler import kernel, routine
from shopwolf.solver.kernels.compiling.references import by_reference
from shopwolf.solver.kernels.paper.decoder import Decoder, decode
from shopwolf.solver.kernels.paper.genes import Genome, Wolves, copy_wolf
from shopwolf.solver.kernels.paper.neighbours import NEIGHBOURHOODS, Vns, step_aside
from shopwolf.solver.kernels.paper.pack import ALPHA, ARCHIVED, LEADERS, TRIAL, Pack, take_over
from shopwolf.solver.kernels.paper.selection import covers
from shopwolf.solver.kernels.rng import Rng
from shopwolf.solver.kernels.score import MEASURES, Score, score
from shopwolf.solver.kernels.tables import Tables

VNS_TRIALS = 10  # for each leader and iteration; the paper does not give its number
TURNS = ALPHA + LEADERS * VNS_TRIALS


@routine
def _record(
    wolves: Wolves, scores: Floats, wolf: int, measured: Score, archived: Floats, slot: int
) -> None:
    """Note a wolf's score, and keep its genes beside each slot of the archive that it took."""
    for objective in range(OBJECTIVES):
        scores[wolf, objective] = measured[objective]
    if slot:
        take_over(wolves, scores, wolf, ARCHIVED + slot)
    for index in range(MEASURES):
        if measured[index] != archived[CHAMPION, index]:
            return
    take_over(wolves, scores, wolf, signed(ARCHIVED + CHAMPION))


@kernel
def assess(
    tables: Tables,
    genome: Genome,
    decoder: Decoder,
    pack: Pack,
    archive: Archive,
    vns: Vns,
    rng: Rng,
    first_turn: int,
    end_turn: int,
) -> None:
    """A trial that dominates its leader replaces it. Any other sends VNS to the next move."""
    tables, decoder, archive = by_reference(tables), by_reference(decoder), by_reference(archive)
    wolves, scores, contenders = pack
    for turn in range(first_turn, end_turn):
        leader, trial = divmod(turn - ALPHA, VNS_TRIALS)
        wolf = contender = signed(contenders[turn if turn < ALPHA else ALPHA + leader])
        if turn >= ALPHA:
            wolf = signed(TRIAL)
            if trial == 0:
                vns.neighbourhood[0] = 0
            copy_wolf(wolves, contender, wolf)
            step_aside(genome, wolves.option[wolf], vns, rng)
        decode(tables, genome, decoder, wolves, wolf)
        measured = score(tables, decoder.nodes)
        slot = offer(archive, decoder.nodes, measured)
        _record(wolves, scores, wolf, measured, archive.scores, slot)
        if covers(scores, wolf, contender) and not covers(scores, contender, wolf):
            take_over(wolves, scores, wolf, contender)
        else:
            vns.neighbourhood[0] = (vns.neighbourhood[0] + 1) % NEIGHBOURHOODS
