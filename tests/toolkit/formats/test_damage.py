"""Seeded properties: a cut or mutated map, array or graph is read, or refused in one line."""

import json
import random

import numpy as np
import pytest

import wsnlife
from support import map_files as files
from support.damage import damaged
from wsnlife.formats.planning import read_batteries

OWN = {"targets": "sensors", "ranges": 20}
RING = [[0, 0], [4, 0], [4, 4], [0, 0]]
POINTS = np.array([(10.5, 2), (3, 40)])
KEY = '<key id="k" for="node" attr.name="battery" attr.type="double"><default>2</default></key>'
SAMPLES = {
    "geojson": (files.geojson(crs={"properties": {"name": "EPSG:3857"}}), OWN),
    "kml": (files.kml(), OWN),
    "kmz": (files.zipped({"doc.kml": files.kml()}), OWN),
    "geopackage": (files.geopackage(), OWN),
    "cooja": (files.cooja(), OWN),
    "recent cooja": (files.cooja(recent=True), OWN),
    "tsplib": (files.tsplib("GEO"), OWN),
    "npy": (files.npy(POINTS), OWN),
    "npz": (files.npz(x=POINTS[0], y=POINTS[1]), OWN),
    "graphml": (files.graphml(keys=KEY), {}),
    "dimacs": ("c path\np edge 3 2\ne 1 2\ne 2 3\n", {}),
    "matrix market": ("%%MatrixMarket matrix coordinate\n3 3 2\n2 1\n3 2\n", {}),
    "edges": ("from,to,weight\na,b,1\nb,c,2\n", {}),
    "bare edges": ("1 2 {}\n2 3 {}\n3 1 {}\n", {"format": "graph"}),
    "degrees": ("name;lat;lon;z\nA;52°31'12\"N;13.4 E;3\nA;1;2;\nTotal;;;3\n", OWN),
    "units": ("x (km),y,capacity_mAh,Current (mA),Sleep (uA),direction,fov\n1,2,9,3,4,0,90\n", OWN),
    "untidy matrix": ("a,sensor,Battery (J),b,notes\n1,s1,5,,old\n,s2,6,x,\n1,Total,11,1,\n", {}),
    "blank matrix": ("1,,1\n,1,\n", {}),
    "area": (json.dumps({"type": "MultiPolygon", "coordinates": [[RING]]}), None),
    "area as text": ("POLYGON ((0 0, 4 0, 4 4, 0 0))", None),
    "batteries": ("id,Battery (mAh)\na,5\nb,62%\n", None),
}


def variants(sound, seed, count):
    chance = random.Random(seed)
    for _ in range(count):
        yield damaged(sound, chance)
    for _ in range(count // 3):
        yield sound[: chance.randrange(len(sound))]
        # A changed byte leaves the rest of a binary file in its place.
        at = chance.choice([at for at, byte in enumerate(sound) if byte])
        yield sound[:at] + chance.randbytes(1) + sound[at + 1 :]


def messages_of(load, saved, sound, seed, count):
    assert load(saved(sound))
    messages = []
    for content in variants(sound, seed, count):
        try:
            load(saved(content))
        except wsnlife.InputError as error:
            messages.append(str(error))
    return messages


@pytest.mark.parametrize("kind", SAMPLES)
def test_damage_gives_only_input_errors(saved, kind):
    content, options = SAMPLES[kind]
    sensors = saved("x,y\n2,1\n", "sensors.txt")

    def load(path):
        if kind == "batteries":
            return read_batteries(path)
        if options is None:
            return wsnlife.read(sensors, targets=f"area:{path}", ranges=9)
        return wsnlife.read(path, **options)

    sound = content.encode() if isinstance(content, str) else content
    messages = messages_of(load, saved, sound, kind, 60)
    assert messages
    assert all(".txt: " in message and message.isprintable() for message in messages)


def test_damage_to_a_matlab_file(saved):
    sound = files.mat(positions=POINTS)
    assert messages_of(lambda path: wsnlife.read(path, **OWN), saved, sound, "matlab", 3)
