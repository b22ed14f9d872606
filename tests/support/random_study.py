"""A random study with two monitors, and a direct reading of the method over its every state."""

import random

from tests.support import oracle


class RandomStudy:
    def __init__(self, seed):
        rng = random.Random(seed)
        leaves = ["A", "B", "C", "D"]
        self.gates = oracle.random_gates(rng, leaves, rng.randint(1, 4), negations=seed % 3 == 0)
        self.top = list(self.gates)[-1]
        original = sorted(oracle.under(self.gates, self.top))
        self.p = {leaf: rng.uniform(0.05, 0.5) for leaf in original if leaf in leaves}
        self.rows = list(self.p)
        self.monitors = {
            name: {
                "Watches": rng.sample(original, 2 if name == "M" else 1),
                "Needs": rng.sample([*original, "F1", "F2"], rng.randint(0, 2)),
                "Top event": rng.choice(original),
            }
            for name in ("M", "N")
        }
        self.faults = {"F1": ("M", rng.choice(original)), "F2": ("N", rng.choice(original))}
        # F2 does harm only together with an event of the original.
        self.partner = rng.choice(original)
        self.p |= {name: rng.uniform(0.01, 0.2) for name in ("F1", "F2", "M alarm", "N alarm", "M harm")}
        for name, monitor in self.monitors.items():
            self.p |= dict.fromkeys([f"{name} {event}" for event in monitor["Watches"]], rng.uniform(0.05, 0.6))

    def sheets(self):
        return {
            "FMEA": [{"ID": row, "Failure mode": row, "Probability": self.p[row]} for row in self.rows],
            "Tree": [
                {"ID": name, "Gate": kind, "Inputs": "; ".join(inputs), "K": k if kind == "VOTE" else None}
                for name, (kind, k, inputs) in self.gates.items()
            ],
            "Monitors": [
                {
                    "ID": name,
                    "Watches": ", ".join(monitor["Watches"]),
                    "Needs": ", ".join(monitor["Needs"]),
                    "Top event": monitor["Top event"],
                    "Coverage": 1 - self.p[f"{name} {monitor['Watches'][0]}"],
                    "False alarm probability": self.p[f"{name} alarm"],
                    "False alarm harm": self.p.get(f"{name} harm"),
                }
                for name, monitor in self.monitors.items()
            ],
            "Diagnosis FMEA": [
                {"ID": name, "Monitor": owner, "Failure mode": name, "Probability": self.p[name], "Top event": event}
                for name, (owner, event) in self.faults.items()
            ],
            "Diagnosis tree": [
                {"ID": "DT", "Gate": "AND", "Inputs": f"F2, {self.partner}", "Top event": self.faults["F2"][1]}
            ],
        }

    def occurs(self, node, state, watching, harming):
        def raw(event):
            return (
                self.faults[event][0] in harming and event in state
                if event in self.faults
                else oracle.occurs(self.gates, event, state)
            )

        if node in self.gates:
            kind, k, inputs = self.gates[node]
            happens = oracle.gate_is_true(kind, k, [self.occurs(child, state, watching, harming) for child in inputs])
        else:
            happens = node in state
        for name in watching:
            if node in self.monitors[name]["Watches"]:
                happens = happens and (f"{name} {node}" in state or any(map(raw, self.monitors[name]["Needs"])))
        for name in harming:
            is_harmful = f"{name} alarm" in state and (name == "N" or "M harm" in state)
            happens = happens or (is_harmful and self.monitors[name]["Top event"] == node)
        happens = happens or (self.faults["F1"][1] == node and raw("F1"))
        return happens or (self.faults["F2"][1] == node and raw("F2") and raw(self.partner))

    def value(self, watching, harming, changes=None):
        true_states = [
            state for state in oracle.states(list(self.p)) if self.occurs(self.top, state, watching, harming)
        ]
        return oracle.chance(true_states, self.p | (changes or {}))
