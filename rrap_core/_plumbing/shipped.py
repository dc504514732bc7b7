"""Where the data and the notebooks that come with the package are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
OUR_FOLDERS = (str(PACKAGE), str(PACKAGE.with_name("rrap_lab")))

# A wheel carries them inside the package; a checkout keeps them beside it.
_ROOT = PACKAGE / "_shipped" if (PACKAGE / "_shipped").is_dir() else PACKAGE.parent
DATA = _ROOT / "data"
NOTEBOOKS = _ROOT / "notebooks"


def is_ours(module: str) -> bool:
    return module.partition(".")[0] in ("rrap_core", "rrap_lab")
