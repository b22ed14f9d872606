"""A record behaves as a frozen dataclass does."""

import copy
import pickle
from dataclasses import FrozenInstanceError, replace

import pytest

from fmeaflow.model.law import Exponential
from fmeaflow.model.results import FmeaResult
from fmeaflow.model.tree import Event


def test_records_are_equal_by_their_class_and_their_fields():
    assert len({Exponential(1.0), Exponential(rate_per_hour=1.0, exposure_hours=None), Exponential(1.0, 2.0)}) == 2
    assert Exponential(1.0) != Event(1.0)


def test_a_record_is_copied_but_never_changed():
    event = Event("A", law=Exponential(1.0))
    assert pickle.loads(pickle.dumps(event)) == copy.deepcopy(event) == event
    assert replace(event, label="Leak") == Event("A", "Leak", Exponential(1.0))
    with pytest.raises(FrozenInstanceError):
        event.label = "Leak"
    with pytest.raises(FrozenInstanceError):
        del event.label


def test_each_record_gets_a_default_of_its_own_from_a_factory():
    assert FmeaResult().matrix == {}
    assert FmeaResult().matrix is not FmeaResult().matrix


@pytest.mark.parametrize(
    ("in_order", "by_name"), [((), {}), (("A",), {"lable": ""}), (range(99), {}), (("A",), {"id": "B"})]
)
def test_missing_and_unknown_fields_are_refused(in_order, by_name):
    with pytest.raises(TypeError):
        Event(*in_order, **by_name)
