import wsnlife


def test_figures_carry_no_rounding_noise():
    instance = wsnlife.Instance.from_coverage([[1]], batteries=0.3)
    result = wsnlife.solve(instance, rounds=True, round_length=0.1)
    assert (result.lifetime, result.upper_bound, result.min_target_bound) == (0.3, 0.3, 0.3)


def test_the_bottleneck_names_the_scarce_target_and_its_sensors():
    coverage = [[1, 1], [1, 0], [0, 1]]
    instance = wsnlife.Instance.from_coverage(coverage, batteries=[1, 2, 10])
    bottleneck = wsnlife.solve(instance).bottleneck
    assert (bottleneck.targets, bottleneck.sensors) == (("t1",), ("s2", "s1"))
