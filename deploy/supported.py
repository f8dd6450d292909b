"""Stops `make` before pip fails on a system for which the pinned packages have no wheels.

It must run on a Python that is too old for dvap, and with nothing installed.
"""

import os
import platform
import sys

SUPPORTED = (
    "dvap installs with Python 3.11 to 3.14, on Linux with glibc 2.28 or later (x86-64 or ARM64), "
    "and on macOS 15 or later with Apple silicon."
)


def obstacles(python, system, machine, version):
    """`version` is that of macOS or of glibc, and empty where there is neither."""
    if not (3, 11) <= python <= (3, 14):  # NumPy's wheels
        yield f"This is Python {python[0]}.{python[1]}; name another: make run PYTHON=python3.14"
    numbers = tuple(int(part) for part in version.split(".")[:2] if part.isdigit())
    if system == "Darwin":
        if machine != "arm64":  # Numba's
            yield "This is an Intel Mac, or a Python that was built for one."
        if numbers < (15,):  # CBC's
            yield f"This is macOS {version}."
    elif system == "Linux":
        if machine not in ("x86_64", "aarch64"):
            yield f"This processor is {machine}."
        if numbers < (2, 28):  # Valkey's
            yield f"This Linux has {f'glibc {version}' if version else 'no glibc'}."
    else:
        yield f"This is {system}."


def main():
    library, version = platform.libc_ver()
    version = version if library == "glibc" else platform.mac_ver()[0]
    found = list(obstacles(sys.version_info[:2], platform.system(), platform.machine(), version))
    if found and not os.environ.get("ANYWAY"):
        sys.exit("\n".join([SUPPORTED, *found, "To let pip try all the same, add ANYWAY=1."]))


if __name__ == "__main__":
    main()
