"""The least cost of some windows that share variables, by core-guided search.

This is the OLL algorithm, as in wcsp/cores/oll.py. The cost is a sum of weighted *terms*, at first
one for each variable. A *core* is a set of terms of which one must be true. Its least weight then
moves from each of them to the lower bound, and the new terms "at least 2 of them", "at least 3" and
so on make up the difference. So in every model, at all times,

    cost >= lower + the weights of the terms that are true.

Unlike that search, this one takes more windows and variables as it goes, and can take over another
part. Both keep the inequality: a core of some windows is a core of more, a new variable adds its
weight to both sides, and the inequalities of parts with no common variable add up.
"""

from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from random import Random
from statistics import median_low

from stilllife.runtime.control import Control
from stilllife.stators.formula import WindowClauses
from stilllife.stators.geometry import Cell, Symmetry
from stilllife.stators.problem import Constraint
from stilllife.wcsp.cores.oll import Totalizer

# Each try at leaving a term out of a core gets this share of the part's work so far, within these
# limits. Most parts are easy, and are done sooner with cores that are not the smallest.
SHRINK_SHARE, MIN_SHRINK_WORK, MAX_SHRINK_WORK = 1 / 300, 5000, 300_000
MIN_MOVE_WORK = 900_000  # for each try at a core nearer to its own middle
# The first cores decide how hard the last are, by a factor of 10 or more. So a part starts again
# when one core takes this much work, and a third of all in that attempt. Each time it waits longer.
FIRST_PATIENCE, PATIENCE_GROWTH = 130_000_000, 1.15


@dataclass(eq=False, slots=True)
class Term:
    """A statement that costs `weight` if it is true: a variable is live, or a core has more."""

    weight: int
    place: Cell  # the variable, or the middle of the core
    in_known: bool  # whether it was true in the best model known when it was made
    core: "Core | None" = None  # it says that at least `count` of this core's terms are true
    count: int = 0
    literal: int = -1  # in the part's current formula


@dataclass(eq=False, slots=True)
class Core:
    """Terms of which one is true, and the later terms that count how many more are."""

    terms: list[Term]
    weight: int
    counts: list[Term] = field(default_factory=list)  # at least 2, at least 3, and so on
    totalizer: Totalizer | None = None  # in the part's current formula
    images: dict[int, "Core | None"] = field(default_factory=dict)  # by motion, once looked for


