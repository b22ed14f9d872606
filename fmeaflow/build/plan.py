"""A study with every reference resolved: the original tree, and what diagnosis adds to it."""

from collections import defaultdict
from dataclasses import dataclass, field

from fmeaflow.build.names import Names
from fmeaflow.build.residual import PlannedInteraction
from fmeaflow.build.switches import Switch
from fmeaflow.model.curve import Curve
from fmeaflow.model.study import Monitor, Study
from fmeaflow.model.tree import Node


@dataclass
class PlannedMonitor:
    monitor: Monitor
    watches: list[str]
    needs: list[str]
    alarms_into: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    switches: list[Switch] = field(default_factory=list)
    curve: Curve | None = None


@dataclass
class Plan:
    """`links` gives, for an event of the original, the diagnosis system's faults that are OR-ed in under it."""

    study: Study
    names: Names
    nodes: dict[str, Node]
    tops: list[str]
    monitors: list[PlannedMonitor] = field(default_factory=list)
    interactions: list[PlannedInteraction] = field(default_factory=list)
    links: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    @property
    def switched_in(self) -> list[str]:
        return [key for planned in self.monitors for switch in planned.switches for key in switch.to]
