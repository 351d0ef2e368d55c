"""A quick round of the generated equations. benchmarks/truth.py runs thousands."""

import dataclasses

import generated
import pytest

import eqsolve


@pytest.mark.parametrize("seed", range(36))
def test_nothing_false_is_said(seed):
    item = generated.case(seed)
    assert generated.false_statements(item, generated.solved(item, time_limit=1)) == [], item.text


def test_the_audit_notices_false_statements():
    result = eqsolve.solve("x^2 = 4")
    assert generated.false_statements(generated.Case("", [(-2,), (2,)]), result) == []
    assert len(generated.false_statements(generated.Case("", [(-2,), (2 + 1e-14,)]), result)) == 3
    unproven = [dataclasses.replace(root, proven=False) for root in result.roots]
    result = dataclasses.replace(result, roots=unproven, complete=False)
    assert len(generated.false_statements(generated.Case("", [(2,)]), result)) == 2
