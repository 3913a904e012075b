"""Settings, links, lessons and fits that the first release saved."""

import json
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from pso_app import links
from pso_app.lessons.model import read_lesson
from pso_core import Settings
from pso_core.record import record
from pso_core.sampling.samplers import SAMPLERS
from pso_core.settings import saved

RELEASED = Path(__file__).with_name("80ef77b")
EXAMPLE = Path(__file__).parents[2] / "pso_app/scattering/examples/simulated_polystyrene.csv"
POOLED = {3: [21.5647374269863, 1.68102293013397, 1.09146013063482, 0.996297948527898]}
"""By revision: the true value after the first, third, eighth and last step, on any processor."""


@pytest.mark.parametrize("run", json.loads((RELEASED / "runs.json").read_bytes()))
def test_a_settings_file_and_its_link_replay(run):
    settings = saved.from_json(json.dumps(run["file"]))
    link = dict(parse_qsl(run["link"].removeprefix("?"), keep_blank_values=True))
    assert links.read_settings(link, Settings(preset="choi")) == (settings, [])
    assert settings.model_dump().items() >= run["file"]["settings"].items()
    found = record(settings).true_value
    if settings.resampling != "pooled":
        assert found[-1] == pytest.approx(run["true_value"], rel=1e-6)
    else:
        pinned = POOLED[SAMPLERS["pooled"].revision]
        assert found[[0, 2, 7, -1]] == pytest.approx(pinned), "a change needs a new revision"


def test_only_pooled_may_change_its_results():
    first = ["none", "equal", "top_n", "ocba", "ocba_new", "ue", "sequential", "pooled"]
    assert [name for name in first if SAMPLERS[name].revision] == ["pooled"]


def test_a_lesson_opens_whole():
    lesson = read_lesson((RELEASED / "lesson.toml").read_bytes())
    assert (lesson.title, lesson.answer) == ("Why additive noise stalls it", 3)
    assert (list(lesson.cases), len(lesson.findings)) == (["short", "long", "exact"], 2)


@pytest.mark.costly
def test_a_fit_has_every_saved_field_and_the_same_answer(command):
    then = json.loads((RELEASED / "fit.json").read_bytes())
    now = json.loads(command("fit --wavelength-nm 632.8 --medium-index 1.331 --json", EXAMPLE)[1])
    assert now.keys() >= then.keys()
    assert now["inputs"].keys() >= then["inputs"].keys()
    for name, (low, high) in then["intervals_95"].items():
        assert now[name] == pytest.approx(then[name], abs=(high - low) / 100)
