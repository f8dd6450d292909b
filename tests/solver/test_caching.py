"""Compiled code is found again, quickly, and where nothing may be written."""

import os
import subprocess
import sys

KERNEL = """
import sys
import numpy as np
from dvap.solver.compiled import compiled

@compiled
def ones(n):
    return np.ones(n)


print(ones(3).sum(), len(ones.stats.cache_hits), "numba.np.arraymath" in sys.modules)
"""


def test_code_beside_the_source_is_loaded_without_the_compiler(tmp_path):
    def run(**settings):
        plain = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
        command = [sys.executable, "-c", "import kernel"]
        return subprocess.check_output(command, cwd=tmp_path, env=plain | settings, text=True)

    (tmp_path / "kernel.py").write_text(KERNEL)
    assert run() == "3.0 0 True\n"
    assert run(NUMBA_CACHE_DIR=str(tmp_path / "empty")) == "3.0 1 False\n"
    assert not list((tmp_path / "empty").rglob("*.nbc"))
