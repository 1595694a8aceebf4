import signal

import wsnlife
from wsnlife.colgen.coverage import extend
from wsnlife.colgen.coverage.balancing import balancer


def test_no_sweep_starts_after_an_interrupt(monkeypatch):
    sweeps = []

    class InterruptedBalancer(extend.Balancer):
        def sweep(self, *arguments, **options):
            finished = super().sweep(*arguments, **options)
            sweeps.append(finished)
            if len(sweeps) == 1:
                signal.raise_signal(signal.SIGINT)
            return finished

    monkeypatch.setattr(extend, "Balancer", InterruptedBalancer)
    result = wsnlife.solve(wsnlife.generate("field-10k", seed=1))
    assert sweeps == [True]
    assert result.lifetime > 0


def test_an_interrupt_cuts_the_completion_of_unfinished_covers_short(monkeypatch):
    visits, slot_counts = [], []
    sweep_slots = balancer.sweep_slots

    def interrupted(problem, slots, batch, partial):
        sweep_slots(problem, slots, batch, partial)
        if slots.pinned.any():
            visits.append(len(batch))
            slot_counts.append(len(slots.sizes))
            if len(visits) == 1:
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(balancer, "sweep_slots", interrupted)
    result = wsnlife.solve(wsnlife.generate("field-10k", seed=1))
    assert 0 < sum(visits) < slot_counts[0] / 2
    assert result.lifetime > 0


def test_one_sweep_shows_that_a_field_is_tight_everywhere(monkeypatch):
    sweeps = []

    class CountingBalancer(extend.Balancer):
        def sweep(self, *arguments, **options):
            sweeps.append(super().sweep(*arguments, **options))
            return sweeps[-1]

    def stop_after_extend(step):
        if step.stage == "extend":
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(extend, "Balancer", CountingBalancer)
    wsnlife.solve(wsnlife.generate("mixed-planned", seed=508), on_iteration=stop_after_extend)
    assert sweeps == [True]
