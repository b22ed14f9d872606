import pytest

from fmeaflow.software.assumptions import Chain, Seeding
from fmeaflow.software.estimates import faults_by_size
from fmeaflow.software.metrics import Halstead


def test_halstead_worked_example():
    counts = Halstead(10, 7, 28, 22)
    assert counts.volume == pytest.approx(204.373, abs=5e-4)
    assert counts.difficulty == pytest.approx(110 / 7)
    assert counts.effort == pytest.approx(3211.58, abs=5e-3)
    assert counts.faults == pytest.approx(0.068024, abs=5e-7)


def test_difficulty_is_undefined_without_operands():
    assert Halstead(1, 0, 1, 0).difficulty is None


def test_one_fault_per_kloc():
    assert (faults_by_size(1000), faults_by_size(2500)) == (1, 2.5)


def test_seeding():
    assert Seeding(seeded=20, found_seeded=16, found_real=6).real_faults == 7.5


def test_chain():
    assert Chain(0.1, 0.02, 0.5, 3600).failure_rate(2) == pytest.approx(7.2)
    assert Chain(0.1, 0.02, None, 3600).failure_rate(2) is None
    assert Chain(0.1, 0.02, 0.5).failure_rate(2) is None
