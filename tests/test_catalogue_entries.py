import pytest

from ulafit.db import catalogue


@pytest.mark.parametrize("n", catalogue.sizes())
def test_every_shipped_entry_passes_the_checker(n, tmp_path):
    designs = catalogue.read(n)  # making a Design runs the checker
    assert designs
    rewritten = catalogue.write(n, designs, tmp_path)
    assert rewritten.read_text() == (catalogue.FOLDER / rewritten.name).read_text()


def test_the_catalogue_is_small():
    assert sum(path.stat().st_size for path in catalogue.FOLDER.glob("*")) < 5_000_000
