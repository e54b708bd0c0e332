"""Recipe files: what they run, and how a bad one is refused."""

from pathlib import Path

import pytest

import ulafit
from storage import DB
from ulafit.workflows.planning import plan
from ulafit.workflows.recipes import read_recipe

RECIPES = sorted((Path(__file__).parents[1] / "runs").glob("*.toml"))
RECIPE = """
format = 1
n = ["4:5", 7]
space = "free"
hole-free = true
objective = "udof"

[[search]]

[[search]]
n = 8
max_w = "1,1"
"""


def apertures(outcome):
    return [run["designs"][0]["aperture"] for run in outcome.json["runs"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_search_takes_the_options_at_the_top(cli, encoding):
    Path("job.toml").write_text(RECIPE, encoding, newline="\r\n")
    assert apertures(cli("search", "--recipe", "job.toml", "--json")) == [6, 9, 17, 18]


def test_flags_and_arguments_override_the_recipe(cli):
    Path("job.toml").write_text(RECIPE)
    assert apertures(cli("search", "--recipe", "job.toml", "-n", 6, "--json")) == [13, 12]
    assert [each.designs[0].aperture for each in ulafit.run_recipe("job.toml", n=6)] == [13, 12]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("n = ", "not TOML"),
        ("", "number of sensors"),
        ("format = 2\nn = 5", "upgrade"),
        ("n = 5\nspcae = 'free'", "no option 'spcae'"),
        ("n = 5\nsearch = 3", "[[search]]"),
        ("n = 5.5", "N"),
        ("n = 'many'", "N"),
        ("n = '9:5'", "number of sensors"),
        ("n = 5\ncold = 'yes'", "true or false"),
        ("n = 5\nmax_w = [[1]]", "--max-w"),
        ("n = 5\ntime_limit = '1 h'", "--time-limit"),
        ("n = 5\n[[search]]\n[[search]]\nengine = 'fast'", "unknown engine"),
    ],
)
def test_a_bad_recipe_is_refused_before_any_search(cli, text, words):
    Path("job.toml").write_text(text)
    assert cli("search", "--recipe", "job.toml").refused(words)
    assert not DB.exists()


@pytest.mark.parametrize("path", RECIPES, ids=lambda path: path.stem)
def test_the_standard_recipes_are_valid(path):
    for search in read_recipe(path):
        assert plan(search, ulafit.load_plugins())
