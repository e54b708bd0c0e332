import ulafit_robust

from ulafit import Array
from ulafit.testing import check_plugin


def test_the_plugin_keeps_the_contract():
    check_plugin(ulafit_robust)


def test_a_ula_survives_a_failure_and_a_perfect_ruler_does_not():
    assert ulafit_robust.survives_a_failure(Array(range(6)))
    assert not ulafit_robust.survives_a_failure(Array([0, 1, 4, 6]))
