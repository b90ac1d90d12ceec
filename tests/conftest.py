import shutil

import pytest
from hypothesis import settings

from tests.support import QUICK, epireach, snakemake

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ONE_CORE = ["--cores", "1"]  # for the first builds: jobs side by side would each compile the same kernel
SMALL_SCENARIO = """\
scenarios:
  flu:
    network: {places: places.csv, flows: flows.csv}
    model: {preset: SEIR, r0: 1.8, latent_days: 2, infectious_days: 3}
    initial_cases: {NO: 2}
    days: 120
    realisations: 200
    variants:
      closed: [{travel: 0, places: ["09001"], from_day: 5}]
"""
PLACES = """\
id,population,name,latitude,longitude
NO,50000,North,60,10
NA,30000,<script>window.ran=1</script>,-22,17
09001,20000,=1+1,41,-73
9001,1000,Alone,0,0
"""
FLOWS = "origin,destination,travellers\nNO,NA,300\nNA,NO,300\nNA,09001,100\n09001,NA,100\n"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly build run in one process, so that it is made once."""
    for item in items:
        for fixture in {"quick_build", "scenario_build", "environment"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(fixture))


@pytest.fixture(scope="session")
def quick_build(tmp_path_factory):
    """Not to be changed. Its seed is not that of the frozen tables, so its simulations are fresh."""
    folder = tmp_path_factory.mktemp("quick build")
    snakemake(folder, *ONE_CORE, "--config", "seed=2", "--configfile", QUICK)
    return folder


def write_scenario(folder):
    for name, text in {"config.yaml": SMALL_SCENARIO, "places.csv": PLACES, "flows.csv": FLOWS}.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def scenario_files(tmp_path):
    return write_scenario(tmp_path)


@pytest.fixture(scope="session")
def scenario_build(tmp_path_factory):
    """Not to be changed: `finished_scenario` is a copy."""
    folder = write_scenario(tmp_path_factory.mktemp("scenario build"))
    epireach("run", "config.yaml", *ONE_CORE, cwd=folder)
    return folder


@pytest.fixture
def finished_scenario(scenario_build, tmp_path):
    return shutil.copytree(scenario_build, tmp_path / "it's a $copy")
