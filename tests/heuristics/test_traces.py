"""A small case for each heuristic, traced from its paper's rules, that no other one matches.

Equal covers are merged into the first of them. `s1@2` is sensor s1 at level 2.
"""

import numpy as np
import pytest

import wsnlife
from support.examples import CARDEI, KHAN, LU
from wsnlife.catalogue.table import METHODS
from wsnlife.core.deadline import Deadline
from wsnlife.covers.flatten import flatten
from wsnlife.heuristics.shared.lp_by_rounds import split_into_rounds


def watching(*lists, targets=None, **arguments):
    """One level a sensor, with a letter for each target."""
    targets = targets or sorted(set("".join(lists)))
    matrix = [[int(target in watched) for target in targets] for watched in lists]
    return wsnlife.Instance.from_coverage(matrix, **arguments)


def covers(instance, method, rounds=False, **parameters):
    result = wsnlife.solve(instance, method, rounds=rounds, parameters=parameters)
    return [
        (
            " ".join(f"{name}@{level}" for name, level in slot.active.items()),
            round(slot.duration, 9),
        )
        for slot in result.schedule
    ]


def only(method, instance, expected, rounds=False, **parameters):
    assert covers(instance, method, rounds, **parameters) == expected
    for name, other in METHODS.items():
        if name != method and not other.exact and other.applies_to(instance):
            assert covers(instance, name, rounds) != expected, name


@pytest.mark.parametrize("lp", ["whole", "by-rounds"])
def test_lp_rounding(lp):
    # On a ring of five, the only optimum has every sensor at one half in both rounds. Rounding
    # takes s1 to s4 in turn, as each adds a target, and the second round finds only s5.
    ring = watching("ab", "bc", "cd", "de", "ea", targets="edcba")
    only("lp-rounding", ring, [("s1@1 s2@1 s3@1 s4@1", 1)], lp=lp)


def test_rounds_split_from_totals_are_a_solution_of_the_printed_lp():
    problem = flatten(CARDEI.instance)
    # The totals of the paper's Figure 2, and a half of the round {s4 at level 2} less.
    totals = np.array([2, 1, 2, 1, 2, 1, 0, 1.5])
    rounds = np.array(list(split_into_rounds(problem, totals, 5.5, Deadline())))
    extents = np.array([1, 1, 1, 1, 1, 0.5])[:, None]
    watches = [[0, 0, 1], [1, 0, 1], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [1, 0, 1], [1] * 3]
    assert rounds.sum(axis=0) == pytest.approx(totals)
    assert (rounds @ watches >= extents - 1e-7).all()
    assert (rounds.reshape(6, 4, 2).sum(axis=2) <= extents + 1e-7).all()


def test_arsc():
    # s4@1 has 4 targets per unit of energy, and s3@1 is the first to add t2 at 2 per unit. Then
    # s1@1, its raise and s2@2 follow, and nothing lowers s1 again.
    only("arsc", CARDEI.instance, [("s3@1 s4@1", 4), ("s1@2 s2@2", 2)], rounds=True)


def test_naive_greedy():
    # The same picks, but s1 is lowered. Each cover runs until a battery is empty.
    only("naive-greedy", CARDEI.instance, [("s3@1 s4@1", 4), ("s1@1 s2@2", 2)], rounds=True)
    assert covers(watching("a", "a", batteries=[2.5, 0.25]), "naive-greedy") == [
        ("s1@1", 2.5),
        ("s2@1", 0.25),
    ]


def test_hef():
    expected = [
        ("s1@1 s2@2", 1),  # Batteries 2 2 2 2: s1@2 and s2@2, and then s1 is lowered.
        ("s3@1 s4@1", 1),  # 1.5 1 2 2: s3@2 and s4@1, and then s3 is lowered.
        ("s1@2 s3@1", 1),  # 1.5 1 1.5 1.5
        ("s4@2", 1),  # 0.5 1 1 1.5
        ("s2@1 s3@2", 1),  # 0.5 1 1 0.5, after which nobody can pay to watch t2.
    ]
    only("hef", CARDEI.instance, expected, rounds=True)


def test_hef_gains_from_a_finer_granularity():
    triangle = watching("ab", "bc", "ac")
    assert covers(triangle, "hef", w=1) == [("s1@1 s2@1", 1)]
    halves = [("s1@1 s2@1", 0.5), ("s1@1 s3@1", 0.5), ("s2@1 s3@1", 0.5)]
    assert covers(triangle, "hef", w=0.5) == halves


def test_greedy_msc():
    expected = [
        ("s4@2", 2),  # The targets have 10, 8 and 10 left, and then 8, 7 and 8: t2 is critical.
        ("s1@2 s3@1", 1),  # 6 6 6: t1, then t2.
        ("s2@1 s3@2", 1),  # 5 5 3.5: t3, where s3 ties with s1 and has more energy.
        ("s1@1 s2@2", 1),  # 4 2.5 2: t3, then t2, where s2 has more energy than s3.
        ("s1@1 s2@1 s3@1", 1),
    ]
    only("greedy-msc", CARDEI.instance, expected, rounds=True)


