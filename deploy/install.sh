#!/bin/sh
# The image's install steps: dvap from the current directory into a new virtual environment, $1.
set -eu

python3 -m venv "$1"
"$1/bin/pip" install --quiet --no-cache-dir --constraint constraints.txt '.[places]'
# CBC's debug build is 400 MB, and is loaded only when CBCBOX_BUILD asks for it.
rm -rf "$1"/lib/python3*/site-packages/cbcbox/cbc_dist_debug*
# The machine code goes beside the installed source, and runs on any processor of this architecture.
env -i NUMBA_CPU_NAME=generic "$1/bin/python" -P -c 'import dvap.solver; dvap.solver.warm_up()'
