"""A problem as it was stated, and the checker: `Problem.cost` shares no code with the solvers."""

import math
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from stilllife.errors import InputError
from stilllife.runtime import files
from stilllife.wcsp.statement import (
    FORBIDDEN,
    MAX_COST,
    Cost,
    Names,
    Scope,
    Statement,
    Table,
    Tuples,
    Units,
    check_domains,
    check_scope,
)


class Problem:
    """Variables, each with the values 0 to its domain size - 1, and cost functions on them.

    A solution is an assignment whose total cost is finite, and below `upper_bound` if there is one.
    One that is read from a .cfn file may `maximize`, and must then be above that bound.
    """

    # Only a file sets these. They are on the class so that older pickles have them.
    _units = Units()
    _names: Names | None = None
    _file_stats: Mapping[str, object] = MappingProxyType({})  # how it was read, for `stats`

    def __init__(self, domains: Iterable[int], upper_bound: int | None = None) -> None:
        self._domains = _whole_numbers(domains, "the domain sizes")
        check_domains(self._domains)
        if upper_bound is not None:
            (upper_bound,) = _whole_numbers([upper_bound], "the upper bound")
        self._upper_bound = upper_bound
        self._functions: list[Table | Tuples] = []
        self._noun = "function"  # what the file that it came from calls them

    @property
    def domains(self) -> tuple[int, ...]:
        return self._domains

    @property
    def upper_bound(self) -> Cost | None:
        return None if self._upper_bound is None else self._units.stated(self._upper_bound)

    @property
    def maximize(self) -> bool:
        return self._units.maximize

    def add(self, scope: Iterable[int], costs: ArrayLike) -> None:
        """Add a function. `costs` has one axis per variable of the scope; `inf` forbids a tuple."""
        variables = self._scope(scope)
        try:
            table = np.asarray(costs)
        except ValueError:
            raise InputError("the costs must form a rectangular array") from None
        if table.shape != (shape := tuple(self._domains[v] for v in variables)):
            raise InputError(f"the scope {variables} needs a table of {shape}, got {table.shape}")
        if table.dtype.kind not in "biuf" or not isinstance(costs, np.ndarray) or any(self._units):
            # NumPy would round a large integer that is listed beside an infinity.
            exact = [self._kept(cost) for cost in np.asarray(costs, object).flat]
            if all(isinstance(cost, int) or cost == math.inf for cost in exact):
                table = np.array([min(cost, FORBIDDEN) for cost in exact], np.int64)
                self._functions.append(Table(variables, table))
                return
            table = np.array(exact, np.float64)
        finite = table != np.inf
        allowed = table[finite]
        for extreme in (allowed.min(initial=0), allowed.max(initial=0)):
            _cost(extreme.item())
        if table.dtype.kind == "f" and (allowed % 1).any():
            self._functions.append(Table(variables, table.astype(np.float64).ravel()))
        else:
            whole = np.full(table.shape, FORBIDDEN, np.int64)
            whole[finite] = allowed
            self._functions.append(Table(variables, whole.ravel()))

    def add_tuples(
        self, scope: Iterable[int], costs: Mapping[tuple[int, ...], Cost], default: Cost = 0
    ) -> None:
        """Add a function that lists only some tuples. A clause is one tuple with a cost."""
        variables, listed = self._scope(scope), {}
        sizes = [self._domains[v] for v in variables]
        for key, cost in costs.items():
            listed[_values(key, sizes, "a tuple")] = self._kept(cost)
        self._functions.append(Tuples(variables, self._kept(default), listed))

    def _kept(self, cost: object) -> Cost:
        """Check a cost that the user gave, and return it in the units in which it is kept."""
        return _cost(self._units.kept(_cost(cost))) if any(self._units) else _cost(cost)

    def _scope(self, scope: Iterable[int]) -> Scope:
        """Check a scope that the user gave, and return it as a tuple."""
        variables = _whole_numbers(scope, "a scope")
        check_scope(variables, len(self._domains))
        return variables

    def costs(self, assignment: Sequence[int]) -> list[Cost]:
        """Return what each function costs under an assignment, in the order of their adding."""
        return list(map(self._units.stated, self._evaluate(assignment)))

    def _evaluate(self, assignment: Sequence[int]) -> Iterator[Cost]:
        """Yield what each function costs under an assignment, in the units that are kept."""
        values = _values(assignment, self._domains, "an assignment")
        for function in self._functions:
            if isinstance(function, Tuples):
                chosen = tuple([values[v] for v in function.scope])
                yield function.costs.get(chosen, function.default)
            else:
                index = 0
                for v in function.scope:
                    index = index * self._domains[v] + values[v]
                cost = function.costs.item(index)
                yield math.inf if cost == FORBIDDEN else cost

    def cost(self, assignment: Sequence[int]) -> Cost:
        """Return the total cost of an assignment, or `inf` if it is not a solution."""
        return self._units.stated(self._total(assignment))

    def _total(self, assignment: Sequence[int]) -> Cost:
        """Return the same total in the units that are kept."""
        costs = list(self._evaluate(assignment))
        total = sum(costs) if all(isinstance(cost, int) for cost in costs) else math.fsum(costs)
        return total if self._upper_bound is None or total < self._upper_bound else math.inf

    def save(self, path: files.Name) -> None:
        """Write a .wcsp, .wcnf or .cfn file. An existing file is replaced whole or not at all."""
        from stilllife.wcsp.formats import WRITERS

        files.write_atomically(path, WRITERS[files.format_of(path, WRITERS)](statement_of(self)))

    def __repr__(self) -> str:
        return f"<Problem of {len(self._domains)} variables and {len(self._functions)} functions>"


def statement_of(problem: Problem) -> Statement:
    """Return a problem's parts, without copying them."""
    parts = problem._functions, problem._noun, problem._units, problem._names
    return Statement(problem._domains, problem._upper_bound, *parts)


def problem_of(stated: Statement) -> Problem:
    """Return the problem that has these parts, without copying them."""
    problem = Problem(stated.domains, stated.upper_bound)
    problem._functions, problem._noun = stated.functions, stated.noun
    problem._units, problem._names = stated.units, stated.names
    return problem


def _whole_numbers(numbers: Iterable[int], what: str) -> tuple[int, ...]:
    """Return the numbers as a tuple of `int`, or refuse them under the name `what`."""
    try:
        return tuple(map(operator.index, numbers))
    except TypeError:
        raise InputError(f"{what} must be whole numbers, got {numbers!r:.60}") from None


def _values(given: Iterable[int], sizes: Sequence[int], what: str) -> tuple[int, ...]:
    """Check that there is one value from each of these domains, and return them as a tuple."""
    values = _whole_numbers(given, what)
    if len(values) != len(sizes) or not all(0 <= a < d for a, d in zip(values, sizes, strict=True)):
        raise InputError(f"{what} needs one value from each variable's domain, got {values!s:.60}")
    return values


def _cost(cost: object) -> Cost:
    """Check a cost, and return it as an `int` if it is a whole number."""
    if isinstance(cost, Real | np.bool_):
        number = int(cost) if isinstance(cost, Integral) else float(cost)
        if number == math.inf:
            return number
        if abs(number) <= MAX_COST:
            return number if number % 1 else int(number)
    raise InputError(f"a cost must be inf, or a number within 2^61 of zero, got {cost!r:.60}")
