"""What `bearcal check` forecasts for twenty small, varied studies, beside what they take on one core.

The CPU time must be within a factor of two, and no job may take its process beyond its forecast of memory.
Names on the command line choose some of the studies.
"""

import re
import sys
import tempfile
from pathlib import Path

import yaml
from trial import BEARCAL, measure, require

from bearcal.pipeline.execution.survey import survey
from bearcal.pipeline.graph import plan_file

CLAY = {"mean_c": 60, "mean_phi": 0, "unit_weight": 18}
SAND = {"mean_c": 0, "mean_phi": 35, "unit_weight": 19}
LOWER_CLAY = {"mean_c": 60, "gradient_c": 3, "mean_phi": 0, "young": 18000}
SAND_ON_CLAY = {
    "depth": 8,
    "unit_weight": 19,
    "layers": [{"thickness": 1.5, "mean_c": 0, "mean_phi": 34, "v_phi": 0.08, "young": 30000}, LOWER_CLAY],
}
BEDS = [{"thickness": 0.9, "mean_c": 30 * (k % 2), "mean_phi": 32 * (1 - k % 2)} for k in range(5)]
FIVE_LAYERS = {"depth": 4.5, "unit_weight": 19, "layers": BEDS}
DEAD = {"name": "dead", "mean": 600, "variation": 0.1, "factor": 1.25}
WIND = {"name": "wind", "mean": 40, "variation": 0.35, "factor": 1.5, "inclination": 90, "height": 4}
WINDY = {"components": [DEAD, WIND]}
ROUGH, FREE = {"base": "rough"}, {"base": "rough", "movement": "free", "embedment": 1}
SQUARE = {"shape": "square"}
FACTOR = {"v_c": 0.3, "theta": 4, "r": 4.5, "beta": 3.5}


def given(*widths: float) -> dict:
    return {"v_c": 0.3, "theta": 4, "width": list(widths)}


STUDIES = {
    "strip": {"grid": FACTOR | {"theta": [1, 4, 16]}, "simulation": {"realisations": 500}},
    "strip_search": {
        "grid": FACTOR | {"theta": [0.5, 50], "r": [0, 9]},
        "simulation": {"target_se": 0.004, "search_theta": True},
    },
    "strip_sand": {"grid": FACTOR, "soil": SAND, "footing": ROUGH, "simulation": {"realisations": 500}},
    "strip_thin_sand": {"grid": {"theta": 4, "width": [2, 8]}, "soil": SAND | {"depth": 1}, "footing": ROUGH},
    "strip_wind": {"grid": FACTOR | {"v_c": [0.2, 0.4]}, "soil": CLAY, "footing": FREE, "loads": WINDY},
    "strip_layers": {"grid": given(3, 4), "soil": SAND_ON_CLAY, "footing": FREE, "loads": WINDY},
    "strip_five_layers": {
        "grid": FACTOR,
        "soil": FIVE_LAYERS,
        "loads": {"components": [DEAD | {"mean": 150}]},
    },
    "strip_thin_beds": {
        "grid": FACTOR,
        "soil": {"theta_vertical": 0.25},
        "simulation": {"realisations": 500},
    },
    "strip_both_states": {"grid": FACTOR, "limit_states": ["uls", "sls"], "soil": {"young": 60000}},
    "strip_refined": {"grid": FACTOR, "simulation": {"realisations": 200, "refinement": 2}},
    "strip_deep": {"grid": given(3), "soil": CLAY | {"depth": 40}, "simulation": {"realisations": 500}},
    "pad_clay": {"grid": FACTOR, "soil": CLAY, "footing": SQUARE, "simulation": {"realisations": 200}},
    "pad_sand": {"grid": given(2), "soil": SAND, "footing": SQUARE | ROUGH},
    "pad_thin_sand": {"grid": given(3), "soil": SAND | {"depth": 1.2}, "footing": SQUARE | ROUGH},
    "pad_wind": {"grid": given(2.5), "soil": CLAY, "footing": SQUARE | FREE, "loads": WINDY},
    "pad_rectangle": {"grid": FACTOR, "footing": {"shape": "rectangle", "aspect": 2.5}},
    "pad_thin_beds": {"grid": given(2.5), "soil": CLAY | {"theta_vertical": 0.25}, "footing": SQUARE},
    "pad_settlement": {"grid": given(2.5), "limit_states": ["sls"], "soil": SAND_ON_CLAY, "footing": SQUARE},
    "pad_five_layers": {"grid": given(2.5), "soil": FIVE_LAYERS, "footing": SQUARE | {"embedment": 1}},
    "pad_layers_wind": {"grid": given(2.5), "soil": SAND_ON_CLAY, "footing": SQUARE | FREE, "loads": WINDY},
}
COMMON = {"methods": ["rfem"], "simulation": {"realisations": 50}}


def trial(name: str, folder: Path) -> list[str]:
    """Prints a row, and returns what it misses."""
    (file := folder / f"{name}.yaml").write_text(yaml.safe_dump(COMMON | STUDIES[name]))
    found = survey(plan_file(file), folder / name)
    outcome = measure([*BEARCAL, "run", file.name, "--out", name, "--cores", "1"], folder)
    ratio = outcome.cpu / found.seconds
    print(
        f"| {name} | {found.seconds:.0f} | {outcome.cpu:.0f} | {ratio:.2f} "
        f"| {found.megabytes:.0f} | {outcome.megabytes:.0f} |",
        flush=True,
    )
    logs = "".join(path.read_text() for path in (folder / name).glob("store/.runs/*/*/*.log"))
    peaks = re.findall(r"^(\S+): .* a new peak of (\d+) MB", logs, re.MULTILINE)
    misses = [f"{job} took {peak} MB" for job, peak in peaks if int(peak) > found.graph.nodes[job].megabytes]
    misses += [f"it took {outcome.megabytes:.0f} MB"] * (outcome.megabytes > found.megabytes)
    misses += [f"it took {ratio:.2f} times its forecast"] * (not 0.5 <= ratio <= 2)
    return [f"{name}: {miss}" for miss in misses]


def main(names: list[str]) -> None:
    """The forecast leaves out compiling, so run it twice if the compile cache is empty."""
    print("| Study | Forecast (s) | CPU (s) | Ratio | Forecast (MB) | Peak (MB) |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        misses = [miss for name in names or STUDIES for miss in trial(name, Path(folder))]
    require(not misses, "\n".join(misses))


if __name__ == "__main__":
    main(sys.argv[1:])
