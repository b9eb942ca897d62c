"""The keys of a scenario, from a file or from a dict."""

import copy
import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import tomli_w
from support import streets

from roadwear.emissions.factors import load_factors
from roadwear.emissions.fleet import default_fleet
from roadwear.emissions.model import build_model
from roadwear.errors import InputError
from roadwear.files.paths import InMemory
from roadwear.network.reading import open_network
from roadwear.scenario.loading import load_scenario
from roadwear.settings.network import NetworkSettings

BAN = {"kind": "heavy_ban"}
ZONE = gpd.GeoDataFrame(geometry=[shapely.box(10, 50, 10.01, 51)], crs=4326)


def load(source):
    factors = load_factors("emep2023")
    model = build_model(factors, default_fleet(factors), False)
    source = source if isinstance(source, Path) else InMemory(source, "scenario")
    return load_scenario(source, model, open_network(streets(3), NetworkSettings()))


def saved(folder, content):
    (folder / "plan.toml").write_text(tomli_w.dumps(content))
    return folder / "plan.toml"


def test_a_dict_of_numpy_values_is_read_like_its_file(tmp_path):
    cut = {"kind": "Heavy cut", "percent": 30, "vehicles": [" truck"], "link_id": [0, 2]}
    brakes = {"kind": "reduction", "source": "brake", "percent": 60.5, "share": 0.5}
    from_file = load(saved(tmp_path, {"name": "Plan", "measure": [cut, brakes]}))
    measures = (
        cut | {"percent": np.int64(30), "vehicles": (" truck",), "link_id": pd.Series([0, 2])},
        brakes | {"percent": np.float64(60.5), "share": np.float32(0.5), "zone": None},
    )
    before = repr(copy.deepcopy(measures))
    scenario = load({"name": "Plan", "measure": measures})
    assert scenario.measures == from_file.measures
    assert json.dumps([each.written for each in scenario.measures]) == json.dumps([cut, brakes])
    assert (scenario.name, scenario.files, repr(measures)) == ("Plan", [], before)


def test_a_zone_in_a_dict_may_be_a_path(tmp_path):
    ZONE.to_file(path := tmp_path / "zone.gpkg")
    scenario = load({"measure": BAN | {"zone": path}})
    assert (scenario.files, scenario.measures[0].written["zone"]) == ([path], str(path))


def test_a_zone_may_be_a_frame():
    scenario = load({"measure": [BAN | {"zone": ZONE}] * 2})
    first, second = scenario.measures
    assert first.zone is second.zone and scenario.cuts_links and scenario.files == []
    name, checksum = first.written["zone"].rsplit(" ", 1)
    assert first.written | {"zone": name} == {"kind": "heavy_ban", "zone": "<zone GeoDataFrame>"}
    assert len(bytes.fromhex(checksum)) == 4
    with pytest.raises(InputError, match="zone"):
        load({"measure": BAN | {"zone": ZONE.geometry[0]}})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"measures": [BAN]}, "unknown key 'measures'. Did you mean measure"),
        ({"speed": 30}, "a speed limit is not a measure"),
        ({"name": " "}, 'name is .* Write one name in "quotes"'),
        ({"measure": ["heavy_ban"]}, "measure must be a table"),
        ({"measure": [BAN] * 201}, "the limit is 200"),
        ({"measure": {"kind": 5}}, "unknown kind '5'"),
        ({"measure": BAN | {"vehicles[0]": "bus"}}, "Did you mean vehicles"),
        ({"measure": BAN | {"link_id": [1.5]}}, "names or whole numbers"),
        ({"measure": BAN | {"link_id": True}}, "names or whole numbers"),
        ({"measure": BAN | {"zone": ""}}, "zone is ''. Write one name"),
        ({"measure": BAN | {"zone_layer": "a"}}, "zone_layer has no file"),
        ({"measure": {"kind": "bev_share", "share": True}}, "share is True. Write a number"),
        ({"measure": {"kind": "bev_share", "share": "0.5"}}, "from 0 to 1, without quotes"),
    ],
)
def test_a_dict_and_a_file_are_refused_alike(tmp_path, content, message):
    for source in (content, saved(tmp_path, content)):
        with pytest.raises(InputError, match=message):
            load(source)


def test_other_objects_are_refused():
    with pytest.raises(InputError, match=r"scenario cannot be this list\. Give a path, or a dict"):
        load([BAN])
