"""The test of agreement for one instance, which a model's own tests can draw as they like."""

from itertools import compress

import pytest

from tests.models.test_agreement import some_genomes


def agreeing_reports(instance, preset, seed):
    """The check's reports on some plans, once the evaluator and the MILP are seen to share them."""
    names = list(instance.objectives)
    milp = instance._formulate(names)
    matrix = milp.program._matrix()
    task, genomes = some_genomes(instance, preset, seed)
    plans = [task.plan(genome) for genome in genomes]
    reports = [instance.check(plan) for plan in plans]
    assert [report.misstatements for report in reports] == [[]] * len(plans)
    is_feasible = task.evaluate(genomes).violation == 0
    assert [report.feasible for report in reports] == is_feasible.tolist()
    for plan, report in compress(zip(plans, reports, strict=True), is_feasible):
        x = milp.values(plan)
        assert matrix.violation(x) < 1e-7
        values = [milp.program._value(name, x) for name in names]
        assert values == pytest.approx([report.objectives[n] for n in names], rel=1e-8, abs=1e-6)
        assert instance.check(milp.plan(x)).feasible
    return reports
