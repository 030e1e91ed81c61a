"""The progress bar, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Protocol

from stilllife.cli.report import number


class Progress(Protocol):
    @property
    def bound(self) -> float: ...
    @property
    def seconds(self) -> float: ...
    @property
    def stage(self) -> str: ...
    @property
    def fraction(self) -> float: ...


DELAY_SECONDS = 1.0  # a shorter run shows no bar, and does not pay for importing rich

Show = Callable[[Progress], None]


@contextmanager
def progress_bar(enabled: bool) -> Iterator[Show | None]:
    """A progress callback. The bar is erased on leaving."""
    show: Show | None = None

    def update(progress: Progress) -> None:
        nonlocal show
        if progress.seconds >= DELAY_SECONDS:
            show = show or _open(stack)
            show(progress)

    with ExitStack() as stack:
        yield update if enabled else None


def _open(stack: ExitStack) -> Show:
    import rich.console
    import rich.progress

    bar = rich.progress.Progress(
        "{task.description:<15}",
        rich.progress.BarColumn(bar_width=24),
        "{task.fields[score]}",
        console=rich.console.Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=1.0, score="")
    stack.enter_context(bar)

    def show(progress: Progress) -> None:
        best = getattr(progress, "live", getattr(progress, "cost", None))
        score = f"best {number(best)}  bound {number(progress.bound)}  {progress.seconds:.0f} s"
        bar.update(
            task, description=progress.stage, completed=progress.fraction, score=score, refresh=True
        )

    return show
