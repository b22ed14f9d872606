"""The slot-car track of Holmstrand's thesis (2003, section 4.6), reconstructed to meet its published totals."""

from sample_workbooks.source.tables import joined, table

SETTINGS = {
    "title": "Slot-car track with diagnosis",
    "system": "Computer-controlled slot-car track (a reconstruction)",
    "operating_state": "Racing",
    "revision": "A",
    "measure": "frequency",
    "hours_per_day": 8,
    "days_per_week": 5,
    "weeks_per_year": 52,
    "cycles_per_hour": 100,
    "rating_scale": "holmstrand",
}
UNITS: dict[str, str] = {}

_MODES = """
id   | subsystem | component          | failure_mode        | cause                          | effect                       | severity | occurrence | rpn
REF  | Control   | Reference time     | Bad reference time  | Entered outside its range      | Too much throttle            | 2 | B | 4
CHK  | Control   | Checkpoint sensors | Missed checkpoint   | Passage not registered         | Throttle for the wrong place | 2 | A | 2
CTL  | Control   | Controller         | Controller error    | Overshoot on the target speed  | Too much throttle            | 2 | A | 2
REST | Control   | Computer           | Other control fault | Late or lost command           | Throttle held too long       | 2 | B | 4
TRK  | Track     | Track joint        | Uneven joint        | Wear and loose sections        | Guide pin jumps              | 2 | B | 4
CAR  | Car       | Tyres              | Loss of grip        | Dust on the tyres              | Car slides out               | 3 | B | 6
PWR  | Power     | Power supply       | Voltage surge       | Load step from the other lane  | Sudden acceleration          | 2 | C | 6
OPR  | Operator  | Operator           | Car placed wrongly  | Guide pin not in the slot      | Car leaves at the start      | 3 | C | 9
"""
_RATES = """
id   | failure_rate     | base_rate | pi_e | pi_a | pi_q | source
REF  | 0.72 /h          |           |      |      |      | Chosen to meet the published 4.38
CHK  | 2 per 100 laps   |           |      |      |      | Chosen to meet the published 4.38
CTL  | 1 per 100 laps   |           |      |      |      | Chosen to meet the published 4.38
REST | 0.66 /h          |           |      |      |      | Chosen to meet the published 4.38
TRK  |                  | 0.05      | 4    | 1.5  |      | Chosen; the sum 0.70 follows from published figures
CAR  |                  | 0.025     | 4    | 2    | 1.2  | Chosen; the sum 0.70 follows from published figures
PWR  |                  | 0.015     | 4    |      |      | Chosen; the sum 0.70 follows from published figures
OPR  | 1 per 1000 laps  |           |      |      |      | Chosen; the sum 0.70 follows from published figures
"""
_ACTIONS = """
id  | action                     | revised_severity | revised_occurrence
REF | Check the entered time     | 2                | C
CHK | Detect and isolate (FDI)   | 2                | C
CTL | Limit the throttle         | 2                | B
"""
_TREE = """
id      | description                     | gate | inputs
DERAIL  | Derailment                      | OR   | CONTROL, OTHER
CONTROL | Control system derails the car  | OR   | REF, CHK, CTL, REST
OTHER   | Track, car, power or operator   | OR   | TRK, CAR, PWR, OPR
"""
_MONITORS = """
id  | name                 | watches | coverage | false_alarm_rate | false_alarm_harm | source
RTM | Reference time check | REF     | 50 %     |                  |                  | Published (4.6.4)
FDI | Fault detection and isolation | CHK     | 95 %     | 1 per 100 laps   | 0.1              | Coverage published (4.6.4); false alarms chosen
LIM | Throttle limiter     | CTL     | 75 %     |                  |                  | Published (4.6.4)
"""
_DIAGNOSIS = """
id    | monitor | kind     | component            | failure_mode     | effect                  | severity | occurrence | rpn | failure_rate
RTM-M | RTM     | software | Reference time check | Model deficiency | Bad time is let through | 2 | F | 12 | 1 per week
RTM-P | RTM     | software | Reference time check | Program fault    | Too much throttle       | 2 | F | 12 | 1 per year
FDI-M | FDI     | software | FDI system           | Model deficiency | Wrong correction        | 2 | D | 8  | 1 per week
FDI-P | FDI     | software | FDI system           | Program fault    | Wrong correction        | 2 | F | 12 | 1 per year
FDI-S | FDI     | sensor   | FDI system           | Sensor fault     | Wrong correction        | 2 | D | 8  | 1 per week
LIM-M | LIM     | software | Throttle limiter     | Model deficiency | Wrong throttle          | 2 | D | 8  | 1 per week
LIM-P | LIM     | software | Throttle limiter     | Program fault    | Wrong throttle          | 2 | F | 12 | 1 per year
"""
_CLAIMS = """
event   | stage     | stated | source
DERAIL  | before    | 5.08   | Holmstrand (2003), 4.6.3
CONTROL | before    | 4.38   | Holmstrand (2003), 4.6.3
DERAIL  | monitored | 2.07   | Holmstrand (2003), 4.6.4
CONTROL | monitored | 1.24   | Holmstrand (2003), 4.6.4
DERAIL  | after     | 2.27   | Holmstrand (2003), 4.6.7
"""
TABLES = {
    "fmea": joined(table(_MODES), table(_RATES), table(_ACTIONS)),
    "tree": table(_TREE),
    "monitors": table(_MONITORS),
    "diagnosis_fmea": [row | {"source": "Rate published (4.6.7)"} for row in table(_DIAGNOSIS)],
    "targets": [{"event": "DERAIL", "target": "2.5 /h", "source": "Chosen for this sample"}],
    "claims": table(_CLAIMS),
}
