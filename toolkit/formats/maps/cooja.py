"""The motes of a simulation of Cooja, the simulator of Contiki. Its scripts are never run."""

from xml.etree.ElementTree import Element

from wsnlife.core.errors import InputError
from wsnlife.formats.benchmarks.words import is_number
from wsnlife.formats.tables.cells import Row, Table
from wsnlife.formats.tables.decimals import StoredNumber
from wsnlife.formats.xml_text import parse_xml, text_of
from wsnlife.notices import warn


def cooja_table(text: str) -> Table:
    # Plugins list motes too. Since 2022 each mote stands inside its type.
    motes = parse_xml(text).findall("simulation//mote")
    if not motes:
        raise InputError("the simulation has no motes")
    rows = [Row(at, _cells(mote, at)) for at, mote in enumerate(motes, start=1)]
    # Cooja writes a z of 0 for every mote of a flat field.
    is_flat = all(row.cells[2] in ("", "0", "0.0") for row in rows)
    header = Row(0, ["x (m)", "y (m)", "" if is_flat else "z (m)", "id"])
    return Table([header, *rows], None, "mote", "plane")


def note_unused_radio(text: str) -> None:
    reach = text_of(parse_xml(text), "simulation/radiomedium/transmitting_range")
    if is_number(reach):
        warn(f"the simulation's radio counts only with --radio-range {float(reach):g}")


def _cells(mote: Element, at: int) -> list[str]:
    packed = mote.find("interface_config/pos")
    x, y, z = (
        text_of(mote, f"interface_config/{axis}")
        if packed is None
        else packed.get(axis, "").strip()
        for axis in "xyz"
    )
    cells = [StoredNumber(value) if is_number(value) else value for value in (x, y, z)]
    return [*cells, text_of(mote, "interface_config/id") or str(at)]
