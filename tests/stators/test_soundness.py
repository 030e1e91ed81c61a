"""The tests notice a break in any step of the argument in docs/explanation/stators-and-wcsp.md."""

import inspect
import sys
import textwrap

import numpy as np
import pytest
from helpers import control
from rotors import CROWD, agrees_with_brute_force, box_agrees_with_brute_force, random_question

import stilllife
from stilllife.stators import api, fitting, part, problem, relaxation, search

StatorProblem, Part, StatorRelaxation = (
    problem.StatorProblem,
    part.Part,
    relaxation.StatorRelaxation,
)
# A method, a piece of its source, and what takes its place.
MUTATIONS = {
    "a table allows too little": (
        StatorProblem.table,
        "self.default)",
        "self.default) & ~(1 << 0o170 | 1 << 0o470)",
    ),
    "deduction takes far cells as dead": (
        StatorProblem.deduce,
        "map(fixed.get, cells)",
        "[fixed.get(c, None if self.special.keys() & {c} else False) for c in cells]",
    ),
    "the plane has an edge": (
        StatorProblem.constraint,
        "self.may_live(cell)",
        "self.may_live(cell) and min(cell) >= 0",
    ),
    "a margin goes unnoticed": (StatorProblem.constraint, "confined = True", "pass"),
    "a core pays its greatest weight": (Part._take_core, "+= weight", "+= max(weight, 2)"),
    "a count is true too soon": (Part._load_count, "term.count, ", "term.count - 1, "),
    "a core loses a term unproved": (
        Part._improved,
        "else core\n",
        "else core[len(core) > 5 :]\n",
    ),
    "an orbit is charged in full twice": (StatorRelaxation._add_windows, "= len(", "= 2 * len("),
    "parts overlap": (StatorRelaxation._merged, "in parts:", "in ():"),
    "a motion is tested on cells alone": (
        StatorRelaxation._keep_symmetric,
        "moved == constraint_at(image(centre, motion))",
        "moved.variables == constraint_at(image(centre, motion)).variables",
    ),
    "a side is not to blame, untested": (fitting.Fitting._widened, "continue", "outcome = core"),
    "a column is skipped": (fitting.Fitting.smallest_boxes, "1 if side % 2", "2 if side % 2"),
    "only the first box is tried": (
        search.SmallestBox.run,
        "in boxes:",
        "in (boxes := boxes[:1]):",
    ),
    "marks hold in the rotor": (api.StatorJob._marked, " - self.rotor.cells", ""),
}


def mutate(monkeypatch, method, old, new):
    source, module, made = textwrap.dedent(inspect.getsource(method)), method.__module__, {}
    assert old in source
    exec(source.replace(old, new, 1), vars(sys.modules[module]), made)
    monkeypatch.setattr(f"{module}.{method.__qualname__}", made[method.__name__])


def chosen_cases_are_solved(folder):
    tight = stilllife.stator(CROWD, objective="box")
    boxed, free = (stilllife.stator(tight.pattern, margin=margin) for margin in (0, None))
    assert (tight.box, tight.stator, boxed.whole_plane, free.stator) == ((12, 12), 43, False, 42)
    # Its free cells are symmetric, and their windows are not.
    agrees_with_brute_force(random_question(2200), folder)
    # It has two smallest boxes. The brute force agrees, but takes 13 s.
    assert random_question(2806).solve(folder, objective="box").stator == 11


def trials(folder, boxes):
    """Checks that the unchanged search passes, here or in test_optima.py."""
    chosen_cases_are_solved(folder)
    for seed in range(60):
        if boxes:
            box_agrees_with_brute_force(random_question(2000 + seed), folder)
        else:
            agrees_with_brute_force(random_question(seed), folder)


@pytest.mark.parametrize("name", MUTATIONS)
def test_a_mutation_is_noticed(monkeypatch, tmp_path, name):
    mutate(monkeypatch, *MUTATIONS[name])
    boxes = MUTATIONS[name][0].__module__ in (fitting.__name__, search.__name__)
    with pytest.raises((AssertionError, KeyError, RuntimeError)):
        trials(tmp_path, boxes)


def test_a_change_that_changes_nothing_is_not(monkeypatch, tmp_path):
    for method, old, _ in MUTATIONS.values():
        mutate(monkeypatch, method, old, old)
    chosen_cases_are_solved(tmp_path)


def calls(monkeypatch, owner, name):
    found, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: found.append(given) or method(*given))
    return found


def test_the_images_of_cores_are_taken(monkeypatch):
    """The example has a half turn."""
    found, taken = (calls(monkeypatch, Part, name) for name in ("_take_with_images", "_take_core"))
    stilllife.stator(CROWD)
    assert len(taken) > 1.5 * len(found) > 0


def test_deduction_alone_settles_a_blinker(monkeypatch):
    assert stilllife.stator("xp2_318c").stats["windows"] > 0  # a beacon
    found = calls(monkeypatch, Part, "_take_core")
    assert (stilllife.stator("xp3_co9nas0san9oczgoldlo0oldlogz1047210127401").stator, found) == (
        24,
        [],
    )


def test_running_out_of_memory_in_a_merge_counts_no_bound_twice(monkeypatch):
    absorb = Part.absorb

    def failing(self, other):
        absorb(self, other)
        raise MemoryError

    search = object.__new__(StatorRelaxation)
    parts = [Part(control(), np.random.default_rng(0)) for _ in range(2)]
    search.parts, parts[0].bound, parts[1].bound = dict.fromkeys(parts), 3, 4
    monkeypatch.setattr(Part, "absorb", failing)
    with pytest.raises(MemoryError):
        search._merged(parts)
    assert sum(each.bound for each in search.parts) == 7


def test_a_margin_that_moves_the_centre_claims_nothing_of_the_whole_plane():
    toad = stilllife.Pattern([[0, 1, 1, 1], [1, 1, 1, 0]])
    assert stilllife.stator(toad, symmetry="D2|").status == "infeasible"
    moved = stilllife.stator(toad, symmetry="D2|", margin=(9, 30, 9, 9))
    assert (moved.status, moved.whole_plane) == ("optimal", False)
