"""The real iohinspector reads the logs of `evo compare`."""

import csv
import os
import subprocess

import iohinspector

STUDY = """budget = 500
runs = 4
algorithms = ["de", { name = "cmaes", label = "a/b <c>" }]
problems = [{ functions = ["sphere", "exponential"], dimensions = [2, 3] }]
"""


def test_iohinspector_finds_our_numbers(tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    subprocess.run([os.environ["EVO_COMMAND"], "compare", "s.toml"], cwd=tmp_path, check=True)
    with (tmp_path / "s-results/runs.csv").open() as file:
        ours = {
            (row["algorithm"], row["problem"], int(row["dimension"]), 1 + index % 4): float(
                row["error"]
            )
            for index, row in enumerate(csv.DictReader(file))
        }
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "s-results/ioh"))
    theirs = {}
    for row in manager.load(monotonic=True, include_meta_data=True).iter_rows(named=True):
        if row["evaluations"] == 500 or row["raw_y"] == row["best_y"]:
            key = row["algorithm_name"], row["function_name"], row["dimension"], row["instance"]
            theirs[key] = row["raw_y"]
    assert len(ours) == 48 and theirs == ours
