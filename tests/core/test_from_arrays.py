import networkx
import numpy as np
import pytest
from scipy import sparse

import wsnlife
from wsnlife import InputError, Instance

DENSE = np.array([[1, 0, 1], [0, 1, 0]])


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_a_sparse_matrix_is_its_dense_twin(kind):
    assert Instance.from_coverage(kind(DENSE)) == Instance.from_coverage(DENSE)
    levels = np.stack([DENSE, 1 - DENSE], axis=1)
    assert Instance.from_coverage([kind(DENSE), kind(1 - DENSE)]) == Instance.from_coverage(levels)
    with pytest.raises(InputError, match="only 0 and 1"):
        Instance.from_coverage(kind(2 * DENSE))


def test_a_stored_zero_watches_nothing_and_stays_stored():
    matrix = sparse.csr_array(([0, 1], [0, 1], [0, 2]), shape=(1, 2))
    assert Instance.from_coverage(matrix).sensors[0].covers == (("t2",),)
    assert matrix.nnz == 2


def powers_of(instance):
    return [[level.power for level in sensor.levels] for sensor in instance.sensors]


def test_powers_for_each_sensor():
    assert powers_of(Instance.from_coverage(DENSE, powers=[2, 3])) == [[2], [3]]
    two = np.ones((2, 2, 1))
    assert powers_of(Instance.from_coverage(two, powers=[2, 3])) == [[2, 3], [2, 3]]
    assert powers_of(Instance.from_coverage(two, powers=[[2, 3], [4, 5]])) == [[2, 3], [4, 5]]
    with pytest.raises(InputError, match="2 × 2 for each sensor's own"):
        Instance.from_coverage(two, powers=[1, 2, 3])


def test_each_node_watches_itself_and_its_neighbours():
    assert wsnlife.solve(Instance.from_graph(networkx.cycle_graph(3)), "packing-lp").lifetime == 3
    graph = networkx.MultiDiGraph([("a", "b"), ("a", "b"), ("b", "b")], name="pair")
    graph.add_node("a", battery=7)
    instance = Instance.from_graph(graph, batteries=2, powers={"a": 3, "b": 4})
    assert [(s.id, s.battery, s.covers) for s in instance.sensors] == [
        ("a", 7, (("a", "b"),)),
        ("b", 2, (("b",),)),
    ]
    assert (instance.name, powers_of(instance)) == ("pair", [[3], [4]])


@pytest.mark.parametrize(
    ("graph", "given", "message"),
    [
        ([(1, 2)], {}, "takes a NetworkX graph, not list"),
        (networkx.Graph(), {}, "no nodes"),
        (networkx.Graph([(1, "1")]), {}, "id is used twice"),
        (networkx.path_graph(2), {"batteries": {0: 1}}, "node 1: battery is missing"),
    ],
)
def test_a_wrong_graph_is_named(graph, given, message):
    with pytest.raises(InputError, match=message):
        Instance.from_graph(graph, **given)