class Part:
    """Some constraints, and a lower bound on the cost of their variables."""

    def __init__(self, control: Control, random: Random) -> None:
        self.control, self.random = control, random
        self.constraints: list[Constraint] = []
        self.weights: dict[Cell, int] = {}  # of each variable: the cells in its orbit
        self.bound = 0  # the best of all attempts
        self.infeasible = False
        self.optimum: Set[Cell] | None = None  # the live variables of a model that costs `bound`
        self.work, self.attempts = 0, 0
        self._begin_attempt()

    def _begin_attempt(self) -> None:
        """Forget every core."""
        self.attempts += 1
        self._lower = 0
        self._attempt_work = self._last_core_at = 0  # the attempt's work, now and at its last core
        self._terms: dict[Cell, Term] = {}  # of the variables
        self._cores: list[Core] = []  # each comes after those whose counts it holds
        self._waiting: list[Core] = []  # whose counts are not yet terms
        self._by_terms: dict[frozenset[Term | None], Core] = {}
        self.release()

    def release(self) -> None:
        """Free the solver. If it is needed again, it is rebuilt from the constraints and cores."""
        self._formula: WindowClauses | None = None
        self._loaded_constraints = self._loaded_cores = 0  # how many of each the formula has
        self._costly: dict[int, Term] = {}  # the terms with weight left, by their literals

    def absorb(self, other: "Part") -> None:
        """Take over the constraints and cores of a part that shares no variable with this one."""
        self.constraints += other.constraints
        self.weights |= other.weights
        self.bound += other.bound
        self.work += other.work
        self._lower += other._lower
        self._terms |= other._terms
        self._cores += other._cores
        self._waiting += other._waiting
        self._by_terms |= other._by_terms

    def cost(self, live: Iterable[Cell]) -> int:
        return sum(map(self.weights.__getitem__, live))

    def search(self, work: int, known: Set[Cell] | None, symmetry: Symmetry) -> Set[Cell] | None:
        """Raise the bound with about this much work. Return a model's live variables, if one comes.

        That is the `known` model, once the bound has reached its cost. Any other costs more than
        the bound only if some cores were still waiting. `symmetry` must map the constraints
        onto themselves.
        """
        known_cost, end = None if known is None else self.cost(known), self.work + work
        if self.bound == known_cost:
            return known
        if self._is_stuck():
            self._begin_attempt()
        formula = self._formula = self._formula or WindowClauses(self.control)
        self._load(formula, known or set())
        while self.bound != known_cost and self.work < end:
            # The newest terms are the likeliest to be in a core.
            false = list(reversed(self._costly))
            if self.attempts > 1:
                self.random.shuffle(false)
            outcome = formula.solve(false, end - self.work)
            self._charge(formula)
            if outcome is True:
                model = formula.model()
                self._end_round(formula)
                return model
            if outcome is not None:
                if not (core := self._improved(formula, outcome)):
                    self.infeasible = True
                    return None
                self._take_with_images([self._costly[literal] for literal in core], symmetry)
                self._charge(formula)
                self._last_core_at = self._attempt_work
        return known if self.bound == known_cost else None

    def _is_stuck(self) -> bool:
        patience = FIRST_PATIENCE * PATIENCE_GROWTH ** (self.attempts - 1)
        return self._attempt_work - self._last_core_at > max(patience, self._attempt_work / 3)

    def _charge(self, formula: WindowClauses) -> None:
        work = formula.take_work()
        self.work += work
        self._attempt_work += work

    def _load(self, formula: WindowClauses, known: Set[Cell]) -> None:
        """Give the formula the constraints and cores that it does not have yet."""
        loaded = len(formula.literals)
        formula.require(self.constraints[self._loaded_constraints :])
        for variable, literal in list(formula.literals.items())[loaded:]:
            if variable not in self._terms:
                self._terms[variable] = Term(self.weights[variable], variable, variable in known)
            self._assign(self._terms[variable], literal)
        for core in self._cores[self._loaded_cores :]:
            self._load_core(formula, core)
        self._loaded_constraints, self._loaded_cores = len(self.constraints), len(self._cores)

    def _load_core(self, formula: WindowClauses, core: Core) -> None:
        literals = [term.literal for term in core.terms]
        formula.add(literals)  # this follows from the windows, but may be hard to see again
        core.totalizer = Totalizer(literals)
        for term in core.counts:
            self._load_count(formula, term)

    def _load_count(self, formula: WindowClauses, term: Term) -> None:
        assert term.core is not None
        assert term.core.totalizer is not None
        self._assign(term, term.core.totalizer.at_least(term.count, formula))

    def _assign(self, term: Term, literal: int) -> None:
        term.literal = literal
        if term.weight:
            self._costly[literal] = term

    def _improved(self, formula: WindowClauses, core: list[int]) -> list[int]:
        """Return a core that is small, and lies close together. The solver confirms every step.

        A core that strays takes cells that its neighbours need. Their later cores must then hold
        its count, and proving those means solving both regions at once.
        """
        if len(core) < 2:
            return core
        effort = int(min(max(SHRINK_SHARE * self.work, MIN_SHRINK_WORK), MAX_SHRINK_WORK))
        costly = self._costly
        x, y = _middle([costly[literal] for literal in core])

        def distance(literal: int) -> int:
            place = costly[literal].place
            return (place[0] - x) ** 2 + (place[1] - y) ** 2

        def shrunk(core: list[int]) -> list[int]:
            # If the known model is optimal, the cores of a short proof have one true term each.
            for literal in sorted(
                core, key=lambda k: (costly[k].in_known, distance(k)), reverse=True
            ):
                if len(core) > 1 and literal in core:
                    outcome = formula.solve([other for other in core if other != literal], effort)
                    core = outcome if isinstance(outcome, list) else core
            return core

        core = shrunk(core)
        if effort < MAX_SHRINK_WORK or len(core) < 2:
            return core
        # Look among all the terms that are nearer than its farthest quarter, eighth, and so on.
        x, y = _middle([costly[literal] for literal in core])
        first, share = core, 4
        work = max(MIN_MOVE_WORK, self._attempt_work - self._last_core_at)
        while dropped := len(core) // share:
            reach = sorted(map(distance, core))[-dropped]
            outcome = formula.solve([each for each in costly if distance(each) < reach], work)
            core, share = (outcome, share) if isinstance(outcome, list) else (core, 2 * share)
        return core if core is first else shrunk(core)

    def _take_with_images(self, terms: list[Term], symmetry: Symmetry) -> None:
        """Take a core, and each of its images whose terms exist and still have weight.

        The symmetry maps the constraints onto themselves, and so models to models. If a model had
        no true term in a core's image, the model that maps to it would have none in the core.
        """
        self._take_core(terms)
        for motion in sorted(symmetry.motions - {0}):
            images = [self._image(term, symmetry, motion) for term in terms]
            if len(costly := [term for term in images if term and term.weight]) == len(terms):
                self._take_core(costly)

    def _image(self, term: Term, symmetry: Symmetry, motion: int) -> Term | None:
        """Return the term that says of the moved cells what this one says, if there is one."""
        if term.core is None:
            return self._terms[symmetry.image(term.place, motion)]
        images = term.core.images
        if motion not in images:
            moved = frozenset(self._image(each, symmetry, motion) for each in term.core.terms)
            images[motion] = self._by_terms.get(moved)
        counts = image.counts if (image := images[motion]) else []
        return next((each for each in counts if each.count == term.count), None)

    def _take_core(self, terms: list[Term]) -> None:
        """Move a core's least weight from its terms to the bound."""
        weight = min(term.weight for term in terms)
        for term in terms:
            term.weight -= weight
            if not term.weight:
                del self._costly[term.literal]
        core = self._by_terms[frozenset(terms)] = Core(_neighbours_together(terms), weight)
        self._waiting.append(core)
        self._lower += weight
        self.bound = max(self.bound, self._lower)

    def _end_round(self, formula: WindowClauses) -> None:
        """Now that there is a model, make the terms for the rest of each new core's cost.

        They have waited so that disjoint cores were found first. "At least k + 1" is false while
        "at least k" is, so it is made only once that one has been in a core.
        """
        for core in self._waiting:
            self._load_core(formula, core)
            self._cores.append(core)
            held = [term.core for term in core.terms if term.core and term is term.core.counts[-1]]
            for each in (core, *held):
                if (count := len(each.counts) + 2) <= len(each.terms):
                    true = sum(term.in_known for term in each.terms) >= count
                    each.counts.append(Term(each.weight, _middle(each.terms), true, each, count))
                    self._load_count(formula, each.counts[-1])
        self._waiting, self._loaded_cores = [], len(self._cores)


def _middle(terms: list[Term]) -> Cell:
    xs, ys = zip(*(term.place for term in terms), strict=True)
    return median_low(xs), median_low(ys)


def _neighbours_together(terms: list[Term]) -> list[Term]:
    """Order terms so that each half, and each half of that, lies close together.

    A totalizer counts by halves, and the count of a small region makes for useful learnt clauses.
    """
    if len(terms) < 3:
        return terms
    xs, ys = zip(*(term.place for term in terms), strict=True)
    axis = max(ys) - min(ys) > max(xs) - min(xs)
    terms, half = sorted(terms, key=lambda term: term.place[axis]), len(terms) // 2
    return _neighbours_together(terms[:half]) + _neighbours_together(terms[half:])
