"""minimize, maximize and curve_fit, as a user of SciPy calls them."""

import contextlib
import io
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path

import numpy as np
import pandas
import scipy.optimize as so
import scipy.sparse

import kiteopt

SQUARE = [(-2, 2), (-2, 2)]
TIMES = np.linspace(0, 4, 25)
VALUES = np.round(3 * np.exp(-0.7 * TIMES) + np.random.default_rng(1).normal(0, 0.05, 25), 4)


def camel(v):
    x, y = v
    return 4 * x**2 - 2.1 * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4


def endless(v):
    return np.sum(np.sin(np.outer(v, v) + np.arange(20)))


def decay(t, a, k):
    return a * np.exp(-k * t)


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def assert_at(self, result, point):
        self.assertTrue(result.success, result)
        np.testing.assert_allclose(result.x, point, atol=1e-6)


class Minimize(Case):
    def test_the_result(self):
        result = kiteopt.minimize(camel, bounds=SQUARE)
        self.assertEqual((result.status, result.success, result.reason), ("solved", True, None))
        self.assertTrue(result.minimum[0] <= -1.0316284534898774 <= result.minimum[1] == result.fun)
        self.assertEqual([each.unique for each in result.minimizers], [True, True])
        self.assertAlmostEqual(result.minimizers[0].box[1][0], 0.7126564030207396)
        self.assertAlmostEqual(camel(result.x), result.fun)
        self.assertIn("Every global minimizer lies in one of these 2 boxes", repr(result))
        self.assertEqual(pickle.loads(pickle.dumps(result)).minimum, result.minimum)

    def test_a_maximum(self):
        result = kiteopt.maximize(lambda v, top: top - (v - 1) ** 2, [(-2, 2)], args=(5,))
        self.assert_at(result, [1])
        self.assertEqual(result.fun, result.minimum[0])
        self.assertAlmostEqual(result.fun, 5)

    def test_the_forms_of_bounds(self):
        def bowl(v):
            return np.sum((v - [3, -3]) ** 2)

        for bounds in (SQUARE, np.array(SQUARE), so.Bounds([-2, -2], [2, 2]), zip([-2, -2], [2, 2]),
                       [(None, 2), (-2, np.inf)]):
            self.assert_at(kiteopt.minimize(bowl, bounds=bounds), [2, -2])
        self.assert_at(kiteopt.minimize(bowl, so.Bounds([-2, -2], [2, 2])), [2, -2])
        self.assert_at(kiteopt.minimize(bowl, [9, 0], bounds=so.Bounds(-2, 2)), [2, -2])
        self.assert_at(kiteopt.minimize(bowl, np.zeros(2)), [3, -3])

    def test_args_are_unpacked_as_by_the_function_of_scipy_that_takes_the_call(self):
        def shifted(v, a=0, b=0):
            return np.sum((v[0] - np.asarray(a)) ** 2) + (v[1] - b) ** 2

        for args in [0.5, 1.5], np.array([0.5, 1.5]):
            self.assert_at(kiteopt.minimize(shifted, SQUARE, args), [0.5, 1.5])
            self.assert_at(kiteopt.minimize(shifted, bounds=SQUARE, args=args), [0.5, 1.5])
            self.assert_at(kiteopt.minimize(shifted, [0, 0], args, bounds=SQUARE), [1, 0])
            self.assert_at(kiteopt.minimize(lambda v, both: np.sum((v - both)**2), SQUARE, args),
                           [0.5, 1.5])
        self.assert_at(kiteopt.minimize(shifted, SQUARE, None), [0, 0])
        self.assert_at(kiteopt.minimize(shifted, SQUARE, 0.5), [0.5, 0])

    def test_the_forms_of_constraints(self):
        on_the_circle = so.NonlinearConstraint(lambda v: v @ v, 1, 1)
        for constraints in (
                lambda v: [v @ v == 1, v[0] >= -0.6],
                lambda v: (v @ v <= 1) & np.all(v >= [-0.6, -9]),
                [lambda v: v @ v <= 1, lambda v: np.array([-0.6, -9]) <= v, lambda v: True],
                [{"type": "eq", "fun": lambda v: v @ v - 1},
                 {"type": "ineq", "fun": lambda v, edge: [v[0] + edge], "args": (0.6,)}],
                (on_the_circle, so.LinearConstraint([[1, 0]], -0.6, np.inf)),
                (on_the_circle, so.LinearConstraint(scipy.sparse.eye(2).tocsr(), [-0.6, -9], 9))):
            self.assert_at(kiteopt.minimize(np.sum, bounds=SQUARE, constraints=constraints),
                           [-0.6, -0.8])

    def test_integers(self):
        for integers in [1], [-1], [False, True], np.array([1]), range(1, 2), {1}:
            result = kiteopt.minimize(lambda v: np.sum((v - 0.7)**2), bounds=SQUARE,
                                      integers=integers)
            self.assert_at(result, [0.7, 1])
        self.assert_at(kiteopt.minimize(lambda v: np.sum((v - 0.7)**2), SQUARE, integrality=[1, 0]),
                       [1, 0.7])

    def test_no_point(self):
        result = kiteopt.minimize(camel, bounds=SQUARE, constraints=lambda v: v[0] >= 3)
        self.assertEqual((result.status, result.success, result.minimum, result.x, result.fun),
                         ("infeasible", False, None, None, None))

    def test_many_rows_become_a_loop(self):
        """Unrolled, they would pass limits on the operations, and not one on the rows."""
        times = np.linspace(0, 4, 50_000)
        values = decay(times, 3, 0.7) + 0.01 * np.sin(1e4 * times)
        result = kiteopt.minimize(lambda v: np.sum((decay(times, *v) - values) ** 2),
                                  bounds=[(0, 5), (0, 2)], memory_limit=300)
        self.assertEqual((result.status, result.notes),
                         ("solved", ["Contraction is off past 2000 rows."]))
        np.testing.assert_allclose(result.x, [3, 0.7], atol=1e-3)

    def test_bad_arguments(self):
        for part, arguments in [("give bounds", {}), ("a pair", {"bounds": (0, 1)}),
                                ("x\\[1\\]", {"bounds": [(0, 1), (2, 1)]}),
                                ("NaN", {"bounds": [(0, 1), (0, np.nan)]}),
                                ("3 pairs of bounds for 2", {"x0": [0, 0],
                                                             "bounds": 3 * [(0, 1)]})]:
            with self.subTest(part), self.assertRaisesRegex((TypeError, ValueError), part):
                kiteopt.minimize(camel, **arguments)
        for part, arguments in [("did you mean 'time_limit'", {"timelimit": 1}),
                                ("no option 'method'", {"method": "BFGS"}),
                                ("threads is 1.5", {"threads": 1.5}), ("abs_tol", {"abs_tol": -1}),
                                ("<=, >= or ==", {"constraints": lambda v: v[0] < 1}),
                                ("is a comparison", {"constraints": lambda v: [v[0] - 1]}),
                                ("is a comparison",
                                 {"constraints": lambda v: (v[0] <= 1) | (v[1] <= 1)}),
                                ("plain False", {"constraints": lambda v: [v[0], v[1]] == 0}),
                                ("a list of", {"integers": 1}),
                                ("'eq' or 'ineq'", {"constraints": {"fun": camel}}),
                                ("indices below 2", {"integers": [2]}),
                                ("twice", {"integers": [1, 1]}),
                                ("must end in .html", {"report": "page.py"})]:
            with self.subTest(part), self.assertRaisesRegex((TypeError, ValueError), part):
                kiteopt.minimize(camel, bounds=SQUARE, **arguments)

    def test_a_page_and_a_checkpoint(self):
        kiteopt.minimize(camel, bounds=SQUARE, constraints=lambda v: v[0] + 1 <= v[1],
                         report=self.folder / "page.html", checkpoint=self.folder / "saved")
        page = (self.folder / "page.html").read_text()
        self.assertIn("<h1>camel</h1>", page)
        self.assertIn("x[0] + 1 &#60;= x[1]", page)
        self.assertTrue((self.folder / "saved").exists())

    def test_rounded_data_multipliers_and_a_conflict(self):
        def solve(least, **options):
            rows = [{"type": "ineq", "fun": lambda v: v[0] - least},
                    {"type": "ineq", "fun": lambda v: 1.5 - v[1]},
                    {"type": "ineq", "fun": lambda v: 0.3 - v[0]}]
            return kiteopt.minimize(lambda v: v[0] ** 2 + v[1] ** 2, bounds=SQUARE,
                                    constraints=rows, **options)

        exact = solve(0.1 + 0.2)
        self.assertEqual((exact.status, exact.conflict), ("infeasible", [0, 2]))
        self.assertIn('feasibility_tol="auto"', " ".join(exact.notes))
        tolerant = solve(0.1 + 0.2, feasibility_tol="auto")
        self.assert_at(tolerant, [0.3, 0])
        self.assertEqual(tolerant.feasibility_tol, 1e-9)
        np.testing.assert_allclose(solve(0.25).multipliers, [0.5, 0, 0], atol=1e-9)

    def test_a_certificate(self):
        proof = self.folder / "proof"
        result = kiteopt.minimize(camel, bounds=SQUARE, certificate=proof)
        self.assertEqual((result.certificate, result.certificate_error), (str(proof), None))
        self.assertTrue(proof.read_text().endswith("done\nend\n"))
        result = kiteopt.minimize(camel, bounds=SQUARE, certificate=proof, box_limit=1)
        self.assertIsNone(result.certificate)
        self.assertIn("not closed the gap", result.certificate_error)
        self.assertFalse(proof.exists())


