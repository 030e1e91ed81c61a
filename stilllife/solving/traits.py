"""The facts about a puzzle that decide which tools it gets. All are known before any work."""

from functools import cached_property

from stilllife.costs import bans
from stilllife.life import symmetry
from stilllife.life.puzzle import Puzzle
from stilllife.rule import LIFE
from stilllife.solving.models import rows
from stilllife.solving.options import Task
from stilllife.solving.tuning import Tuning
from stilllife.sweep.kernels._row import MAX_WIDTH


class Traits:
    """A puzzle has up to two models: the box as rows of windows, and a graph of its free cells.

    `width` and `height` are those of the row model, in which straight mirrors fold the box and its
    longer side runs down.
    """

    def __init__(self, puzzle: Puzzle, task: Task, tuning: Tuning) -> None:
        self.puzzle, self.task, self.tuning = puzzle, task, tuning
        self.folds = rows.folds(puzzle)
        sides = puzzle.board.width, puzzle.board.height
        self.width, self.height = sorted(rows.folded_sides(puzzle) if self.folds else sides)
        # The fullest patterns waste hardly anything inside, which is what a ring relies on.
        self.waste_at_border = puzzle.objective_sign > 0 and not puzzle.torus
        self.may_be_empty = puzzle.fixed is None or not puzzle.fixed[1].any()
        self.has_unfolded_symmetry = puzzle.symmetry not in rows.SYMMETRIES

    @property
    def perimeter(self) -> int:
        """The number of tables in a ring. Under a symmetry, one stands for all its images."""
        images = 1 if self.folds else len(symmetry.GROUPS[self.puzzle.symmetry])
        return 2 * (self.width + self.height) // images

    @property
    def is_scattered(self) -> bool:
        """Whether it asks for the fewest cells round a template's, which may lie in a few parts."""
        puzzle = self.puzzle
        plain = puzzle.symmetry == "C1" and not puzzle.torus
        return plain and puzzle.objective_sign < 0 and not self.may_be_empty

    @cached_property
    def rows_suffice(self) -> bool:
        """Whether the row model does all that is asked, so that no graph is needed.

        A box too wide to sweep can still be solved in it, if the empty pattern gives a start.
        """
        improvable = self.task is Task.SOLVE and self.may_be_empty
        return self.folds and (self.width <= MAX_WIDTH or improvable)

    @cached_property
    def has_row_model(self) -> bool:
        """Whether the tools that work on rows apply.

        Never on a torus. With a rotation or a diagonal, only if a ring does. Otherwise, if the
        folded box can be swept or dived into.
        """
        if not self.folds:
            return self.waste_at_border and self.width >= self.tuning.ring_width
        return self.rows_suffice or (self.waste_at_border and self.is_short_ring)

    @property
    def is_short_ring(self) -> bool:
        return self.perimeter <= self.tuning.dive_perimeter

    @cached_property
    def repeats(self) -> bool:
        """Whether a long enough box is solved by rows that repeat.

        That is sound under any rule, but only Life is known to waste so little further in.
        """
        puzzle = self.puzzle
        plain = puzzle.symmetry == "C1" and puzzle.fixed is None and puzzle.rule == LIFE
        return plain and self.waste_at_border and self.width > 1

    @property
    def is_narrow(self) -> bool:
        """Whether half a sweep that meets itself takes the place of bridges and slabs."""
        fits = self.width <= self.tuning.narrow_width and self.height >= self.tuning.narrow_height
        return self.repeats and fits

    @cached_property
    def is_long(self) -> bool:
        """Whether the methods for rows that repeat go first."""
        tuning = self.tuning
        if self.width > tuning.narrow_width:
            return self.repeats and self.height >= tuning.long_side
        shortest = tuning.narrow_widths * self.width + tuning.narrow_rows
        return self.is_narrow and self.height >= shortest

    @property
    def finds_slab_first(self) -> bool:
        """Whether the box is too wide for exact halves, but a pruned one can find its slabs."""
        return self.uses_bridges and self.width <= self.tuning.slab_first_width

    @property
    def uses_bridges(self) -> bool:
        """Whether the box gets slabs and bridges."""
        return self.is_long and not self.is_narrow

    @property
    def uses_sweep(self) -> bool:
        return self.has_row_model and self.folds and self.width <= MAX_WIDTH

    @property
    def sweeps_from_the_start(self) -> bool:
        """Whether the box is narrow enough to sweep, or nothing else gives a first pattern."""
        has_other_tools = self.waste_at_border and self.may_be_empty
        return self.uses_sweep and (self.width <= self.tuning.sweep_width or not has_other_tools)

    @property
    def uses_ring(self) -> bool:
        wide = self.has_row_model and self.width >= self.tuning.ring_width
        return wide and self.waste_at_border and (self.is_short_ring or not self.is_long)

    @property
    def uses_dives(self) -> bool:
        return self.uses_ring and self.is_short_ring

    @property
    def uses_catalogue(self) -> bool:
        """Whether the edges of the box are those of Life, and far enough apart to be alone."""
        return self.repeats and self.width >= self.tuning.catalogue_width

    @property
    def has_catalogued_slabs(self) -> bool:
        """Whether a slab has the catalogue's perfect edges. One of a single island has others."""
        return self.width >= self.tuning.catalogued_slab_width and not self.puzzle.connected

    @property
    def uses_bands(self) -> bool:
        """Whether the box is too wide or too long for one beam to find a good pattern."""
        tuning = self.tuning
        long = self.width >= tuning.ring_width and self.height > tuning.band_length
        return self.has_row_model and self.folds and (self.width > tuning.band_width or long)

    @property
    def starts_repeating(self) -> bool:
        """Whether a pattern that repeats is worth finding first, as it is in a large plain box."""
        board = self.puzzle.board
        large = min(board.width, board.height) > self.tuning.repeating_side
        return large and self.waste_at_border and self.puzzle.fixed is None

    @property
    def repairs_torus(self) -> bool:
        puzzle = self.puzzle
        plain = puzzle.torus and puzzle.symmetry == "C1" and puzzle.objective_sign > 0
        return plain and puzzle.area > self.tuning.tile_area

    @property
    def uses_parts(self) -> bool:
        large = self.puzzle.area >= self.tuning.scattered_area and not self.puzzle.connected
        return self.is_scattered and (large or not self.rows_suffice)

    @cached_property
    def variables(self) -> int:
        """The size of the graph."""
        from stilllife.solving.models import graph

        return graph.count_variables(self.puzzle)

    @cached_property
    def uses_graph(self) -> bool:
        if self.rows_suffice:
            return False
        from stilllife.solving.models import graph

        return self.variables <= graph.MAX_VARIABLES

    @property
    def graph_has_company(self) -> bool:
        """Whether some other tool may solve the puzzle without the graph."""
        return self.has_row_model or self.repairs_torus or self.uses_parts

    @property
    def bans_corner_ships(self) -> bool:
        """Whether the row model forbids a ship in a corner, as it does for a connected pattern.

        Every other tool must then forbid it too, or its pattern could beat the rows' bound.
        """
        return bans.hold(self.puzzle) and self.folds and self.has_row_model
