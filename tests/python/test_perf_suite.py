import json
import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("words", "caller"),
    [([], "the Python package"), (["--acgm-args", "--restart gradient"], "the command")],
)
def test_the_judge_accepts_acgms_answers_among_the_peers(root, program, tmp_path, words, caller):
    cases = ["logistic/breast-cancer/0.01", "path/tall/0.01", "nnls/tall", "enet/sparse/0.1"]
    cases += ["denoise/256", "deblur/256"]
    cases = cases[:1] if words else cases
    options = ["--only", "|".join(cases), "--scale", "0.01", "--repeats", "1", "-o", tmp_path]
    places = {"ACGM_BIN": program.parent, "ACGM_CACHE": tmp_path, "ACGM_PYTHON": sys.executable}
    places["ACGM_PERF_SCRIPTS"] = root / "perf"
    subprocess.run(
        [root / "perf/acgm-perf", "peers", *options, *words], env=os.environ | places, check=True
    )
    results = json.loads((tmp_path / "results.json").read_text())
    assert results["machine"]["acgm"] == caller
    figures = {record["name"]: record["figures"] for record in results["records"]}
    assert all(figures[f"peers/{case}/acgm"]["iterations"] > 0 for case in cases)
