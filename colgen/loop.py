"""The engine's loop. It knows only that stages take turns until the goal is reached."""

from collections.abc import Callable, Iterator, Sequence

from wsnlife.colgen.search import Columns, Stage


def take_turns(
    stages: Sequence[Stage], is_done: Callable[[], bool]
) -> Iterator[tuple[str, Columns]]:
    """Yield each step as its stage's name and the covers added, until done or out of ideas."""
    worked = True
    while worked:
        worked = False
        for stage in stages:
            if is_done():
                return
            for columns in stage.turn():
                worked = True
                yield stage.name, columns
                if is_done():
                    return


class OnlyWhile:
    """A stage that works only while a condition holds."""

    def __init__(self, condition: Callable[[], bool], stage: Stage) -> None:
        self.name = stage.name
        self._condition, self._stage = condition, stage

    def turn(self) -> Iterator[Columns]:
        steps = self._stage.turn()
        while self._condition() and (columns := next(steps, None)) is not None:
            yield columns
