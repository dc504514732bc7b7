"""Make the homework with blanks, in notebooks/homework, from that with solutions, in teaching/source.

Usage: python scripts/release_homework.py [FOLDER], to write it somewhere else.
"""

import sys
from pathlib import Path

from nbgrader.converters import GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import SaveCells
from traitlets.config import Config

ROOT = Path(__file__).resolve().parents[1]


def release(folder: Path) -> None:
    course = CourseDirectory(root=str(ROOT / "teaching"), assignment_id="*", release_directory=str(folder))
    config = Config({SaveCells.__name__: {"enabled": False}})  # there is no gradebook to save them in
    GenerateAssignment(course, config=config, no_database=True, force=True).start()


if __name__ == "__main__":
    release(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "notebooks" / "homework")
