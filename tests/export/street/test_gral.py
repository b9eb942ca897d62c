"""The total and the place of one lone link in GRAL's line.dat."""

import numpy as np
import pytest
from pyproj import Transformer
from street_readers import kg_per_hour, read_gral
from support import KILOMETRE, WORLD_GRID, cli, links, shared

import roadwear as rw

# 10,000 cars a day on 1 km, at 0.0107 g/km × 1.39 of tyre TSP below 40 km/h (the Guidebook).
KG_PER_HOUR = 0.14873 / 24


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "out"
    frame = links(KILOMETRE, aadt=None, hdv_share=None, aadt_car=10_000, speed_kmh=30)
    rw.run(frame, grid=WORLD_GRID, factors="emep2013", output=path, report=False)
    return path


def export(folder, path, options=""):
    return cli("export", folder, "gral", "-o", path, "--pollutants", "TSP_tyre", *options.split())


def test_total_and_place(folder, tmp_path):
    done = export(folder, tmp_path / "line.dat")
    (source,) = read_gral(tmp_path / "line.dat").values()
    assert source.kg_per_hour() == pytest.approx(KG_PER_HOUR, rel=1e-6)
    ends = Transformer.from_crs(4326, 32632, always_xy=True).transform(*KILOMETRE.xy)
    assert np.array(source.ends) == pytest.approx(np.array(ends).T, abs=0.006)
    assert (source.width, source.height, source.spread) == (7, 0, 3)
    assert "emission of 0.006 kg/h" in done.stdout and "mixed over 3 m" in done.stdout
    assert "--domain" in done.stderr


def test_the_shape_of_the_source(folder, tmp_path):
    options = "--width-m 14 --release-height-m 0.5 --initial-spread-m 2 --source-group 12"
    export(folder, tmp_path / "line.dat", options)
    (source,) = read_gral(tmp_path / "line.dat", groups=[12]).values()
    assert (source.width, source.height, source.spread) == (14, 0.5, 2)
    assert source.kg_per_hour() == pytest.approx(KG_PER_HOUR, rel=1e-6)


def test_a_mixing_depth_of_zero_is_refused(folder, tmp_path):
    done = export(folder, tmp_path / "line.dat", "--initial-spread-m 0")
    assert done.exit_code == 2 and "as 3 m" in done.stderr


def test_a_span_gives_the_mean_of_its_hours(folder, tmp_path):
    # In TNO's profile, 07-08 and 08-09 have 1.84 and 1.86, and 02-03 has 0.06.
    rates = []
    for start, end in (("06", "08"), ("01", "02")):
        span = f"--start 2023-01-10T{start}:00 --end 2023-01-10T{end}:00 --timezone Europe/Vienna"
        export(folder, tmp_path / start, f"{span} --profile tno")
        rates.append(kg_per_hour(read_gral(tmp_path / start)))
    assert rates[0] / rates[1] == pytest.approx(1.85 / 0.06, rel=1e-5)
    # Tuesday has 1.06 and January 0.88; the year's own mean is within 0.5 % of 1.
    assert rates[0] == pytest.approx(KG_PER_HOUR * 1.85 * 1.06 * 0.88, rel=0.005)


def test_the_layout_is_that_of_a_real_file(folder, tmp_path):
    real = shared("data/gral/line.dat")
    (bridge,) = read_gral(real).values()
    assert (bridge.width, bridge.spread) == (7, 3)
    assert bridge.kg_per_hour() == pytest.approx(2.3 * 0.830416, rel=1e-5)
    export(folder, tmp_path / "line.dat")
    ours, theirs = (path.read_text().splitlines() for path in (tmp_path / "line.dat", real))
    assert len(ours) == len(theirs)
    assert ours[4].replace("TSP_tyre", "NOx").split(",") == theirs[4].split(",")[:19]
