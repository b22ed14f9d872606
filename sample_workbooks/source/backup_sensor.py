"""Example 2 of Åslund et al. (2005): a monitor that switches from a sensor to its backup."""

from sample_workbooks.source.tables import table

SETTINGS = {
    "title": "Switching to a backup sensor",
    "system": "Sensor with a backup (Åslund et al., example 2)",
    "revision": "A",
}
UNITS: dict[str, str] = {}

_MODES = """
id | component     | failure_mode             | effect                    | probability | source
e1 | Operation     | Demanding condition      | A wrong signal does harm  | 0.1         | Åslund et al. (2005), example 2; the name is chosen
e2 | Main sensor   | Wrong reading            | Wrong signal              | 0.005       | Åslund et al. (2005), example 2; the name is chosen
e3 | Signal path   | Signal corrupted         | Wrong signal              | 0.01        | Åslund et al. (2005), example 2; the name is chosen
e4 | Backup sensor | Wrong reading            | Failure after the switch  | 0.005       | Åslund et al. (2005), example 2; the name is chosen
"""
_TREE = """
id     | description    | gate | inputs
TOP    | System failure | AND  | e1, SIGNAL
SIGNAL | Wrong signal   | OR   | e2, e3
"""
_MONITORS = """
id | name        | model      | watches | missed_detection | false_alarm_probability | switches_off | switches_to | source
T  | Sensor test | switchover | e2      | 0.1              | 0.02                    | TOP          | e4          | Chosen for this sample
"""
_STATISTICS = """
monitor | state   | distribution | parameters   | source
T       | healthy | normal       | mean=0; sd=1 | Chosen for this sample
T       | faulty  | normal       | mean=3; sd=1 | Chosen for this sample
"""
TABLES = {
    "fmea": table(_MODES),
    "tree": table(_TREE),
    "monitors": table(_MONITORS),
    "test_statistics": table(_STATISTICS),
    "targets": [{"event": "TOP", "target": 0.0015, "source": "Åslund et al. (2005), equation 5"}],
}
