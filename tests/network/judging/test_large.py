"""A network that is too large to compare link by link."""

import re
import subprocess
import sys

import numpy as np
import pytest
import shapely
from doubting import UTM, doubts, run
from support import links

from roadwear.method.choosing import resolve_model
from roadwear.network.checking import check_batch
from roadwear.network.judging.evidence import Evidence
from roadwear.network.judging.sampling import MOST_SAMPLED_LINKS
from roadwear.network.judging.verdict import gather, judge
from roadwear.network.reading import open_network
from roadwear.pipeline.settings import RunSettings

ROADS = 60_000


@pytest.fixture(scope="module")
def scattered():
    """Return the ends and the flows of roads that have nothing to do with each other."""
    random = np.random.default_rng(1)
    start = random.uniform((300e3, 5300e3), (800e3, 6000e3), (ROADS, 2))
    ends = np.stack([start, start + np.outer(random.uniform(50, 150, ROADS), (1, 0))], axis=1)
    return ends, random.integers(8000, 60_000, ROADS)


def with_second_lines(scattered, shift_m):
    """A quarter of the roads get another line, which then has a fifth of the vehicle-km."""
    ends, flows = scattered
    second = ends[: ROADS // 4] + np.array([0, shift_m])
    lines = shapely.linestrings(np.concatenate([ends, second]))
    return links(*lines, crs=UTM, aadt=np.r_[flows, flows[: len(second)]])


@pytest.mark.parametrize(("shift_m", "word", "share"), [(0, "repeats", 20), (20, "Both", 40)])
def test_a_sample_finds_pairs_in_other_batches(scattered, shift_m, word, share):
    network = with_second_lines(scattered, shift_m)
    (text,) = doubts(network, workers=1)
    assert word in text
    assert float(re.search(r"about ([\d.]+) %", text)[1]) == pytest.approx(share, rel=0.1)
    assert doubts(network, workers=3) == [text]


def test_a_sample_of_a_regular_network_is_fair():
    lon, lat = np.mgrid[10:12:200j, 50:51:100j].reshape(2, -1)
    ends = np.stack([np.c_[lon, lat], np.c_[lon, lat + 0.002]], axis=1)
    for shift, word in ((0, "repeats"), (0.0003, "Both")):
        lines = shapely.linestrings(np.concatenate([ends, ends + np.array([shift, 0])]))
        (text,) = doubts(links(*lines, aadt=40_000))
        share = float(re.search(r"about ([\d.]+) %", text)[1])
        assert word in text and share == pytest.approx(100 if shift else 50, rel=0.1)


def test_total_halves_every_pair(scattered):
    flows = run(with_second_lines(scattered, 20), carriageways="total").links.aadt.to_numpy()
    given, paired = scattered[1], ROADS // 4
    assert flows == pytest.approx(np.r_[given[:paired] / 2, given[paired:], given[:paired] / 2])


def test_samples_stay_small_and_doubts_have_kinds(scattered):
    settings = RunSettings()
    model, network = (
        resolve_model(settings)[0],
        open_network(with_second_lines(scattered, 0), settings),
    )
    evidence = Evidence()
    for batch in network.batches():
        evidence.add(gather(network, batch, check_batch(network, batch, model)))
    assert [doubt.kind for doubt in judge(network, evidence)] == ["repeats"]
    batch, evidence = next(network.batches()), Evidence()
    one = gather(network, batch, check_batch(network, batch, model))
    for _ in range(200):
        evidence.add(one)
    assert all(0 < sample.count <= 2 * MOST_SAMPLED_LINKS for sample in evidence.samples.values())


def test_a_clean_network_is_silent_and_needs_no_heavy_library(scattered, tmp_path):
    ends, flows = scattered
    links(*shapely.linestrings(ends), crs=UTM, aadt=flows).to_parquet(tmp_path / "roads.parquet")
    script = (
        "import sys, roadwear as rw\n"
        "result = rw.run('roads.parquet', links='none', pollutants=['PM10'])\n"
        "print(result.record['warnings'], {'pandas', 'shapely', 'scipy'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == "[] set()", done.stderr
