import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
os.environ["SCIPY_ARRAY_API"] = "1"  # Otherwise scikit-learn skips one of its checks.
os.environ["MPLBACKEND"] = "agg"


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def program():
    return Path(os.environ.get("ACGM_COMMAND", ROOT / "build/release/bin/acgm"))


@pytest.fixture
def command(program, tmp_path):
    """Runs the command in the test's folder."""

    def run(*words):
        subprocess.run([program, *map(str, words)], cwd=tmp_path, check=True, capture_output=True)

    return run


@pytest.fixture
def script(tmp_path):
    """Runs code in a new interpreter, which must end cleanly. Returns the lines that it printed."""

    def run(code, **environment):
        path = tmp_path / "script.py"
        path.write_text("import acgm, numpy as np\n" + textwrap.dedent(code))
        done = subprocess.run(
            [sys.executable, "-W", "ignore::DeprecationWarning", path],
            env=os.environ | environment,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.splitlines()

    return run
