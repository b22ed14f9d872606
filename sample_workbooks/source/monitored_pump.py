"""The single-fault model of Hirsch and Wotawa, told as their pump. Its monitor does harm."""

from sample_workbooks.source.tables import table

SETTINGS = {
    "title": "A pump with a fault monitor",
    "system": "Pump with a monitor that starts a backup (after Hirsch and Wotawa)",
    "revision": "A",
    "mission_time": 1_000_000,
}
UNITS: dict[str, str] = {}

_MODES = """
id | component  | failure_mode           | effect  | structure | failure_rate
X  | Main pump  | Loses flow             | No flow |           | 1e-6
Q  | Controller | Fails                  | No flow |           | 1e-8
CS | Pump drive | Blocks the shared bus  | No flow | Bus       | 1e-8
"""
_DIAGNOSIS = """
id | monitor | kind      | component    | failure_mode            | effect  | structure | failure_rate
MF | MON     | computing | Flow monitor | Slows the controller    | No flow |           | 1e-9
MS | MON     | interface | Flow monitor | Babbles on the bus      | No flow | Bus       | 1e-9
"""
_MONITORS = """
id  | name         | model    | watches | coverage | false_alarm_rate | mitigation_failure_rate | over_mitigation_failure_rate
MON | Flow monitor | residual | X       | 99 %     | 1e-5             | 1e-6                    | 1.26e-6
"""
_SOURCE = {"source": "Hirsch and Wotawa, table III; the names are chosen"}
TABLES = {
    "fmea": [row | _SOURCE for row in table(_MODES)],
    "tree": [{"id": "FLOW", "description": "Loss of flow", "gate": "OR", "inputs": "X, Q, CS"}],
    "monitors": [row | _SOURCE for row in table(_MONITORS)],
    "diagnosis_fmea": [row | _SOURCE for row in table(_DIAGNOSIS)],
}
