"""A program written for 0.1.0 keeps working. Later releases may only add."""

import inspect
import logging
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from program import COMMANDS, call, calls, document, move_in, words
from snapshots import assert_offers, load, take

import ulafit
from ulafit.testing import check_plugin

CALLS, OUTPUTS = load("calls.json"), load("commands.json")
SMALL = {"space": "free", "hole_free": True, "objectives": ["udof"], "engine": "cpsat", "jobs": 1}


@pytest.fixture(autouse=True)
def files(isolated):
    move_in()


def marked(steps):
    slow = ("discover", "reproduce")
    return [pytest.param(s, id=s, marks=[pytest.mark.slow] * s.startswith(slow)) for s in steps]


def test_a_snapshot_allows_more_and_notices_less():
    snapshot = take({"designs": [{"udof": 13, "text": "Old."}]}, ".*udof")
    assert_offers({"designs": [{"udof": 13, "text": "New.", "more": 1}]}, snapshot)
    for design in ({"udof": 13}, {"udof": 15, "text": ""}, {"udof": 13, "text": 1}):
        with pytest.raises(AssertionError):
            assert_offers({"designs": [design]}, snapshot)


def test_every_name_is_there_and_needs_no_further_argument():
    for name, required in load("names.json").items():
        assert name in ulafit.__all__ and hasattr(ulafit, name)
        if required is not None:
            inspect.signature(getattr(ulafit, name)).bind(**dict.fromkeys(required))


def run_step(step, by_position):
    result, documents = call(step, calls()[step][0], by_position)
    assert_offers(result, CALLS[step]["result"])
    assert_offers(documents, CALLS[step]["json"])
    assert not isinstance(result, Path) or result.stat().st_size


@pytest.mark.parametrize("step", marked(CALLS))
def test_a_call_by_keyword(step):
    run_step(step, ())


@pytest.mark.parametrize(
    "step", marked(s for s in CALLS if CALLS[s]["positional"] and "-" not in s)
)
def test_a_call_by_position(step):
    run_step(step, CALLS[step]["positional"])


@pytest.mark.parametrize("command", marked(COMMANDS))
def test_a_command(cli, command):
    outcome = cli(*words(command))
    assert outcome.status == OUTPUTS[command]["status"], outcome.err
    assert_offers(document(command, outcome.out), OUTPUTS[command]["fields"])


def test_the_methods_of_arrays_and_couplings():
    array = ulafit.Array.from_gaps(gaps=[2, 3, 1])
    assert array == ulafit.Array([0, 2, 5, 6]) and len({array, ulafit.Array([1, 3, 6, 7])}) == 1
    assert array.mirrored().positions == (0, 1, 4, 6)
    assert array.canonical() == array.mirrored().canonical()
    assert (array.weight(lag=7), array.weights(count=2)) == (0, (1, 1))
    assert list(array.weight_function) == [4, 1, 1, 1, 1, 1, 1]
    coupling = ulafit.Coupling(0.5, 1)
    assert coupling.leakage(array=array) == pytest.approx(1 / 3)
    assert abs(coupling.matrix(array=array)[2]) == pytest.approx([0, 0, 1, 0.5])
    assert ulafit.Polynomial.of([1, 1, 3]).reflected().terms == {-1: 2, -3: 1}


def test_compare_lists_the_users_arrays_among_the_families():
    rows = ulafit.compare(6, [[0, 1, 3, 7, 12, 20], "0 1 2 3 4 9"])
    assert sorted(row.aperture for row in rows if row.kind == "user") == [9, 20]
    assert any(row.udof == 27 for row in rows if row.kind != "user")


def test_the_errors():
    Path("text.sqlite").write_text("This is no database. " * 20)
    Path("bad.py").write_text(Path("plugin.py").read_text().replace("max(array.gaps)", "1 / 0"))
    for error, attempt in {
        ulafit.InputError: lambda: ulafit.family("uf4bl", 3),
        ulafit.StorageError: lambda: ulafit.list_runs("text.sqlite"),
        ulafit.PluginError: lambda: check_plugin("bad.py", sizes=[5]),
    }.items():
        with pytest.raises(error):
            attempt()
        assert issubclass(error, ulafit.UlafitError)
    assert issubclass(ulafit.CheckError, ulafit.UlafitError)
    assert issubclass(ulafit.InputError, ValueError)


