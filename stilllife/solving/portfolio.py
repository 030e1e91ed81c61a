"""The one table of which tools a Life puzzle gets, and with what share of the work.

A row's `applies`, `share` and `delay` read the puzzle's `Traits`, and their numbers are in
`tuning.py`. Of tools whose clocks are equal, the one higher in the table goes first. A tool's
module is imported at its first turn. docs/explanation/architecture.md shows how to add one.
"""

from stilllife.life import symmetry
from stilllife.solving.context import PortfolioRow
from stilllife.solving.traits import Traits


def _sweep_share(traits: Traits) -> float:
    if traits.is_long:
        return traits.tuning.long_sweep_share
    return traits.tuning.sweep_share


def _halves_share(traits: Traits) -> float:
    return traits.tuning.halves_share if traits.is_long else traits.tuning.short_halves_share


def _halves_delay(traits: Traits) -> int:
    return 0 if traits.is_long else traits.tuning.halves_head_start


def _dive_share(traits: Traits) -> float:
    tuning = traits.tuning
    return tuning.swept_dive_share if traits.sweeps_from_the_start else tuning.dive_share


def _ring_share(traits: Traits) -> float:
    dives_are_quick = traits.is_short_ring and traits.puzzle.area <= traits.tuning.quick_dive_area
    return 1 if dives_are_quick else traits.tuning.large_ring_share


def _after_parts(traits: Traits) -> int:
    return traits.tuning.scattered_head_start if traits.uses_parts else 0


def _after_head_start(traits: Traits) -> int:
    """Return the work that the tools which usually settle such a board get to themselves."""
    if traits.is_long:
        return traits.tuning.long_head_start
    return max(traits.tuning.head_start * traits.sweeps_from_the_start, _after_parts(traits))


def _sweep_delay(traits: Traits) -> int:
    return _after_head_start(traits) if traits.is_long else _after_parts(traits)


def _dive_delay(traits: Traits) -> int:
    """Return a delay that lets the ring and the subproblem of a large symmetric box go first."""
    tuning = traits.tuning
    cells = max(traits.puzzle.area - tuning.quick_dive_area, 0) * traits.has_unfolded_symmetry
    return _after_head_start(traits) + tuning.dive_wait_per_cell * cells


def _after_first_dive(traits: Traits) -> int:
    """Return a delay for the tools that are needed only if the first ring and dive fall short."""
    return _dive_delay(traits) + traits.tuning.first_turn


def _graph_share(traits: Traits) -> float:
    small = traits.tuning.small_graph
    return small / max(small, traits.variables) if traits.graph_has_company else 1


def _graph_delay(traits: Traits) -> float:
    first_round = traits.tuning.graph_work_per_variable * traits.variables
    small = traits.variables < traits.tuning.small_graph and not traits.uses_parts
    return 0 if small or not traits.graph_has_company else first_round / _graph_share(traits)


def _needs_first_pattern(traits: Traits) -> bool:
    tuning = traits.tuning
    large = traits.width > tuning.sweep_width or traits.height > tuning.band_length
    return traits.uses_bands and large and traits.may_be_empty and not traits.starts_repeating


def _needs_symmetric_pattern(traits: Traits) -> bool:
    board = traits.puzzle.board
    dives_do = (
        traits.has_row_model and max(board.width, board.height) <= traits.tuning.subproblem_side
    )
    has_patterns = traits.rows_suffice or traits.repairs_torus or dives_do
    has_more = symmetry.GROUPS[traits.puzzle.symmetry] != symmetry.of_box(board.width, board.height)
    return traits.puzzle.objective_sign > 0 and has_more and not has_patterns


def _stabilises(traits: Traits) -> bool:
    """Return whether it asks for the fewest cells round a template's, which are not too many."""
    puzzle = traits.puzzle
    live = 0 if puzzle.fixed is None else int(puzzle.fixed[1].sum())
    return puzzle.objective_sign < 0 and 0 < live <= traits.tuning.core_cells


PORTFOLIO = (
    PortfolioRow(
        "repeating pattern",
        "repeating_pattern.patterns",
        lambda t: t.starts_repeating,
        proves=False,
    ),
    PortfolioRow("first pattern", "bands.first_pattern", _needs_first_pattern, proves=False),
    PortfolioRow(
        "catalogue",
        "catalogued.dives",
        lambda t: t.uses_catalogue and not t.is_long,
        proves=False,
    ),
    PortfolioRow("parts", "decomposition.parts", lambda t: t.uses_parts),
    PortfolioRow("sweep", "sweeps.Sweeps", lambda t: t.uses_sweep, _sweep_share, _sweep_delay),
    PortfolioRow("halves", "narrow.halves", lambda t: t.is_narrow, _halves_share, _halves_delay),
    PortfolioRow("cores", "stabilisation.cores", _stabilises, delay=lambda t: t.tuning.head_start),
    PortfolioRow("bridges", "bridges.Bridges", lambda t: t.uses_bridges),
    PortfolioRow(
        "slab first",
        "slabs.slab_first",
        lambda t: t.finds_slab_first,
        lambda t: t.tuning.slab_first_share,
        proves=False,
    ),
    PortfolioRow("slabs", "slabs.slabs", lambda t: t.uses_bridges, proves=False),
    PortfolioRow("graph", "graph.rounds", lambda t: t.uses_graph, _graph_share, _graph_delay),
    PortfolioRow("ring", "rings.RingBound", lambda t: t.uses_ring, _ring_share, _after_head_start),
    PortfolioRow(
        "filtered sweep",
        "sweeps.FilteredSweeps",
        lambda t: t.uses_sweep and t.uses_dives,
        _sweep_share,
        _after_head_start,
    ),
    PortfolioRow(
        "symmetric subproblem",
        "symmetric_subproblem.patterns",
        _needs_symmetric_pattern,
        proves=False,
    ),
    PortfolioRow(
        "dives",
        "dives.dives",
        lambda t: t.uses_dives,
        _dive_share,
        _dive_delay,
        proves=False,
    ),
    PortfolioRow(
        "ring in cases",
        "rings.cases",
        lambda t: t.uses_ring and t.has_unfolded_symmetry,
        lambda t: t.tuning.cases_share,
        _after_first_dive,
    ),
    PortfolioRow(
        "bands",
        "bands.passes",
        lambda t: t.uses_bands and not (t.is_long and t.puzzle.area > t.tuning.long_band_area),
        delay=_after_first_dive,
        proves=False,
    ),
    PortfolioRow("torus tiles", "torus.tiles", lambda t: t.repairs_torus, proves=False),
)
