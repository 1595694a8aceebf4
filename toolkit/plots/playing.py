"""One HTML page that plays a schedule. Its template, style and scripts are in player/."""

import base64
import gzip
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files

from wsnlife.core import views
from wsnlife.core.conditions import CONDITIONS
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.provenance import as_solved
from wsnlife.core.result import Result
from wsnlife.core.schedule import Slot
from wsnlife.core.verifier import verify_result, verify_schedule
from wsnlife.formats.output import write_atomically
from wsnlife.plots.player_data import player_data
from wsnlife.verification.verify import result_or_schedule


@dataclass(frozen=True)
class Player:
    """A page that needs no network. It shows in a notebook, and `html` is its text."""

    html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page.

        Parameters
        ----------
        path
            The file, such as "plan.html".

        Raises
        ------
        InputError
            If it cannot be written.
        """
        write_atomically(path, self.html)

    def _repr_html_(self) -> str:
        look = 'title="Schedule player" style="width: 100%; height: 720px; border: 0"'
        return f'<iframe sandbox="allow-scripts" {look} srcdoc="{escape(self.html)}"></iframe>'


def play_schedule(instance: Instance, result: Result | Sequence[Slot]) -> Player:
    """Make a page that plays a schedule: who is awake, the routes and the batteries over time.

    Parameters
    ----------
    instance
        The network.
    result
        A `Result`, or a list of slots.

    Returns
    -------
    Player
        To save, or to show in a notebook.

    Raises
    ------
    InputError
        If the schedule is empty, or the result is of another network.
    VerificationError
        If the schedule is not valid.
    """
    import jinja2

    given = result_or_schedule(result, "play_schedule")
    deployed, instance = instance, as_solved(instance, given)
    if isinstance(given, Result):
        verify_result(instance, given)
        schedule, round_length = given.schedule, given.whole_round
        facts, cause = [given.status, given.method], f": the result is {given.status}"
    else:
        needs_rounds = any(CONDITIONS[name].rounds_only for name in instance.conditions)
        schedule, round_length = given, 1.0 if needs_rounds else None
        verify_schedule(instance, schedule, round_length)
        facts, cause = [], ""
    if not schedule:
        raise InputError(f"there is no slot to play{cause}")
    data = player_data(deployed, instance, schedule)
    data["roundLength"] = round_length
    lifetime = views.lifetime_words(data["starts"][-1], instance.time_unit)
    # In base 64 no id can end the script, and gzip makes the page several times smaller.
    packed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    folder = files("wsnlife.plots") / "player"
    loader = jinja2.FunctionLoader(lambda name: (folder / name).read_text(encoding="utf-8"))
    template = jinja2.Environment(loader=loader, autoescape=True).get_template("page.html")
    facts = [f"Lifetime {lifetime}", *facts, *views.condition_words(instance)]
    text = base64.b64encode(packed).decode()
    return Player(template.render(name=instance.name, facts=facts, data=text))
