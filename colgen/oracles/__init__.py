"""The pricing oracles. Each turns a `Request` into covers, and has a line in this table."""

from collections.abc import Callable

from wsnlife.colgen.oracles import arsc, garg_konemann, hef
from wsnlife.colgen.oracles.request import Request
from wsnlife.covers.cover_list import Covers

Oracle = Callable[[Request], Covers]

ORACLES: dict[str, Oracle] = {
    "hef": hef.price,
    "arsc": arsc.price,
    "garg-konemann": garg_konemann.price,
}
