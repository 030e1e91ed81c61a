"""`read` and `solve`: run a method within its limits, and check the answer against the problem."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple, Unpack

from stilllife.errors import InputError, Interrupted, warn
from stilllife.runtime import files, memory
from stilllife.runtime.control import Control
from stilllife.runtime.findings import Findings
from stilllife.runtime.status import Status
from stilllife.runtime.supervisor import Reason, conclude, supervise
from stilllife.wcsp import formats, methods
from stilllife.wcsp.network import Network, normalise
from stilllife.wcsp.options import NetworkKeywords, NetworkOptions
from stilllife.wcsp.problem import Problem, problem_of
from stilllife.wcsp.result import Progress, Result
from stilllife.wcsp.statement import Cost

Callback = Callable[[Progress], object]

METHODS = {"auto": methods.auto, "search": methods.search, "be": methods.be}
TOLERANCE = 1e-9  # fractional costs are optimal when proved within this share of their terms


def read(path: files.Name, evidence: files.Name | None = None) -> Problem:
    """Read a .wcsp, .cfn, .cnf, .wcnf, .uai or .LG file, even compressed; "-" is standard input.

    The evidence for NAME.uai is NAME.uai.evid or NAME.evid if there is one, unless one is named.
    A result's `stats` name the `evidence`, and under `reading` any choice that the reader made.
    """
    statement, notes, evidence = formats.read(path, evidence)
    problem, told = problem_of(statement), {"reading": notes, "evidence": evidence}
    problem._file_stats = {name: value for name, value in told.items() if value}
    return problem


def solve(
    problem: Problem, *, progress: Callback | None = None, **options: Unpack[NetworkKeywords]
) -> Result:
    """Find an assignment of least cost, and prove that none costs less.

    `progress` is called about ten times a second, on the calling thread. The options are those of
    the command line:

    - `method`: "auto", "search" or "be"
    - for "search": `bound` ("nc", "dac", "fdac" or "edac"), `eliminate` (a degree, or "off") and
      `components` (True to search independent ones apart)
    - for "be": `i_bound`, the most variables in a mini-bucket
    - `time_limit`, `memory_limit`, `threads` and `seed`, as for `stilllife.solve`

    Raises `InputError` for a bad argument, and `Interrupted`, with the result so far, on Ctrl-C.
    """
    return run(problem, NetworkOptions(**options), progress)


class Attempt(NamedTuple):
    """A problem at one scale, and what is known of it there."""

    problem: Problem
    network: Network
    findings: Findings

    def checked(self) -> tuple[Status, Cost | None, Cost | None]:
        """Return the status, the cost as the checker adds it up, and the bound."""
        problem, network, findings = self
        bound = network.bound(findings.lower_bound)
        if findings.solution is None or findings.cost is None:
            return findings.status, None, None if findings.infeasible else bound
        cost, claimed = problem._total(findings.solution.tolist()), network.original(findings.cost)
        slack = network.error(findings.cost)
        if cost == math.inf or cost < claimed - slack or cost > claimed + slack + network.rounding:
            raise RuntimeError(f"the checker says {cost} where the solver says {claimed}")
        # Past the tolerance, rounding may have hidden a better assignment.
        if findings.status == "optimal" and (network.exact or cost - bound <= self.tolerance()):
            return "optimal", cost, cost
        return "feasible", cost, min(bound, cost)

    def tolerance(self) -> float:
        """Return how far the bound may lie below a fractional cost that is called optimal."""
        assert self.findings.solution is not None
        terms = self.problem._evaluate(self.findings.solution.tolist())
        return TOLERANCE * max(self.network.grain, sum(map(abs, terms)))

    def refined(self) -> "Attempt | None":
        """Return an attempt at a finer scale, if huge costs that made this one coarse can go."""
        problem, network, findings = self
        if network.exact or findings.solution is None or findings.cost is None:
            return None
        if self.checked()[0] == "optimal" or 2 * network.rounding <= self.tolerance():
            return None
        # An entry that alone costs more than the best assignment is in no better one.
        ceiling = math.ldexp(findings.cost, -network.bits) + network.rounding
        finer = normalise(problem, 2 * ceiling)
        if finer.bits <= network.bits:
            return None
        fresh = Findings(stats=findings.stats)
        fresh.offer(finer.cost(findings.solution.tolist()), findings.solution)
        bound = findings.lower_bound << finer.bits - network.bits  # less what rounding takes off
        finer.prove(fresh, max(0, bound - len(finer.functions)), findings.reason)
        return Attempt(problem, finer, fresh)


def run(problem: Problem, options: NetworkOptions, progress: Callback | None) -> Result:
    """Do as `solve` does, with options that are already checked."""
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, such as read() returns, got {problem!r:.60}")
    started = time.monotonic()
    attempt = Attempt(problem, normalise(problem), Findings())
    control, method, stated = Control.within(options), options.chosen_method, problem._units.stated
    if cause := memory.no_room(options.memory_limit_bytes):
        warn(cause)
    attempt.network.begin(attempt.findings)
    stopped: Reason | None = "interrupt"  # until the supervisor has returned

    def engine() -> None:
        nonlocal attempt
        if attempt.findings.infeasible:
            attempt.findings.count = 0 if method == "be" else None
            return
        METHODS[method](attempt.network, options, control, attempt.findings)
        while finer := attempt.refined():
            attempt = finer
            METHODS[method](attempt.network, options, control, attempt.findings)

    def tick() -> None:
        _, network, findings = attempt
        if progress is not None:
            progress(
                Progress(
                    cost=None if findings.cost is None else stated(network.original(findings.cost)),
                    bound=stated(network.bound(findings.lower_bound)),
                    seconds=time.monotonic() - started,
                    stage=findings.stage,
                    fraction=findings.fraction,
                )
            )

    def search() -> None:
        nonlocal stopped
        stopped = supervise(engine, control, options.deadline(started), tick)

    def checked_result() -> Result:
        (status, cost, bound), findings = attempt.checked(), attempt.findings
        assignment = None if findings.solution is None else findings.solution.tolist()
        named = None
        if (names := problem._names) and assignment is not None:
            named = {names.variable(v): names.value(v, value) for v, value in enumerate(assignment)}
        stats = {"stopped": stopped, "proof": findings.reason, **control.stats, **findings.stats}
        return Result(
            status=status,
            cost=None if cost is None else stated(cost),
            bound=None if bound is None else stated(bound),
            assignment=assignment,
            method=method,
            seconds=time.monotonic() - started,
            stats={**stats, **problem._file_stats},
            count=findings.count,
            maximize=problem.maximize,
            named=named,
        )

    result, interrupted = conclude(search, checked_result)
    if interrupted or stopped == "interrupt":
        raise Interrupted(result)
    return result
