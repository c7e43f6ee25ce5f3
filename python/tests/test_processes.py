"""Signals, threads, forks and pools."""

import _thread
import multiprocessing
import os
import pathlib
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import jaywalk
import numpy as np
import pytest


@pytest.fixture
def clouds(rng):
    """Two that take seconds, and two that take hours. No walk is quick to find, since each is about as far as any other."""
    return [
        np.pad(rng.random((size, 2)), [(1, 1), (0, 0)], constant_values=0.5)
        for size in (9000, 9001, 400_000, 400_001)
    ]


@pytest.mark.parametrize(
    "work",
    [
        lambda clouds: jaywalk.distance(*clouds[2:], eps=0),
        lambda clouds: jaywalk.shortcut(*clouds[2:], eps=0),
        lambda clouds: jaywalk.pdist(clouds * 50, eps=0),
    ],
)
def test_ctrl_c_stops_a_long_call(work, clouds):
    # The timer's thread runs only because the GIL is free.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        work(clouds)
    assert float(jaywalk.distance([[0, 0]], [[3, 4]])) == 5


def test_time_limits(clouds):
    for limit in 0, 0.01:
        found = jaywalk.distance(*clouds[:2], eps=0, time_limit=limit)
        assert (found.complete, found.lower <= found.upper) == (False, True)
    with pytest.raises(TimeoutError):
        jaywalk.pdist(clouds, eps=0, time_limit=0.01)


def test_a_query_that_outlasts_its_first_try_is_completed(rng):
    a, b = rng.normal(size=(2, 1200, 2))
    b[[0, -1]] = a[[0, -1]]
    assert jaywalk.distance(a, b, eps=0).complete


def test_progress(store, tracks, capsys, monkeypatch):
    heard = []
    jaywalk.pdist(tracks, progress=lambda done, total: heard.append((done, total)))
    assert heard[-1] == (12, 12)
    monkeypatch.setattr("jaywalk._progress._PATIENCE", 0)
    store.pairs(within=5, progress=True)
    assert capsys.readouterr().err.endswith("#] 100%\n")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs a named pipe")
def test_an_interrupted_import_commits_nothing(store, tmp_path):
    os.mkfifo(tmp_path / "endless.csv")

    def write():
        with open(tmp_path / "endless.csv", "wb", buffering=0) as pipe, pytest.raises(BrokenPipeError):  # noqa: PT012
            pipe.write(b"x,y\n")
            while True:
                pipe.write(b"1000,2000\n" * 1000)

    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    with pytest.raises(ZeroDivisionError):
        store.add_files(tmp_path / "endless.csv", skip_bad=True, progress=lambda done, total: 1 / 0)
    writer.join()
    assert len(store) == 12


def nearest(store, name):
    return store.search(store[name], nearest=2)


def test_a_pool_takes_stores_and_gives_back_results_and_errors(store):
    reader = jaywalk.Store(store.path, read_only=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.raises(jaywalk.UnknownCurveError, match="missing"):
            pool.submit(nearest, reader, "missing").result()
        assert pool.submit(nearest, reader, "1a").result() == nearest(store, "1a")


def forks(test):
    quiet = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")(test)
    return pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")(quiet)


def in_child(work):
    process = multiprocessing.get_context("fork").Process(target=work)
    process.start()
    process.join(60)
    process.kill()
    return process.exitcode


@forks
def test_a_forked_child_reads_and_leaves_the_lock_alone(store):
    store.live.append("van", [[0, 0]])
    expected = store.matrix(threads=2).distances

    def child():
        assert np.array_equal(store.matrix(threads=2).distances, expected)
        with pytest.raises(OSError, match="fork"):
            store.remove("0a")
        store.close()

    assert (in_child(child), in_child(store.close)) == (0, 0)
    with pytest.raises(jaywalk.LockedError):
        jaywalk.Store(store.path)
    store.live.seal("van")
    assert len(store) == 13


def test_only_numpy_is_imported():
    code = "import sys, jaywalk; jaywalk.pdist([[[0, 0]], [[1, 1]]]); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {"numpy", "pandas", "scipy", "shapely", "typing_extensions"} & set(loaded) == {"numpy"}


@forks
def test_a_forked_child_records_after_its_parent_has(tmp_path, rng):
    """After 16 readings of the journal, a writer would turn to sled."""

    def record(name):
        with jaywalk.Store(tmp_path / name) as store:
            for step in range(1, 41):
                store.live.append("van", rng.random((2000, 2)))
                assert len(store.live["van"]) == 2000 * step

    def read_format_1():
        old = jaywalk.Store(pathlib.Path(__file__).parents[2] / "tests/golden/geographic", read_only=True)
        return {name: len(track) for name, track in old.live.items()}

    def child():
        record("child")
        assert read_format_1() == expected

    record("parent")
    expected = read_format_1()
    assert (len(expected), in_child(child)) == (1, 0)


@forks
def test_a_forked_child_refreshes_whatever_other_threads_were_doing(store):
    reader, is_over = jaywalk.Store(store.path, read_only=True), threading.Event()

    def follow():
        while not is_over.is_set():
            reader.refresh()

    thread = threading.Thread(target=follow)
    thread.start()
    try:
        assert all(in_child(reader.refresh) == 0 for _ in range(20))
    finally:
        is_over.set()
        thread.join()


@forks
def test_the_lock_ends_with_the_writer_and_not_with_its_child(tmp_path):
    code = """import jaywalk, os, sys
store = jaywalk.Store(sys.argv[1])
if os.fork():
    os._exit(0)
print("forked", flush=True)
sys.stdin.read()"""
    with subprocess.Popen(
        [sys.executable, "-c", code, tmp_path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as writer:
        assert (writer.stdout.readline(), writer.wait()) == (b"forked\n", 0)
        jaywalk.Store(tmp_path).close()
