"""The paper's two-stage decoding: genes fix machines and base order, then each stage dispatches.

A free machine takes, of the batches that have reached it, the one it would complete first. The base
order breaks ties. The first stage has no stage before it to feed it, and keeps the base order;
otherwise the sequence would decide next to nothing.
"""

from typing import NamedTuple

import numpy as np

from shopwolf.solver.kernels.arrays import Indices, Ints, Records, signed, sort_by
from shopwolf.solver.kernels.compiling.compiler import inline, routine
from shopwolf.solver.kernels.flow import Flow, machines_of
from shopwolf.solver.kernels.paper.genes import Genome, Wolves
from shopwolf.solver.kernels.plan import head_of, link, tail_of
from shopwolf.solver.kernels.tables import Tables
from shopwolf.solver.kernels.timing import arrival, preparation, time_operation

_POSITION_BITS = 24
_UNDECODED = 2**_POSITION_BITS - 1


class Decoder(NamedTuple):
    """The plan of the wolf decoded last, and scratch space."""

    flow: Flow
    nodes: Records
    machine: Indices  # [stage, batch]
    position: Indices  # [stage, batch]: the base order
    next_operation: Indices  # [batch]
    ready: Ints  # [batch]: its arrival at the stage in hand
    arrivals: Indices  # the batches, by `ready`
    queue: Indices  # [machine, place]: its batches, by `ready`
    queue_length: Indices  # [machine]
    urgency: Ints  # [batch]: the least goes first


def new_decoder(flow: Flow, nodes: Records) -> Decoder:
    batches, machines = flow.duration.shape
    return Decoder(
        flow=flow,
        nodes=nodes.copy(),
        machine=np.zeros_like(flow.operation),
        position=np.full_like(flow.operation, _UNDECODED),
        next_operation=np.zeros(batches, np.uint32),
        ready=np.zeros(batches, np.int64),
        arrivals=np.zeros(batches + 1, np.uint32),
        queue=np.zeros((machines, batches), np.uint32),
        queue_length=np.zeros(machines, np.uint32),
        urgency=np.zeros(batches, np.int64),
    )


@inline
def _read_genes(genome: Genome, decoder: Decoder, sequence: Indices, option: Indices) -> int:
    """Fix machines and base order. Returns the first stage at which either has changed."""
    for batch in range(len(decoder.ready)):
        decoder.next_operation[batch] = genome.first_operation[batch]
    changed = unchanged = len(decoder.position)
    seen = np.uint64(0)
    for position, batch in enumerate(sequence):
        operation = decoder.next_operation[batch]
        decoder.next_operation[batch] += 1
        stage, machine = genome.stage[operation], genome.machine[option[operation]]
        is_same = decoder.position[stage, batch] == position
        is_same &= decoder.machine[stage, batch] == machine
        changed = min(changed, stage + is_same * unchanged)
        decoder.position[stage, batch] = position
        decoder.machine[stage, batch] = machine
        decoder.arrivals[seen] = batch
        seen += np.uint64(operation == genome.first_operation[batch])
    return changed


@inline
def _form_queues(tables: Tables, decoder: Decoder, stage: int, is_first: bool) -> None:
    flow, batches = decoder.flow, len(decoder.ready)
    for batch in range(batches):
        if flow.is_open[stage, batch]:
            decoder.ready[batch] = arrival(tables, decoder.nodes, flow.operation[stage, batch])
    sort_by(decoder.arrivals, batches, decoder.ready)
    for index in range(batches):
        batch = decoder.arrivals[index]
        if flow.is_open[stage, batch]:
            machine = decoder.machine[stage, batch]
            decoder.queue[machine, decoder.queue_length[machine]] = batch
            decoder.queue_length[machine] += 1
            work = 0 if is_first else flow.duration[batch, machine]
            decoder.urgency[batch] = (work << _POSITION_BITS) + decoder.position[stage, batch]


@inline
def _dispatch(tables: Tables, decoder: Decoder, stage: int, machine: int, is_first: bool) -> None:
    """Run a machine's queue. The batches that have arrived stay at its front, in any order."""
    queue, ready, nodes = decoder.queue[machine], decoder.ready, decoder.nodes
    operations, last = decoder.flow.operation[stage], head_of(tables, machine)
    nodes[last].behind = tail_of(tables, machine)
    nodes[tail_of(tables, machine)].ahead = last
    length = np.uint64(decoder.queue_length[machine])
    decoder.queue_length[machine] = 0
    for head in range(length):
        now = max(nodes[last].end, ready[queue[head]])
        best, least = head, 2**63 - 1
        for place in range(head, length):
            batch = queue[place]
            if ready[batch] > now:
                break
            urgency = decoder.urgency[batch]
            if not is_first:
                urgency += preparation(tables, machine, last, operations[batch]) << _POSITION_BITS
            best = place if urgency < least else best
            least = min(least, urgency)
        batch, queue[best] = queue[best], queue[head]
        op = signed(operations[batch])
        nodes[op].option = decoder.flow.option[batch, machine]
        link(nodes, op, last)
        time_operation(tables, nodes, op)
        last = op


@routine
def decode(tables: Tables, genome: Genome, decoder: Decoder, wolves: Wolves, wolf: int) -> None:
    """Stages before the first change keep their times, which makes VNS trials cheap."""
    changed = _read_genes(genome, decoder, wolves.sequence[wolf], wolves.option[wolf])
    for stage in range(changed, len(decoder.position)):
        is_first = stage == genome.first_stage
        _form_queues(tables, decoder, stage, is_first)
        for machine in machines_of(decoder.flow, stage):
            _dispatch(tables, decoder, stage, machine, is_first)
