collect_ignore = ["desktop.py", "inside.py"]  # only the Python of QGIS can import them
