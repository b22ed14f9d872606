"""The default sampler on trees whose tiny probabilities are known. Run: python -m benchmarks.rare_events"""

import json
import tempfile
from pathlib import Path

import fmeaflow
from tests.support.rare_events import CASES

SEEDS = 30


def main(folder: Path) -> None:
    print("| Tree | Probability | Worst error | Intervals that hold it |\n|---|---|---|---|")
    for name, (text, hours, truth) in CASES.items():
        (path := folder / f"{name}.dft").write_text(text)
        study = fmeaflow.load(path)
        runs = (fmeaflow.analyze(study, time=hours, method="simulate", seed=seed) for seed in range(SEEDS))
        stages = [json.loads(results.to_json())["top_events"][0]["before"] for results in runs]
        worst = max(abs(stage["value"] / truth - 1) for stage in stages)
        held = sum(stage["interval"][0] <= truth <= stage["interval"][1] for stage in stages)
        print(f"| {name} | {truth:.2e} | {100 * worst:.1f} % | {held} of {SEEDS} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