def test_garg_konemann():
    # δ = 1.5 / 4.5², so it ends once the three weights sum to 13.5. Each step takes the two
    # lightest: the sum goes 4, 5.25, 6.75, 9, 11.8, 15.2. Each sensor ran 4 times its battery.
    # The second level is too dear ever to be taken, and sets the single-range methods apart.
    levels = [[pair, [1, 1, 1]] for pair in ([1, 1, 0], [0, 1, 1], [1, 0, 1])]
    triangle = wsnlife.Instance.from_coverage(levels, powers=[1, 100])
    expected = [("s1@1 s2@1", 0.5), ("s1@1 s3@1", 0.5), ("s2@1 s3@1", 0.5)]
    only("garg-konemann", triangle, expected, epsilon=0.5)
    result = wsnlife.solve(triangle, "garg-konemann", parameters={"epsilon": 0.5})
    assert result.statistics["steps"] == 6


def test_garg_konemann_rescales_its_prices():
    # δ is about 1e-61. The two sensors take turns until 2 δ (1 + ε)^(steps / 2) = 1.
    result = wsnlife.solve(watching("a", "a"), "garg-konemann", parameters={"epsilon": 0.005})
    assert result.statistics["steps"] == pytest.approx(
        2 * (199 * np.log(2.01) / np.log(1.005)), abs=3
    )
    assert result.lifetime == pytest.approx(2, rel=1e-4)


def test_bgop():
    # Badness is 17, 2, 16, 8, 10, 1 and 2. s5 beats s1 on it, and s4 is exactly what is left.
    # Next s1 has a benefit of 3 against 2.88 for s2, and s6 is exact.
    instance = watching("bcd", "ab", "cd", "d", "abc", "a", "ab")
    only("bgop", instance, [("s4@1 s5@1", 1), ("s1@1 s6@1", 1), ("s2@1 s3@1", 1)])


def test_mcmcc():
    # N = 5, and a, b and c have 3, 2 and 3 sensors. For b, s4 scores 2 + 3 against 3 for s5. For c,
    # s3 scores 2 against 2 - 0.02 for s1. Next b has only s5, and for a, s1 ties with s2.
    only("mcmcc", watching("ac", "ac", "c", "ab", "b"), [("s3@1 s4@1", 1), ("s1@1 s5@1", 1)])


def test_mcmcc_spares_the_other_watchers_of_a_critical_target():
    # s1 is taken for a. For d, s2 would score 5.97 against 3 for s3, but it watches a too.
    instance = watching("abcf", "ade", "d", "e", "bcf")
    assert covers(instance, "mcmcc") == [("s1@1 s3@1 s4@1", 1), ("s2@1 s5@1", 1)]


def test_mcmcc_takes_a_spared_watcher_where_there_is_no_other():
    # Taking s1 for a spares s2, and taking s3 for b spares s4. Only those two watch c.
    instance = watching("ade", "ac", "bfg", "bc", "defg")
    assert covers(instance, "mcmcc")[0] == ("s1@1 s2@1 s3@1", 1)


def test_ccf_static():
    # Badness is 28, 1, 9 and 8. First s3 scores 0.877 against 0.863 for s1, which follows for b.
    # Half used, s3 then has 0.562, so s2 (0.766) and s4 come before it, and s1 is needed again.
    expected = [("s1@1 s3@1", 0.5), ("s1@1 s2@1 s4@1", 0.5)]
    only("ccf-static", watching("ab", "a", "ac", "c"), expected, uses=2)


def test_ccf_dynamic():
    # s1 and s3 tie at 0.89. For c, s4 scores 1 against 0.878 for s3, which watches a again.
    # Next s3 is unused and scores 0.89 against 0.72 for s1, which follows for b.
    expected = [("s1@1 s4@1", 0.5), ("s1@1 s3@1", 0.5)]
    only("ccf-dynamic", watching("ab", "a", "ac", "c"), expected, uses=2)


def test_ccf_dynamic_spares_the_other_watchers_of_a_critical_target():
    # After s1, s2 and s3 add as much, but s2 is the only other watcher of a.
    instance = watching("abd", "ac", "bc", "bd", "cd")
    assert covers(instance, "ccf-dynamic", uses=1) == [("s1@1 s3@1", 1), ("s2@1 s4@1", 1)]
    assert covers(instance, "ccf-dynamic", uses=1, beta=0) == [("s1@1 s2@1", 1)]
    with pytest.raises(wsnlife.InputError, match=r"sum to at most 1, not 1\.23"):
        covers(instance, "ccf-dynamic", beta=0.9)