class LongRuns(Case):
    def solve(self, **options):
        return kiteopt.minimize(endless, bounds=20 * [(-5, 5)], **{"time_limit": 100, **options})

    def test_progress_is_shown_unless_it_is_quiet(self):
        shown = io.StringIO()
        shown.isatty = lambda: True
        with contextlib.redirect_stderr(shown):
            self.solve(time_limit=0.7, quiet=True)
            self.assertEqual(shown.getvalue(), "")
            self.assertEqual(self.solve(time_limit=1.5).reason, "time")
        self.assertIn("boxes/s", shown.getvalue())

    def test_a_callback_ends_the_search_or_raises(self):
        self.assertEqual(
            self.solve(progress=lambda progress: progress.boxes < 100).reason, "interrupt")
        with self.assertRaises(ZeroDivisionError):
            self.solve(progress=lambda progress: 1 / 0, threads=2)

    def test_ctrl_c_from_a_thread_that_needs_the_gil(self):
        # A job in the background starts with the signal ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
        timer.start()
        with self.assertRaises(KeyboardInterrupt) as caught:
            self.solve(quiet=True)
        self.assertEqual(caught.exception.result.reason, "interrupt")
        self.assertLess(*caught.exception.result.minimum)
        copied = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((type(copied), str(copied), copied.result.minimum),
                         (kiteopt.Interrupted, str(caught.exception),
                          caught.exception.result.minimum))

    def test_python_exits_while_daemon_threads_solve(self):
        """One is in a callback at that time. The slow destructor lets both ask for the GIL."""
        script = """if True:
            import sys, threading, time, kiteopt, numpy as np
            searching = threading.Semaphore(0)
            def solve(pause, threads):
                kiteopt.minimize(lambda v: np.sum(np.sin(np.outer(v, v) + np.arange(20))),
                                 bounds=20 * [(-5, 5)], threads=threads,
                                 progress=lambda _: searching.release() or time.sleep(pause))
            class Slow:
                def __del__(self, sleep=time.sleep):
                    sleep(0.4)
            sys.slow = Slow()
            for arguments in (0, 2), (0.2, 1):
                threading.Thread(target=solve, args=arguments, daemon=True).start()
            for _ in range(6):
                searching.acquire()
            """
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_python_keeps_its_rounding(self):
        one, thirds = 1.0, []
        self.solve(progress=lambda progress: thirds.append(one / 3) or False)
        self.assertEqual({*thirds, one / 3}, {0.3333333333333333})


