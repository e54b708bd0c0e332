"""Measured coupling, from tables and Touchstone files."""

import argparse
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ulafit import Array, Coupling, InputError, read_coupling
from ulafit.cli.options import add_coupling, coupling_of


def read(text, name="c.csv", frequency=None, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return read_coupling(name, frequency)


def dense_leakage(positions, by_distance):
    matrix = np.array([[by_distance.get(abs(a - b), 0) for a in positions] for b in positions])
    return np.linalg.norm(matrix) / np.linalg.norm(matrix + np.eye(len(positions)))


@given(
    st.dictionaries(
        st.integers(1, 30), st.tuples(st.floats(-80, 0), st.floats(-180, 180)), min_size=1
    ),
    st.sets(st.integers(0, 40), min_size=2, max_size=9),
    st.sampled_from([",", ";", "\t", " ", " | "]),
    st.permutations(range(3)),
)
def test_leakage_equals_that_of_the_dense_matrix(table, positions, separator, order):
    rows = [("distance", "dB", "phase"), *((d, *rest) for d, rest in table.items())]
    text = "\n".join(separator.join(str(row[i]) for i in order) for row in rows)
    coupling = read(text.replace(".", ",") if separator == ";" else text)
    wanted = {d: 10 ** (db / 20) * np.exp(1j * np.radians(at)) for d, (db, at) in table.items()}
    assert coupling.leakage(Array(positions)) == pytest.approx(dense_leakage(positions, wanted))
    assert coupling.coefficients[list(wanted)] == pytest.approx(list(wanted.values()))


@pytest.mark.parametrize(
    "text",
    [
        "distance,magnitude,phase\n1,0.1,90\n3,0.01,-45",
        "DISTANCE;Magnitude;Phase (°)\r\n1;0,1;90\r\n\r\n;;\r\n3;0,01;-45,0\r\n",
        'distance,magnitude,phase\n1,"0,1",90\n3,"0,01",-45',
        "Magnitude, by distance\n2024-03-01\n\nDistance (λ/2),Mag (dB),Arg\n1,-20,90\n3,-40,-45",
        "distance (half wavelengths)  S21 [dB]  phase (deg)\n1  -20 dB  90°\n3  -40 dB  -45°",
        "# distance magnitude phase\n1.0e+00 1e-1 90\n# a remark\n3.0e+00 1e-2 -45",
        "distance\tmagnitude\tphase\nwavelengths\tdB\trad\n0.5\t-20\t1.5707963268\n1.5\t-40\t-.7853981634",
        "| distance | dB | phase |\n|---|---|---|\n| 3 | -40 | -45 |\n| 1 | -20 | 90 |",
        ",distance,magnitude,dB,phase_deg,note\n0,0,1,0,0,self\n1,1,0.1,-20,90,\n2,3,0.01,-40,-45,weak",
        "distance,dB,phase\n1,-20,90\n2,-inf,0\n3,-40,-45\nTotal,-60,45\nMeasured in the chamber",
        "sep=;\ndistance;magnitudeDb;phaseDeg\n1;-20;90\ndistance;magnitudeDb;phaseDeg\n3;-40;-45",
        "distance,magnitude,phase\n1,0.1,90\n2,0,\n3,0.01,-45",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_save_them(text, encoding):
    coupling = read(text, encoding=encoding)
    assert coupling.magnitudes == pytest.approx((0.1, 0, 0.01))
    assert coupling.phases == pytest.approx((90, 0, -45))


def test_other_signs_and_an_empty_phase_column():
    coupling = read("distance,d B,phase\n１,−20,\n2,–40,", encoding="utf-8-sig")
    assert (coupling.magnitudes, coupling.phases) == ((0.1, 0.01), (0, 0))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("distance,magnitude\n1,0.3\n2,0.1\n1,0.2", "line 4: distance 1 is repeated"),
        ("distance,phase\n1,30", "neither `magnitude` nor `dB`"),
        ("distance,value\n1,0.3", "neither `magnitude` nor `dB`"),
        ("distance\n1\n2", "neither `magnitude` nor `dB`"),
        ("1,0.3\n2,0.1", "no header"),
        ("", "no header"),
        ("distance,dB", "no distance from 1"),
        ("distance,dB\n0,0", "no distance from 1"),
        ("distance,dB\n0,-15\n1,-20", "distance 0"),
        ("distance,dB\n1,20", "isolation as -20"),
        ("distance,magnitude\n1,-20", "from 0 to 1"),
        ("distance,magnitude\n1,1e999", "from 0 to 1"),
        ("distance,magnitude\n1,-20 dB", "not a number"),
        ("distance,magnitude\n1,0.3\n2,nan", "line 3"),
        ("distance,magnitude\none,n/a\n2,0.1", "line 2"),
        ("distance,magnitude\n1,0.3\n#REF!,0.1", "line 3"),
        ("distance,magnitude\n1,0.3\n2", "missing"),
        ("distance,magnitude,phase\n1,0.3,10\n2,0.1,", "missing"),
        ("distance,magnitude\n1,0,3", "separators"),
        ("distance,magnitude,\n1,0,3", "separators"),
        ("distance phase magnitude\n1 0.3", "separators"),
        ("distance,magnitude\n1.5,0.3", "whole number"),
        ("distance,magnitude\n-1,0.3", "whole number"),
        ("distance,magnitude\n1001,0.3", "whole number"),
        ("distance (mm),magnitude\n62,0.3", "another unit"),
        ("distance_m,magnitude\n1,0.3", "another unit"),
        ("distance [λ/4],magnitude\n2,0.3", "another unit"),
        ("distance,magnitude\nmm,-\n62,0.3", "another unit"),
        ("distance,magnitude (%)\n1,0.3", "voltage ratio"),
        ("distance,magnitude²\n1,0.3", "voltage ratio"),
        ("distance,magnitude,dB\n1,0.3,-20", "keep the right column"),
        ("distance,dB at 2 GHz,dB at 3 GHz\n1,-20,-22", "two columns"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=r"^c\.csv: ") as error:
        read(text, encoding="utf-8-sig")
    assert cause in str(error.value) and "\n" not in str(error.value)


@given(st.text('distance magnitude dB,;\t"#()-.019\n\0', max_size=40), st.booleans())
def test_any_text_is_read_or_refused(text, headed):
    try:
        assert max(read("distance,dB\n" * headed + text).magnitudes) <= 1
    except InputError as error:
        assert "\n" not in str(error)


def touchstone(by_gigahertz, form="RI"):
    cells = {
        "RI": lambda s: f"{s.real} {s.imag}",
        "DB": lambda s: f"{20 * np.log10(abs(s))} {np.angle(s, deg=True)}",
    }[form]
    lines = ["! a ULA", f"# GHz S {form} R 50"]
    for frequency, matrix in by_gigahertz.items():
        lines.append(f"{frequency} " + "\n".join(" ".join(map(cells, row)) for row in matrix))
    return "\n".join(lines) + "\n"


S = np.random.default_rng(1).normal(0, 0.1, (3, 4, 4, 2)) @ [1, 1j]
SWEEP = dict(zip((2.3, 2.4, 2.5), S, strict=True))


@pytest.mark.parametrize("form", ["RI", "DB"])
@pytest.mark.parametrize("gigahertz", SWEEP)
def test_touchstone_coefficients_are_the_means_of_the_diagonals(form, gigahertz):
    coupling = read(touchstone(SWEEP, form), "ula.S4P", gigahertz * 1e9)
    matrix = np.eye(4) - SWEEP[gigahertz]
    means = [
        np.mean([matrix[i, j] for i, j in np.ndindex(4, 4) if abs(i - j) == d]) for d in range(4)
    ]
    assert coupling.coefficients == pytest.approx(np.array(means) / means[0])
    wanted = {d: means[d] / means[0] for d in (1, 2, 3)}
    assert coupling.leakage(Array([0, 1, 3, 7])) == pytest.approx(
        dense_leakage([0, 1, 3, 7], wanted)
    )


def test_a_turning_phase_does_not_shrink_the_magnitude_between_frequencies():
    neighbours = np.eye(3, k=1) + np.eye(3, k=-1)
    coupling = read(touchstone({1: -0.2 * neighbours, 2: -0.2j * neighbours}), "a.s3p", 1.5e9)
    assert (coupling.magnitudes[0], coupling.phases[0]) == pytest.approx((0.2, 45))


def test_one_frequency_needs_no_choice():
    assert read(touchstone({2.4: S[1]}), "a.s4p") == read(touchstone(SWEEP), "b.s4p", 2.4e9)


@pytest.mark.parametrize(
    "text, name, frequency, cause",
    [
        (touchstone(SWEEP), "a.s4p", 2.6e9, "outside the file's band, 2.3 to 2.5 GHz"),
        (touchstone(SWEEP), "a.s4p", 2.4, "2.4 Hz is outside"),
        (touchstone(SWEEP), "a.s4p", float("nan"), "outside"),
        (touchstone(SWEEP), "a.s4p", None, "--frequency"),
        (touchstone(SWEEP)[:-99], "a.s4p", 2.4e9, "Touchstone"),
        (touchstone(SWEEP), "a.s3p", 2.4e9, "export it again"),
        (touchstone(SWEEP), "a.txt", 2.4e9, "Touchstone"),
        ("", "a.s4p", 2.4e9, "export it again"),
        (touchstone({1: S[0, :1, :1]}), "a.s1p", 1e9, "one port"),
        (touchstone({1: np.eye(3)}), "a.s3p", 1e9, "no coupling from 0 to 1"),
    ],
    ids=range(10),
)
def test_a_bad_touchstone_file_is_refused_with_its_cause(text, name, frequency, cause):
    with pytest.raises(InputError) as error:
        read(text, name, frequency)
    assert cause in str(error.value) and "\n" not in str(error.value)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf.io.touchstone", None)
    with pytest.raises(InputError, match=r"ulafit\[touchstone\]"):
        read(touchstone(SWEEP), "a.s4p", 2.4e9)


class Marker:
    def __reduce__(self):
        return Path.touch, (Path("loaded"),)


@pytest.mark.parametrize("name", ["a.s2p", "a.ntwk"])
@pytest.mark.parametrize("protocol", [0, 4])
def test_a_pickle_is_never_loaded(name, protocol):
    Path(name).write_bytes(pickle.dumps(Marker(), protocol))
    with pytest.raises(InputError):
        read_coupling(name, 1e9)
    assert not Path("loaded").exists()


def test_the_flags():
    parser = argparse.ArgumentParser()
    add_coupling(parser)

    def of(flags):
        return coupling_of(parser.parse_args(flags.split()))

    measured = read("distance,dB\n1,-20")
    assert (of(""), of("--band 5")) == (Coupling(), Coupling(band=5))
    assert of("--coupling c.csv") == measured
    for flags, cause in {
        "c.csv --c1 0.3": "--c1",
        "c.csv --band 9": "--band",
        "no": "path",
    }.items():
        with pytest.raises(InputError, match=cause):
            of(f"--coupling {flags}")
