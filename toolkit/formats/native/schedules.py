"""Reads a schedule for `verify`, whichever tool made it."""

from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.core.schedule import Schedule
from wsnlife.formats.document import Document
from wsnlife.formats.native.result_json import result_from_dict, schedule_from_list
from wsnlife.formats.native.timetable_reading import is_timetable_header, parse_timetable
from wsnlife.formats.source import FilePath, naming, read_bytes


def read_schedule(path: FilePath, instance: Instance) -> Result | Schedule:
    """Read a schedule for `verify`, `export` or `solve(start=...)`, whichever tool made it.

    Parameters
    ----------
    path
        A result file, a JSON `schedule` list, or a timetable as CSV or XLSX.
    instance
        The network whose sensors, levels and unit of time a timetable refers to.

    Returns
    -------
    Result or tuple of Slot
        A `Result` for a result file. It is not verified.

    Raises
    ------
    InputError
        If the file is none of these, or has a fault. The message names the line.
    VerificationError
        If a next hop names a base station that is out of range.
    """
    with naming(path):
        document = Document(read_bytes(path))
        if not document.is_json:
            return parse_timetable(document.table(is_timetable_header), instance)
        content = document.content
        if isinstance(content, list):
            return schedule_from_list(content)
        if isinstance(content, dict) and "format" not in content and "schedule" in content:
            return schedule_from_list(content["schedule"])
        return result_from_dict(content)