class CurveFit(Case):
    def test_it_agrees_with_scipy(self):
        sigma = 0.02 + 0.01 * TIMES
        for more in {}, {"sigma": sigma}, {"sigma": sigma, "absolute_sigma": True}, {"p0": [1, 1]}:
            arguments = {"bounds": ([0, 0], [5, 2]), **more}
            point, covariance = kiteopt.curve_fit(decay, TIMES.tolist(), VALUES, **arguments)
            expected = so.curve_fit(decay, TIMES, VALUES, **arguments, ftol=1e-14, xtol=1e-14)
            np.testing.assert_allclose(point, expected[0], rtol=1e-6)
            np.testing.assert_allclose(covariance, expected[1], rtol=1e-5)

    def test_it_has_the_digits_of_the_command(self):
        np.savetxt(self.folder / "data.csv", np.c_[TIMES, VALUES], delimiter=",", header="t,y",
                   comments="")
        command = json.loads(
            subprocess.check_output([
                "kiteopt", "fit", self.folder / "data.csv", "y ~ a*exp(-k*t)", "a=0:5", "k=0:5",
                "--json"
            ]))
        result = kiteopt.curve_fit(decay, TIMES, VALUES, bounds=so.Bounds(0, 5))
        np.testing.assert_allclose(result.x, command["best_point"], rtol=1e-13)
        np.testing.assert_allclose(result.standard_errors, command["fit"]["standard_errors"],
                                   rtol=1e-12)
        self.assertRegex(str(result), r"y ~ a\*exp\(-k\*x\)(.|\n)*\nk  +0\.\d+ ")

    def test_the_model_sees_all_the_data(self):
        groups = np.arange(25) % 2
        for xdata, model in [
                (TIMES, lambda t, a, k: a * np.exp(-k * (t - t.mean()) / len(t))),
                (TIMES, lambda t, a, k: np.where(t < 2, a * t, np.sqrt(k * abs(t - 2)))),
                (TIMES, lambda t, *both: np.stack(both)[groups] * t),
                (np.array([TIMES, TIMES**2]), lambda x, a, k: a * x[0] + np.sin(k * x[1] / 9)),
                (TIMES.reshape(5, 5), decay),
                ({"t": TIMES}, lambda data, a, k: decay(data["t"], a, k))]:
            self.assert_at(
                kiteopt.curve_fit(model, xdata, model(xdata, 1.5, 0.75), bounds=([0, 0], 2)),
                [1.5, 0.75])
        self.assert_at(kiteopt.curve_fit(lambda t, level: level, TIMES, VALUES), [VALUES.mean()])

    def test_pandas_data_mean_what_they_mean_to_scipy(self):
        table = pandas.DataFrame({"t": TIMES + 0.5, "y": VALUES})[::-1]
        for number, (xdata, model) in enumerate([
                (table.t, lambda t, a, b: a * (t - t.mean()) / t.std() + b),
                (table.t, lambda t, a, k: a * np.exp(-k * (t - t[0]))),
                (table.t, lambda t, a, k: a * np.exp(-k * (t - t.iloc[0]) / 9)),
                (table.t, lambda t, a, b: a * t.shift(1).fillna(0) + b),
                (table.t, lambda t, a, b: np.where(t < 9 + a**2, a * t, 0) + (t - b).mean()),
                (table.t.astype(np.float32), lambda t, a, b: a * (t / 4) + b),
                (table.t > 2, lambda late, a, b: a * ~late + b),
                (table, lambda data, a, k: a * np.exp(-k * data.t))]):
            with self.subTest(number):
                expected = so.curve_fit(model, xdata, table.y, bounds=(-9, 9), diff_step=1e-3)[0]
                np.testing.assert_allclose(
                    kiteopt.curve_fit(model, xdata, table.y, bounds=(-9, 9))[0], expected, 1e-3)

    def test_an_array_stands_in_for_a_series_only_where_nothing_changes(self):
        times = pandas.Series(TIMES)
        fitted = kiteopt.curve_fit(lambda t, a: a * t / t[-1], times, TIMES, bounds=(0, 9))
        self.assert_at(fitted, [4])
        self.assertIn("y ~ a*x", str(kiteopt.curve_fit(lambda t, a: a * t, times, TIMES)))
        with self.assertRaisesRegex(TypeError, "to_numpy"):
            kiteopt.curve_fit(lambda t, a: (a * t)[3] * t / t.std(), times, TIMES, check=False)
        with self.assertRaisesRegex(ValueError, r"xdata\[3\] is nan"):
            kiteopt.curve_fit(decay, times.where(times.index != 3), VALUES)

    def test_the_result_is_a_pair_too(self):
        fitted = kiteopt.curve_fit(decay, TIMES, VALUES, bounds=(0, 5))
        self.assertIs(fitted[0], fitted.x)
        self.assertIs(fitted[-1], fitted.covariance)
        self.assertEqual((len(fitted), len(fitted[:1])), (2, 1))

    def test_a_negative_base_and_unknowns_that_are_named_like_columns(self):
        steps = np.arange(9.0)
        result = kiteopt.curve_fit(lambda n, x, y: x * y**n, steps, 2 * (-0.7)**steps,
                                   bounds=([0, -1], [None, 1]))
        self.assert_at(result, [2, -0.7])
        self.assertIn("ydata ~ x*y^xdata", str(result))

    def test_a_fit_that_is_not_proved_does_not_unpack(self):
        result = kiteopt.curve_fit(decay, TIMES, VALUES, bounds=(0, 5), time_limit=0)
        self.assertFalse(result.success)
        with self.assertRaisesRegex(RuntimeError, "not proved best"):
            point, covariance = result
        with self.assertRaisesRegex(RuntimeError, "not proved best"):
            result[0]

    def test_bad_data(self):
        def stepped(t, a, k):
            values = [a]
            for _ in t[1:]:
                values.append(values[-1] * k)
            return values

        for part, arguments in [
                (r"ydata\[3\] is nan", (decay, TIMES, np.where(np.arange(25) == 3, np.nan, 1))),
                ("has the shape", (decay, TIMES[1:], VALUES)), ("is empty", (decay, [], [])),
                ("above 0", (decay, TIMES, VALUES, None, 0)),
                ("how many", (lambda t, *all: t, TIMES, VALUES)),
                ("give its sum of squares to minimize", (stepped, np.arange(3000), np.ones(3000)))]:
            with self.subTest(part), self.assertRaisesRegex(ValueError, part):
                kiteopt.curve_fit(*arguments)


class Compiled(Case):
    def test_one_solver_serves_other_data_with_the_same_bits(self):
        for count in 25, 20:
            arguments = decay, TIMES[:count], VALUES[:count]
            generic = kiteopt.curve_fit(*arguments, bounds=(0, count))
            compiled = kiteopt.curve_fit(*arguments, bounds=(0, count), compile=True)
            self.assertEqual((compiled.minimum, compiled.minimizers),
                             (generic.minimum, generic.minimizers))
            self.assertEqual(len(self.libraries()), 1)
        with self.assertRaisesRegex(ValueError, "abs_tol"):
            kiteopt.curve_fit(*arguments, compile=True, abs_tol=-2)

    @staticmethod
    def libraries():
        return {
            word
            for word in Path("/proc/self/maps").read_text().split() if word.endswith("solver.so")
        }