def test_arsc_p():
    # The lists are t1: s4@1 s1@2 s2@2, t2: s4@2 s2@1 s3@1, and t3: s4@1 s3@2 s1@1. The first
    # round takes s4@1 and s4@2, as in the paper. Rounds 5 and 6 repeat rounds 2 and 3.
    expected = [("s4@2", 1), ("s2@1 s4@1", 2), ("s1@2 s3@1", 2), ("s2@2 s3@2", 1)]
    only("arsc-p", KHAN.instance, expected)


def test_arsc_sp():
    # Pushed back are s4@2 (as in the paper), s4@1, s1@2 and s4@1. So s2@1 stays on top for t2.
    expected = [("s4@2", 1), ("s2@1 s4@1", 2), ("s1@2 s2@1", 1), ("s1@2 s3@2", 1)]
    only("arsc-sp", KHAN.instance, expected)


def test_arsc_distributed():
    # s4 waits least, and silences the rest. Later s1 speaks first, and then s3, left with t2 at
    # level 1, overtakes s2. Every live sensor sends one message a round: 4 4 3 3 2, and 1.
    expected = [("s4@2", 2), ("s1@2 s3@1", 2), ("s2@2 s3@2", 1)]
    only("arsc-distributed", CARDEI.instance, expected, d=0)
    result = wsnlife.solve(CARDEI.instance, "arsc-distributed", parameters={"d": 0})
    assert (result.statistics["messages"], result.statistics["collisions"]) == (17, 0)


def test_arsc_distributed_can_end_at_the_first_sensor_that_cannot_pay():
    assert covers(CARDEI.instance, "arsc-distributed", d=0, failure="sensor") == [("s4@2", 2)]


def test_a_sensor_that_hears_a_collision_stays_awake():
    # s1 and s2 wait 0 and 250, so they share a slot of 300 and not one of 200. s3 waits 750.
    instance = watching("abcd", "abc", "a")
    assert covers(instance, "arsc-distributed", d=200, jitter=0) == [("s1@1", 1)]
    assert covers(instance, "arsc-distributed", d=300, jitter=0) == [("s1@1 s2@1 s3@1", 1)]
    result = wsnlife.solve(instance, "arsc-distributed", parameters={"d": 300, "jitter": 0})
    assert result.statistics["collisions"] == 1


def test_jitter_parts_equal_sensors():
    twins = watching("a", "a")
    assert covers(twins, "arsc-distributed", jitter=0) == [("s1@1 s2@1", 1)]
    assert sorted(covers(twins, "arsc-distributed")) == [("s1@1", 1), ("s2@1", 1)]


def test_tc():
    # s1's gain is 1/2, then √2/2, against 1 for s2 and s3. The less worn of s4 and s5 relays.
    links = [(relay, node) for relay in (3, 4) for node in (0, 1, 2, "base")]
    instance = watching("ab", "a", "b", "", "").with_conditions(links=links, relay_power=2 / 3)
    expected = ["s1@1 s4@0", "s1@1 s5@0", "s2@1 s3@1 s4@0", "s2@1 s3@1 s5@0"]
    only("tc", instance, [(cover, 0.5) for cover in expected], p=2)
    # With a = 8 its second gain is √8/2, which is more than 1.
    assert covers(instance, "tc", p=2, a=8)[1][0] == "s2@1 s3@1 s5@0"
    assert covers(instance, "tc", p=2, b=1)[0] == ("s1@1 s4@0", 1)


@pytest.mark.parametrize(("relay_battery", "ended_unconnected"), [(1, 1), (3, 0)])
def test_tc_records_why_it_ended(relay_battery, ended_unconnected):
    chain = watching("a", "", batteries=[2, relay_battery])
    result = wsnlife.solve(chain.with_conditions(links=[(0, 1), (1, "base")]), "tc")
    assert result.statistics["ended_unconnected"] == ended_unconnected


def test_asr_csc():
    # s4 has the highest id and dominates the rest, who then wake for their own targets.
    only("asr-csc", LU.instance, [("s1@1 s2@1 s3@1 s4@1", 4)])


def test_asr_csc_keeps_a_backbone_to_the_base():
    # Of s2 and s3, the one of lower priority sees the other join s1 to the base, and sleeps.
    links = [(0, 1), (0, 2), (1, 2), (1, "base"), (2, "base")]
    instance = watching("a", "", "", batteries=[4, 2, 2]).with_conditions(links=links)
    assert covers(instance, "asr-csc") == [("s1@1 s3@1", 2), ("s1@1 s2@1", 2)]


def test_asr_csc_knows_only_what_its_neighbours_say():
    instance = watching("a", "", "a", batteries=[1, 2, 1])
    line, triangle = [(0, 1), (1, 2)], [(0, 1), (1, 2), (0, 2)]
    assert covers(instance.with_conditions(links=line), "asr-csc") == [("s1@1 s2@1 s3@1", 1)]
    assert covers(instance.with_conditions(links=triangle), "asr-csc")[0] == ("s1@1 s2@1", 1)
