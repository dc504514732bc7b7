"""Makes the folder that `rrap init` wrote an nbgrader course."""

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "rrap"
c.CourseDirectory.source_directory = "homework"

# Seconds for a cell. The default of 30 is too short for a first run, which compiles the solvers.
c.Execute.timeout = 300

# nbgrader would give no points for a test that passes with a warning.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "."

# A test that a student has deleted still counts.
c.OverwriteCells.add_missing_cells = True
