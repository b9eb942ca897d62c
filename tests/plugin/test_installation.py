"""The plugin finds the command, and keeps the libraries of QGIS from it. This needs no QGIS."""

import runpy
from pathlib import Path, PurePosixPath, PureWindowsPath
from types import SimpleNamespace

from support import ROOT

installation = SimpleNamespace(**runpy.run_path(ROOT / "qgis_plugin/roadwear_qgis/installation.py"))
OF_QGIS = dict.fromkeys(
    [
        *("PATH", "PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"),
        *("GDAL_DRIVER_PATH", "GEOTIFF_CSV", "HDF5_PLUGIN_PATH", "LD_LIBRARY_PATH", "LD_PRELOAD"),
        *("DYLD_LIBRARY_PATH", "DYLD_FRAMEWORK_PATH", "__PYVENV_LAUNCHER__", "CONDA_PREFIX"),
    ],
    "/Applications/QGIS.app",
)


def test_nothing_of_qgis_reaches_the_command_on_linux_or_macos():
    command = PurePosixPath("/home/a/env/bin/roadwear")
    given = installation.own_environment(command, OF_QGIS | {"HOME": "/home/a"}, False)
    assert "QGIS" not in str(given)
    assert (given["HOME"], given["PATH"]) == ("/home/a", "/home/a/env/bin:/usr/bin:/bin")


def test_on_windows_the_command_keeps_only_the_systems_folder_and_its_own():
    command = PureWindowsPath(r"D:\env\Scripts\roadwear.exe")
    given = installation.own_environment(command, OF_QGIS | {"SYSTEMROOT": r"E:\Win"}, True)
    assert "QGIS" not in str(given) and given["SYSTEMROOT"] == r"E:\Win"
    assert given["PATH"] == r"D:\env\Scripts;D:\env;D:\env\Library\bin;E:\Win\System32"


def test_the_command_is_sought_where_the_advice_puts_it_and_not_in_the_working_folder():
    places = installation.usual_places("/opt/bin::.", Path("/home/a"), False)
    assert places[:2] == [Path("/opt/bin/roadwear"), Path("/home/a/roadwear-env/bin/roadwear")]
    assert 'venv "$HOME/roadwear-env"' in installation.how_to_install(False)
    on_windows = installation.usual_places("", Path("/home/a"), True)
    assert on_windows[0] == Path("/home/a/roadwear-env/Scripts/roadwear.exe")
    assert r'venv "%USERPROFILE%\roadwear-env"' in installation.how_to_install(True)
