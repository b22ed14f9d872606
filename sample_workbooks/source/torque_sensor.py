"""The FMEDA of an invented steering torque sensor. Its figures illustrate the method, and are not data for any part."""

from sample_workbooks.source.tables import table

SETTINGS = {
    "title": "FMEDA of a torque sensor",
    "system": "Steering torque sensor (invented data)",
    "revision": "A",
    "document_number": "TS-FMEDA-001",
    "mission_time": "8000 h",
}
UNITS = {"failure_rate": "FIT"}

_MODES = """
id    | component         | failure_mode      | effect                | failure_rate | mode_ratio | failure_class | coverage | latent_coverage | action
HAL-1 | Hall element      | Offset drift      | Wrong torque          | 120 | 0.4  | dangerous | 0.99 | 0.9  | Compare with the second channel
HAL-2 | Hall element      | Stuck output      | Wrong torque          | 120 | 0.35 | dangerous | 0.99 | 0.9  | Compare with the second channel
HAL-3 | Hall element      | No output         | Assistance turned off | 120 | 0.25 | safe      |      |      |
AMP-1 | Amplifier         | Gain error        | Wrong torque          | 80  | 0.5  | dangerous | 0.99 | 0.9  | Compare with the second channel
AMP-2 | Amplifier         | Output at a rail  | Assistance turned off | 80  | 0.5  | safe      |      |      |
ADC-1 | Converter         | Wrong code        | Wrong torque          | 60  | 0.7  | dangerous | 0.9  | 0.9  | Convert a test voltage
ADC-2 | Converter         | No conversion     | Assistance turned off | 60  | 0.3  | safe      |      |      |
REF-1 | Voltage reference | Drift             | Wrong torque          | 30  | 0.6  | dangerous | 0.6  | 0.6  | Check against the supply
REF-2 | Voltage reference | Collapse          | Assistance turned off | 30  | 0.4  | safe      |      |      |
CPU-1 | Processor         | Wrong result      | Wrong message         | 400 | 0.6  | dangerous | 0.99 | 0.99 | Lockstep core
CPU-2 | Processor         | Halts             | Assistance turned off | 400 | 0.4  | safe      |      |      |
BUS-1 | Transceiver       | Corrupts a frame  | Wrong message         | 90  | 0.3  | dangerous | 0.99 | 1    | Checksum and counter
BUS-2 | Transceiver       | Silent            | Assistance turned off | 90  | 0.7  | safe      |      |      |
MAG-1 | Magnet ring       | Slips on the shaft | Wrong torque         | 4   | 1    | dangerous | 0    |      |
CAP-1 | Filter capacitor  | Open              | None                  | 10  | 0.6  | no effect |      |      |
CAP-2 | Filter capacitor  | Short             | Assistance turned off | 10  | 0.4  | safe      |      |      |
"""
TABLES = {
    "fmea": [row | {"source": "Invented for this sample"} for row in table(_MODES)],
    "events": [{"id": "TORQUE", "description": "Wrong torque signal"}],
    "targets": [{"event": "TORQUE", "target": "ASIL C", "source": "Chosen for this sample"}],
}
for _row in TABLES["fmea"]:
    _row["top_event"] = "TORQUE" if _row["failure_class"] == "dangerous" else None
