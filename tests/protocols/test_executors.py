"""Batches and search restarts give the same results on any executor."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import zxmgt
from tests.support import ROOT

FILES = [ROOT / "examples" / name for name in ("adder.qasm", "absent.qasm", "qaoa_ring.qasm")]
GATE = "XXZIY(0.1) ZZZIY(0.2) YYIXI(0.3)"


@pytest.fixture(scope="module", params=["processes", "dask"])
def executor(request):
    if request.param == "processes":
        with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
            yield pool
        return
    distributed = pytest.importorskip("distributed", reason="Dask is optional: install its extra")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client.get_executor()


def test_a_batch_equals_a_serial_run(executor):
    serial = zxmgt.compile_many(FILES, input="+")
    spread = zxmgt.compile_many(FILES, input="+", executor=executor)
    assert spread[::2] == serial[::2]
    assert [each.to_qasm() for each in spread[::2]] == [each.to_qasm() for each in serial[::2]]
    assert isinstance(spread[1], zxmgt.ZxmgtError) and str(spread[1]) == str(serial[1])


def test_search_restarts_equal_a_serial_run(executor):
    for search, subject in (zxmgt.build, GATE), (zxmgt.compile_circuit, FILES[0]):
        serial = search(subject, effort=2, seed=3)
        assert search(subject, effort=2, seed=3, executor=executor).to_qasm() == serial.to_qasm()
