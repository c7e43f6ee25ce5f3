"""The code in the manual runs, and prints what it says."""

import doctest
import re
import runpy
import sys
from pathlib import Path

import jaywalk
import jaywalk.dask

ROOT = Path(__file__).parents[2]


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for page in "README.md", "docs/python.md", "docs/dask.md":
        blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
        test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
        failed, attempted = doctest.DocTestRunner(
            optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        ).run(test)
        assert (failed, attempted > 0) == (0, True)
    assert doctest.testmod(jaywalk) == (0, 2)


def test_the_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["bus_routes.py"])
    runpy.run_path(str(ROOT / "examples/bus_routes.py"), run_name="__main__")
    assert capsys.readouterr().out.startswith("60 trips follow 3 routes")
    assert (tmp_path / "routes.svg").read_text(encoding="utf-8").startswith("<svg")


def test_everything_public_has_a_docstring():
    for own in [getattr(module, name) for module in (jaywalk, jaywalk.dask) for name in module.__all__]:
        members = [
            member
            for key, member in vars(own).items()
            if key[0] != "_" and (callable(member) or isinstance(member, property))
        ]
        assert all(one.__doc__ for one in [own, *members]), own