def test_check_plugin_takes_a_path_or_a_module(monkeypatch):
    monkeypatch.syspath_prepend(".")
    monkeypatch.setitem(sys.modules, "plugin", __import__("plugin"))
    assert check_plugin("plugin.py", sizes=range(4, 7)) is None
    assert check_plugin(plugin=sys.modules["plugin"], sizes=[5]) is None


def test_an_installed_plugin_is_found_unless_turned_off(monkeypatch):
    Path("site/mine-1.dist-info").mkdir(parents=True)
    Path("site/mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("site/mine-1.dist-info/entry_points.txt").write_text("[ulafit]\nmine = my_installed\n")
    Path("plugin.py").rename("site/my_installed.py")
    monkeypatch.syspath_prepend(Path("site").resolve())
    with pytest.raises(ulafit.InputError):
        ulafit.family("line", 3)
    monkeypatch.delenv("ULAFIT_NO_PLUGINS")
    assert ulafit.family("line", 3).positions == (0, 1, 2)


def test_a_plugin_keeps_the_names_that_were_free(cli):
    plugins = ulafit.load_plugins(["plugin.py"])
    assert ulafit.family("four_r", 6, plugins=plugins).positions == (0, 1, 3, 5, 7, 9)
    own = ["longest_run", "margin", "sidelobe"]
    found = ulafit.search_arrays(5, **SMALL | {"objectives": own}, min_udof=19, plugins=plugins)
    assert found.status == "proven" and found.designs
    for design in found.designs:
        values = [design.array.gaps.count(1) + 100, 0.3 * 9, design.array.weight(2)]
        assert [design.values[name] for name in own] == pytest.approx(values)
    assert cli("verify", "--plugin", "plugin.py").status == 0


def test_progress_ctrl_c_and_silence(capsys):
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if len(seen) == 1:
            signal.raise_signal(signal.SIGINT)

    result = ulafit.search_arrays(14, **SMALL, time_limit=600, progress=interrupt)
    assert result.interrupted and result.open and capsys.readouterr().out == ""
    names = "n seconds time_limit designs best_udof parts closed_parts part part_share"
    assert all(hasattr(seen[0], name) for name in [*names.split(), "part_seconds_left"])
    assert isinstance(seen[0], ulafit.Progress) and (seen[0].n, seen[0].time_limit) == (14, 600)


def test_simulate_reports_each_trial():
    seen = []
    ulafit.simulate("0 1 4 6", sources=2, trials=3, jobs=1, progress=lambda *at: seen.append(at))
    assert seen[-1] == (3, 3)


def test_notes_go_to_the_logger(caplog):
    Path("broken.py").write_text("1 / 0")
    with caplog.at_level(logging.INFO, "ulafit"):
        assert ulafit.list_plugins(plugins=ulafit.load_plugins(["broken.py"])).problems
    assert any(record.name.split(".")[0] == "ulafit" for record in caplog.records)


def test_the_exit_statuses_of_bad_input_and_of_ctrl_c(cli):
    assert cli("check", "0 1 four", "--json").refused()
    assert cli("runs", "--db", "plugin.py").refused()
    Path("stop.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    assert cli("plugins", "--plugin", "stop.py").status == 130


def test_the_module_runs_and_tells_its_version():
    done = subprocess.run([sys.executable, "-m", "ulafit", "--version"], capture_output=True)
    assert done.stdout.decode().split() == ["ulafit", ulafit.__version__]


@pytest.mark.slow
def test_the_scheduler_option(cli):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        result = ulafit.search_arrays(6, **SMALL, cold=True, work=0, scheduler=address)
        assert (
            cli("resume", result.run, "--scheduler", address, "--json").json["status"] == "proven"
        )
        search = "search -n 5 --space free --hole-free --engine cpsat --json --scheduler"
        assert cli(*search.split(), address).json["status"] == "proven"
