from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sklearn.datasets import load_diabetes

import acgm

ENDLESS = """
        def endless(callback):
            image = np.random.default_rng(0).random(5000)
            loss = acgm.LinearLoss("squared", image.reshape(100, 50), image[:100])
            acgm.minimize(loss, np.zeros(50), tol=0, max_iter=10**12, callback=callback)
"""


def test_threads_get_their_own_answers():
    X, y = load_diabetes(return_X_y=True)

    def fit(alpha):
        return acgm.Lasso(alpha).fit(X, y).coef_

    alphas = np.geomspace(0.01, 1, 32)
    with ThreadPoolExecutor(8) as pool:
        np.testing.assert_array_equal(list(pool.map(fit, alphas)), list(map(fit, alphas)))


def test_ctrl_c_stops_a_solve_that_holds_no_gil(script):
    assert script(f"""{ENDLESS}
        import os, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            endless(None)
        except KeyboardInterrupt:
            print(acgm.Lasso(0.1).fit(np.eye(3), [1, 2, 3]).certified_)
    """) == ["True"]


def test_the_interpreter_exits_quietly_during_a_daemons_solve(script):
    assert script(f"""{ENDLESS}
        import threading
        started = threading.Event()
        threading.Thread(target=endless, args=[lambda _: started.set()], daemon=True).start()
        print(started.wait())
    """) == ["True"]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_child_process_solves_on_several_threads(script, method):
    lines = script(
        f"""
        import multiprocessing
        def energy(seed):
            return round(acgm.denoise(np.random.default_rng(seed).random((96, 96))).std(), 9)
        if __name__ == "__main__":
            print([energy(1), energy(2)])
            with multiprocessing.get_context("{method}").Pool(2) as pool:
                print(pool.map(energy, [1, 2]))
        """,
        OMP_NUM_THREADS="2",
    )
    assert lines[0] == lines[1]


def test_a_child_forked_during_a_solve_refuses(script):
    (line,) = script(f"""{ENDLESS}
        import multiprocessing, threading
        started = threading.Event()
        threading.Thread(target=endless, args=[lambda _: started.set()], daemon=True).start()
        started.wait()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            try:
                pool.map(acgm.denoise, [np.eye(8)])
            except RuntimeError as error:
                print(error)
    """)
    assert "forked while acgm was solving" in line


def test_the_threads_follow_threadpoolctl(script):
    assert script(
        """
        from threadpoolctl import threadpool_limits
        def threads():
            run = acgm._core.Run()
            acgm.denoise(np.eye(64))
            return acgm._runtime.solve(acgm._core.concurrency, run)
        with threadpool_limits(1):
            print(threads())
        print(threads())
        with threadpool_limits(2):
            print(threads())
        """,
        OMP_NUM_THREADS="3",
    ) == ["1", "3", "2"]


def test_kokkos_own_variables_hold(script):
    code = "print(acgm._runtime.solve(acgm._core.concurrency, acgm._core.Run()))"
    assert script(code, OMP_NUM_THREADS="2", KOKKOS_NUM_THREADS="1") == ["1"]


def test_progress_is_shown_only_when_asked(capfd):
    X, y = load_diabetes(return_X_y=True)
    acgm.Lasso(0.1).fit(X, y)
    assert capfd.readouterr() == ("", "")
    acgm.Lasso(0.1, verbose=1).fit(X, y)
    assert "iteration 1, gap" in capfd.readouterr().err
