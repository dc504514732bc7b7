"""Problems read from parts lists: CSV, xlsx and DataFrames."""
