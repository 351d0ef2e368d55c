import pytest
from support import cases

from control_tuning import compare

PLANTS = cases("plants")
FOPDT = "exp(-2s)/(10s+1)"


def test_classical_rules_give_their_textbook_gains():
    rows = {row["method"]: row["gains"] for row in compare(FOPDT, controller="pi").rows}
    assert rows["Ziegler-Nichols"]["kp"] == pytest.approx(0.45 * 8.502, rel=1e-4)
    assert rows["Cohen-Coon"]["kp"] == pytest.approx(5 * (0.9 + 0.2 / 12))
    assert (rows["SIMC"]["kp"], rows["SIMC"]["ki"]) == pytest.approx((2.5, 0.25))
    assert rows["AMIGO"]["kp"] == pytest.approx(0.15 + 5 * (0.35 - 20 / 144))
    assert rows["lambda"]["kp"] == pytest.approx(10 / 12)


@pytest.mark.parametrize(
    ("name", "kp", "ti"), [("simc_E2", 0.85, 2.5), ("simc_E3", 2.33, 1.05), ("simc_E7", 0.214, 1.5)]
)
def test_the_half_rule_matches_skogestads_examples(name, kp, ti):
    plant = next(case["plant"] for case in PLANTS if case["name"] == name)
    gains = compare(plant, controller="pi").tunings["SIMC"].gains
    assert (gains.kp, gains.ti) == pytest.approx((kp, ti), rel=0.01)


def test_a_rule_that_does_not_apply_says_why():
    assert all("stable" in row["reason"] for row in compare("1/(s-1)").rows[1:])
