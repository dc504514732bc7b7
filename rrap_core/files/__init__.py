"""Problems read from TOML, CSV and xlsx."""
