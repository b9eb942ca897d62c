"""Output that is not UTF-8, as with `> out.txt` on Windows."""

import os
import subprocess
import sys

import pytest
from support import streets

import roadwear as rw


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for name, aadt in (("a", 1000), ("b", 900)):
        rw.run(streets(1, aadt=aadt, name="Łódzka Świętokrzyska"), output=folder / name)

    def printed(*words):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        done = subprocess.run(
            [sys.executable, *words], cwd=folder, env=environment, capture_output=True
        )
        assert b"Traceback" not in done.stderr
        return (done.stdout + done.stderr).decode("cp1252")

    return printed


def test_commands_print_the_nearest_letters(printed):
    assert "-10.0 %" in printed("-m", "roadwear", "compare", "a", "b")
    assert "Lódzka Swietokrzyska" in printed("-m", "roadwear", "hotspots", "a")


def test_a_message_never_names_a_like_looking_path(printed):
    assert r"\u0141ód\u017a is not a" in printed("-m", "roadwear", "hotspots", "Łódź")


def test_a_script_can_print_what_the_functions_return(printed):
    script = "import roadwear as rw; print(rw.compare('a', 'b'), rw.open_result('a').hotspots())"
    text = printed("-c", script)
    assert "-10.0 %" in text and "Lódzka" in text
