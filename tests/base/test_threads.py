"""The limit on BLAS threads holds inside a job, and nowhere else."""

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import astroorient
from astroorient.base.threads import one_blas_thread
from tests.paths import FIELDSHEETS


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture
def two_threads(monkeypatch):
    pytest.importorskip("scipy.linalg")
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    with threadpool_limits(2):
        if threads() != {2}:
            pytest.skip("this BLAS has no threads to limit")
        yield


@pytest.mark.parametrize(("job", "sheet"), [("adjust", "network.csv"), ("design", "design.csv")])
def test_a_job_runs_on_one_thread_and_gives_the_others_back(two_threads, job, sheet):
    inside = set()
    book = astroorient.read(FIELDSHEETS / sheet)
    getattr(astroorient, job)(book, progress=lambda _: inside.update(threads()))
    assert (inside, threads()) == ({1}, {2})


def test_the_limit_lasts_until_the_last_of_overlapping_jobs_ends(two_threads):
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__()
    with second:
        first.__exit__(None, None, None)
        assert threads() == {1}
    assert threads() == {2}


def test_a_refused_job_gives_the_threads_back(two_threads):
    with pytest.raises(astroorient.InputError):
        astroorient.adjust(astroorient.FieldBook())
    assert threads() == {2}
