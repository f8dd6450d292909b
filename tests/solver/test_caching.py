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


PARTS = """
import numpy as np
from dvap.solver.compiled import compiled

@compiled
def ranks(values):
    if not len(values):
        raise ValueError("no values")
    return np.argsort(values), np.cumsum(values), np.searchsorted(np.sort(values), 2.5)
"""

CALLER = """
import sys
import numpy as np
from dvap.solver.compiled import compiled
from parts import ranks

values = np.array([3.0, 1.0, 2.0])
print(*ranks(values), len(ranks.stats.cache_hits), "numba.np.arrayobj" in sys.modules)
try:
    ranks(values[:0])
except ValueError as error:
    print(error)

@compiled
def total(values):
    return ranks(values)[1]

if "call" in sys.argv:
    print(total(values), len(total.stats.cache_hits))
"""


def test_loaded_code_returns_arrays_raises_errors_and_can_be_compiled_into_more(tmp_path):
    def run(*arguments):
        plain = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
        command = [sys.executable, "-c", "import caller", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=plain, text=True).splitlines()

    (tmp_path / "parts.py").write_text(PARTS)
    (tmp_path / "caller.py").write_text(CALLER)
    ranks = "[1 2 0] [3. 4. 6.] 2"
    assert run() == [f"{ranks} 0 True", "no values"]
    assert run("call") == [f"{ranks} 1 False", "no values", "[3. 4. 6.] 0"]
    assert run("call") == [f"{ranks} 1 False", "no values", "[3. 4. 6.] 1"]
