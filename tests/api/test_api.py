import json

import pandas
import pytest

import fmeaflow
from tests.support.oracle import close
from tests.support.workbooks import SAMPLES


@pytest.mark.parametrize("name", ["car_track", "brake_by_wire"])
def test_dataframes_give_what_the_file_gives(name):
    path = SAMPLES / f"{name}.xlsx"
    from_file, from_frames = (
        fmeaflow.analyze(fmeaflow.load(source)) for source in (path, pandas.read_excel(path, sheet_name=None))
    )
    for view in ("top_events", "monitors", "fmea", "cut_sets", "importance", "targets", "claims"):
        pandas.testing.assert_frame_equal(getattr(from_file, view), getattr(from_frames, view))
    assert len(from_frames.importance) > 10


def test_one_dataframe_is_the_fmea(tmp_path):
    frame = pandas.DataFrame({"Failure mode": ["a", "b"], "Failure rate": [1e-3, None]})
    results = fmeaflow.analyze(fmeaflow.load(frame), time=1000)
    assert results.top_events.loc[0, ["id", "before", "complete"]].tolist() == ["TOP", close(0.632121, 1e-6), False]
    assert "incomplete" in set(results.findings["code"])
    fmeaflow.write_report(results, tmp_path / "results.json")
    assert json.loads((tmp_path / "results.json").read_text()) == json.loads(results.to_json())


def test_errors_carry_their_findings():
    with pytest.raises(fmeaflow.InputError, match='FMEA!B2: "often" is not a failure rate') as raised:
        fmeaflow.load(
            {"Study": {"Title": "t"}, "FMEA": pandas.DataFrame({"Failure mode": ["a"], "Failure rate": ["often"]})}
        )
    assert raised.value.findings[0].code == "unreadable-value"
