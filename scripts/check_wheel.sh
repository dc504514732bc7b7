#!/bin/sh
# Build the wheel, install it outside the checkout, make it read-only, and run the main job from it.
# With an argument, such as git+file://$PWD, install that in place of the wheel.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
uv=$(command -v "$root/.venv/bin/uv" || command -v uv) || { echo "uv is missing: run make install" >&2; exit 1; }
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

if [ $# -eq 0 ]; then
    "$uv" build --quiet --wheel --out-dir dist "$root"
    set -- dist/*.whl
fi
cp "$root/requirements.lock" .
"$uv" venv --quiet --python "${PYTHON:-python3}" env
# Copies, since chmod would reach uv's own cache through hard links.
"$uv" pip install --quiet --python env --link-mode copy --constraint requirements.lock "$1"
chmod -R a-w env

# Permissions do not bind root, so also check that nothing but Python's bytecode would have been written.
installed() { find env -type f | sort; }
installed > before
export PYTHONDONTWRITEBYTECODE=1 NUMBA_CACHE_DIR="$work/kernels"

env/bin/rrap reproduce --only 03 -p problems series,bridge -p runs 2 -p generations 50
test -s reproduction/index.html
grep -q '^bridge,MOSSO-001,' reproduction/tables/*.csv
env/bin/rrap init course
test -z "$(grep -rl 'BEGIN SOLUTION' --include='*.ipynb' course env/lib/*/site-packages/rrap_*)"
env/bin/rrap init class --student
test "$(grep -l 'YOUR CODE HERE' class/homework/*/*.ipynb | wc -l)" -eq 3
env/bin/rrap solve course/examples/cooling_loop.toml --out front.csv --plot front.png
test -s front.csv
test -s front.png
installed | cmp - before
echo "The installed package works."
