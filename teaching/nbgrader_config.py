"""Makes this folder an nbgrader course. docs/teaching.md has the commands."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

from course_hooks import finding, grades, mending

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "rrap"

# Seconds for a cell. The default of 30 is too short for a first run, which compiles.
c.Execute.timeout = 300

# nbgrader would give no points for a test that passes with a warning.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "."

# A student's notebook is found under any file name, and mended before nbgrader sees it.
c.Autograde.pre_convert_hook = finding.expect_released_names
c.Autograde.exporter_class = finding.SubmissionReader
c.Autograde.sanitize_preprocessors.prepend([mending.MendCells])

# What cannot be marked gets a sentence in place of a score.
c.Autograde.autograde_preprocessors = grades.AUTOGRADE_PREPROCESSORS
c.ExportApp.plugin_class = grades.ExportWithNotes
