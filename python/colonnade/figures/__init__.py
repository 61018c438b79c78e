"""The report: figures and tables from the files of a run, and from nothing else. Private to the package."""
