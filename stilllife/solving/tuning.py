"""Every threshold that picks a method for a Life puzzle or sizes its turns, and why it is so.

What a method does within its turns is set in its own file. None of this bears on whether an answer
is right. Work is in states of a sweep, about 6 ns of processor time each, so 2^24 is a tenth of a
second. `make compare` times the boards named here against another checkout, and `--verbose` shows
where one board's work went.
"""

from dataclasses import dataclass

ADDITIONS_PER_STATE = 8  # by the elimination engine, in the time of one state of a sweep
MAX_GROWTHS = 30  # after which a beam is larger than any memory


@dataclass(frozen=True, eq=False, repr=False)  # those would only slow the start
class Tuning:
    """Widths are of a box's shorter side, after any mirror has folded it. Gaps are in cells."""

    # Turns of a few milliseconds at first, and then a quarter of what a tool has had so far.
    first_turn: int = 1 << 19
    turn_growth: float = 0.25

    # The sweep. It proves 20x60, 22x80 and 28x100 sooner than rings and dives do, and under
    # B3/S12345 it is the only tool that proves 20. So where it applies it gets most of the work.
    sweep_width: int = 30  # past this it needs the ring's filter; dives prove 37 and 30x60
    sweep_share: float = 6
    head_start: int = 1 << 21  # alone, the sweep settles every Life square to 22 within this
    far_gap: int = 8  # on 40 B3/S12345 only strips see such a gap: bound 1108, and 1123 without
    exact_gap: int = 4  # further from the bound, a box past `sweep_width` tries no exact sweep

    # The ring, which bounds the waste along the border.
    ring_width: int = 14  # in a narrower box, two strips see all that a ring would
    loose_rows: int = 400  # for each table of the ring with no budget, which gives the first bound
    first_rows: int = 1500  # for each table of the first ring that refutes; enough for 62 and 100
    last_cell_rows: int = 4500  # when one refutation would end the run; 22x80 reaches its middle
    deep_rows: int = 300_000  # in all, past the edge, where a large ring seldom shrinks again
    ring_work_per_row: int = 16  # what the next layer costs, for each row that the ring has now
    large_ring_share: float = 0.125  # where dives are slow or absent; with 1, 500 D2| takes 4 GB
    cases_share: float = 0.5  # 55 C2 needs a fifth of the work that its dives do
    first_splits: int = 40  # of a ring into cases; without them 55 C2 is not proved

    # Dives. They find the optima of most wide boxes that the catalogue does not serve.
    dive_perimeter: int = 1000  # on a longer ring a dive meets a dead end before it ends
    dive_share: float = 2  # the ring is mostly done after its first turn, and dives are not
    swept_dive_share: float = 1  # beside a sweep, whose beams find 28x100's optimum as soon
    dive_beam: int = 300  # at first; half of it suits oblongs, but doubles the time of 116
    # Dives wait until a filtered sweep's beam has this many states for each row of the ring. That
    # sweep ends 22x80 before a dive would, and a dive ends 30 --connected long before it.
    filter_lead: int = 20
    dive_growth: float = 1.5  # of the beam and of the splits, from one attempt to the next
    symmetric_gap: int = 8  # cells; with more, and no pattern to beat, 55 C2's beam goes astray
    gap_growth: int = 3  # for each attempt; 64 C2 under B3/S12345 has no pattern within 60 cells

    # Dives in plain Life from the catalogue of edges. They take about half the others' work.
    catalogue_width: int = 31  # the sweep settles a narrower box, whose edges meet in the middle
    loose_catalogue_depth: int = 9  # for every other attempt; 119x4582 needs it
    catalogued_slab_width: int = 40  # 37x5000's catalogued edges do not meet in the middle
    catalogued_slab_beam: int = 150  # with 100, dead ends cost more than is saved
    cut_at: float | None = None  # where each side must be perfect; only a short box has this set
    late_catalogue_attempts: int = 2  # beside the other tools, which do better on 58 and 42x100

    # Local search on bands. It is for boards that no tool proves: 60 B36/S23 has 1790 cells with
    # it, and 1780 without.
    band_width: int = 24  # a box that is no wider than one band is one beam's work,
    band_length: int = 200  # unless it is longer than this, where a small beam may not get through
    band_beam: int = 256  # in the first pass; each pass doubles it
    diving_gap: int = 3  # it seldom finds the last cells, and leaves those to the dives

    # Narrow Life boxes, by half a sweep that meets itself. Each column more has about twice
    # the states: testing the rate of 28 wide takes 20 million, which a checker has no room for.
    narrow_width: int = 26
    narrow_height: int = 34  # room for the top rows and their look-ahead, from both ends
    narrow_widths: int = 3  # a narrow box is long from this many times its width,
    narrow_rows: int = 30  # and this many rows more; the sweep is quicker on 20x60
    halves_head_start: int = 1 << 25  # for the other tools, on a box that is shorter than that
    halves_share: float = 24  # on a longer one, where the others seldom help
    short_halves_share: float = 6  # on a shorter one, the same as the sweep's
    slab_first_width: int = 32  # to here it finds slabs: 30x4981's, which no short box leads to
    slab_first_share: float = 3  # with 1, the other tools take three quarters of 30x4981's time

    # Long Life boxes, whose pattern repeats and whose ring has bridges. Without those, 40x777 is
    # not proved, and 116 takes twice as long.
    long_side: int = 116  # from here to 150, dives alone are quicker on some sizes and not others
    long_head_start: int = 1 << 29  # for slabs and bridges alone; 137 and 1000 need no more
    long_sweep_share: float = 0.25  # the sweep proves 8x200, but only holds up 15x3865
    long_band_area: int = 1_000_000  # one pass of bands over more cells takes minutes
    near_gap: int = 4  # this near the bound, a pattern is worth a try at proving it optimal
    lowering_turn: int = 1 << 25  # in shorter turns, bridges wait for such a pattern
    effort_gap: int = 50  # further off, it is the pattern that is poor, and not the bound
    effort_turns: tuple[int, ...] = (1 << 28, 1 << 30)  # from which each higher effort is tried

    # Elimination on the puzzle's graph. It proves half of the boards from 14 to 30 that have a
    # rotation or a diagonal symmetry, and no larger ones. Its share falls as the graph grows.
    small_graph: int = 150  # variables, as in 24 C4, for a share of 1
    graph_work_per_variable: int = 40_000  # its first round; it joins once the others have had it

    # Others.
    repeating_side: int = 100  # past this a dive takes seconds, so a repeating pattern comes first
    # It is good enough within the sum of these of no waste at all: under 1% from the optimum.
    repeating_border_loss: float = 0.34  # cells for each cell of the border, as an optimum loses
    repeating_area_loss: float = 0.0046  # and for each cell of the box,
    repeating_least_area: int = 200 * 200  # or of this area; 122 would try for half a second
    subproblem_side: int = 100  # up to here a dive finds a pattern; 300 C2 has none without it
    # In a larger symmetric box, dives wait. One that aims at too high a bound wastes seconds, and
    # the subproblem's are quicker.
    quick_dive_area: int = 200 * 200
    dive_wait_per_cell: int = 6000  # past that area; with no wait, 500 D8 is not proved in 20 s
    tile_area: int = 40  # of the small tori that a large one is tiled with; 40x40 needs them
    core_cells: int = 50_000  # live in a template; with more, each model takes a second to check
    scattered_area: int = 400  # a smaller template is swept whole sooner than it is cut into parts
    scattered_head_start: int = 1 << 25  # for the parts alone, which settle 120x90 in a tenth of it

    # Counting and listing.
    quarter_work: int = 1 << 23  # a count with more to go is by quarters: 22 in 0.1 s, not 0.8 s
    quarter_aspect: int = 3  # quarters of a longer box hold too much of its middle
    unfiltered_width: int = 25  # a count of 26 by sweep does not finish without the ring's filter
    unfiltered_work: int = 3 << 29  # a narrower count starts again with it, given more to go
    filter_rows: int = 500_000  # of the ring behind a count's filter; a deeper one bans little more

    # Connected patterns. On a wider board, another seed finds one island sooner than an exact
    # search does: 30 takes 0.3 s that way.
    connected_width: int = 23
    connected_variables: int = 480  # the same for a graph
    connected_attempts: int = 12  # before the exact search is made on any board

    def grown(self, first: int, attempt: int) -> int:
        """Return a beam, or another measure of effort, as it is in a later attempt."""
        return int(first * self.dive_growth ** min(attempt, MAX_GROWTHS))


DEFAULT = Tuning()
