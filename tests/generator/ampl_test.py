""".nl files, text and binary, and the protocol by which Pyomo, JuMP and AMPL call a solver."""

import math
import struct
import unittest
from decimal import Decimal

from harness import ToolCase


def header(variables, constraints=0, objectives="1 0 0", nonlinear=None, discrete="0 0 0 0 0",
           terms="0 0", defined=0, rows="0 0", machine="0 0 0 1"):
    return [("g3 1 1 0\t# problem"), f" {variables} {constraints} {objectives}", f" {rows}", " 0 0",
            f" {nonlinear or f'{variables} {variables} {variables}'}", f" {machine}",
            f" {discrete}", f" {terms}", " 0 0", f" {defined} 0 0 0 0"]


def text(head, body):
    """A comma ends a line of the body."""
    return "\n".join([*head, *(line.strip() for line in body.split(","))]) + "\n"


def binary(head, body, order):
    """Numbers with a point are reals."""
    head = ["b" + head[0][1:], *head[1:5], f" 0 0 {1 if order == '<' else 2} 1", *head[6:]]
    data = "\n".join(head).encode() + b"\n"
    in_bounds = False
    for line in (line.strip() for line in body.split(",")):
        if line[0].isalpha():
            in_bounds = line in "rb"
        if line[0].isalpha() or in_bounds:
            data, line = data + line[0].encode(), line[1:]
        for word in line.split():
            data += (struct.pack(order + "d", float(word)) if "." in word
                     else struct.pack(order + "i", int(word)))
    return data


# Maximize v3 + v2 with v3 = v0 v1 + 2 v0, under v0² + v1² = 2 and 0 ≤ v0 + v2 ≤ 3.5, v2 whole.
HEAD = header(3, 2, nonlinear="2 2 2", discrete="0 1 0 0 0", terms="4 1", defined=1)
BODY = """V3 1 0, 0 2.0, o2, v0, v1, C0, o0, o5, v0, n2.0, o5, v1, n2.0, C1, n0.0, O0 1, v3,
    x1, 0 0.5, r, 4 2.0, 0 0.0 3.5, b, 0 -1.0 1.0, 3, 2 0.0, k2, 2, 3,
    J0 2, 0 0.0, 1 0.0, J1 2, 0 1.0, 2 1.0, G0 1, 2 1.0"""
MODEL = text(HEAD, BODY)


def unconstrained(expression, bounds="4 0.5"):
    return text(header(1), f"O0 0, {expression}, b, {bounds}")


class Reading(ToolCase):
    def solve(self, content, *flags, **options):
        data = content if isinstance(content, bytes) else content.encode()
        (self.folder / "model.nl").write_bytes(data)
        result = self.result("solve", "model.nl", "--threads", "1", *flags, **options)
        del result["stats"]["seconds"]
        return result

    def refuses(self, part, content):
        self.refused(part, "solve", self.write("bad.nl", content))

    def test_a_whole_model(self):
        result = self.solve(MODEL)
        self.assert_encloses(result["minimum"], 5)
        for side, value in zip(result["best_box"], [1, 1, 2]):
            self.assertAlmostEqual(float(side[0]), value, places=6)

    def test_every_way_to_save_it(self):
        plain = self.solve(MODEL)
        for content in (binary(HEAD, BODY, "<"), binary(HEAD, BODY, ">"),
                        MODEL.replace("\n", "\r\n"), MODEL.replace("\n", " \t# note\n"),
                        "\ufeff" + MODEL, MODEL.encode("utf-16"), MODEL + "\n\n", MODEL[:-1]):
            self.assertEqual(self.solve(content), plain)

    def test_initial_values_reach_a_compiled_solver(self):
        source = self.call("emit", self.write("model.nl", MODEL)).stdout
        self.assertIn(".start = {0.5, 0.0, 0.0}", source)

    def test_names(self):
        self.write("model.col", "flow[a,1]\n<b>\"\\\ncount\n")
        self.write("model.row", "circle\r\nroom\r\nprofit\r\n")
        result = self.solve(MODEL)
        self.assertEqual(result["variables"], ["flow(a,1)", "<b>\"\\", "count"])
        self.assertEqual([each["name"] for each in result["constraints"]],
                         ["circle", "room, lower end", "room, upper end", "integer(count)"])
        self.write("model.col", "one\n")
        self.assertIn("another count of names", self.call("solve", "model.nl").stderr)

    def test_operations(self):
        functions = {13: math.floor, 14: math.ceil, 15: abs, 37: math.tanh, 38: math.tan,
                     39: math.sqrt, 40: math.sinh, 41: math.sin, 42: math.log10, 43: math.log,
                     44: math.exp, 45: math.cosh, 46: math.cos, 47: math.atanh, 49: math.atan,
                     50: math.asinh, 51: math.asin, 53: math.acos}
        cases = {f"o{code}, v0": function(0.5) for code, function in functions.items()}
        cases |= {
            "o1, v0, n3": -2.5, "o3, v0, s4": 0.125, "o16, v0": -0.5, "o77, v0": 0.25,
            "o52, o0, v0, l1": math.acosh(1.5), "o48, v0, n-1": math.atan2(0.5, -1),
            "o5, o16, v0, n3": -0.125, "o76, v0, n2": 0.25, "o78, n4, v0": 2,
            "o4, n-1.75, v0": -0.25, "o55, n-1.75, v0": -3, "o6, v0, n2": 0, "o6, n2, v0": 1.5,
            "o11, 3, n1, v0, n2": 0.5, "o12, 3, n1, v0, n2": 2, "o54, 3, v0, v0, n1": 2,
            "o64, 3, n1, n-1, n2, n0.25, n6, v0": 2, "o35, o22, v0, n0, o43, o16, v0, n7": 7
        }
        truths = {"o22, v0, n0.5": 0, "o23, v0, n0.5": 1, "o24, v0, n0.5": 1, "o28, v0, n0.5": 1,
                  "o29, v0, n0.5": 0, "o30, v0, n0.5": 0, "o22, v0, n1": 1, "o29, v0, n1": 0,
                  "o28, v0, n1": 0, "o34, o23, v0, n1": 0, "o20, o23, v0, n0, o23, v0, n1": 1,
                  "o21, o23, v0, n0, o23, v0, n1": 0}
        cases |= {f"o35, {test}, n1, n0": value for test, value in truths.items()}
        for expression, value in cases.items():
            with self.subTest(expression):
                for bound in self.solve(unconstrained(expression))["minimum"]:
                    self.assertAlmostEqual(float(bound), value, places=12)

    def test_a_number_is_its_nearest_double(self):
        low, high = self.solve(unconstrained("o2, n1e20, o1, v0, n0.1", "4 0.1"))["minimum"]
        self.assertEqual((low, high), (0, 0))

    def test_only_its_place_makes_a_variable_whole(self):
        head = header(9, nonlinear="4 6 2", discrete="1 1 1 1 1", terms="0 9")
        body = "O0 0, n0, b," + "0 0.5 9," * 9 + "G0 9" + "".join(f", {i} 1" for i in range(9))
        self.assertEqual([float(x) for x in self.solve(text(head, body))["best_point"]],
                         [0.5, 1, 0.5, 1, 0.5, 1, 0.5, 1, 1])

    def test_a_negative_base_with_an_exponent_that_varies(self):
        head = header(2, discrete="0 0 1 0 0")
        for base, top, minimum in ("v0", 3, -8), ("v0", 2, -2), ("n-1", 2, -1), ("o5, v0, n3", 3,
                                                                                 -512):
            result = self.solve(text(head, f"O0 0, o5, {base}, v1, b, 0 -2 2, 0 1 {top}"))
            self.assert_encloses(result["minimum"], minimum)
        self.assert_encloses(
            self.solve(text(head, "O0 0, o16, o5, v0, v1, b, 4 0, 0 0 3"))["minimum"], -1)
        halves = text(header(2), "O0 0, o5, v0, v1, b, 0 -2 -1, 0 1.25 1.75")
        self.assertEqual(self.solve(halves, code=4)["status"], "undefined")

    def test_crossed_bounds_are_infeasible(self):
        self.assertEqual(self.solve(unconstrained("v0", "0 2 1"), code=4)["status"], "infeasible")

    def test_a_deep_expression(self):
        self.assert_encloses(self.solve(unconstrained("o16," * 100_000 + "v0"))["minimum"], "0.5")

    def test_what_is_not_supported_is_named(self):
        body = "O0 0, v0, b, 3"
        for part, content in {
                "several objectives": text(header(1, objectives="2 0 0"), body),
                "logical constraints": text(header(1, objectives="1 0 0 1"), body),
                "imported functions": text(header(1, machine="0 1"), body),
                "special ordered sets": text(header(1), "S0 1 sosref, 0 1," + body),
                "alldiff": unconstrained("o74, 2, v0, n1"),
                "o200": unconstrained("o200, v0"),
                "limit of 1000000 variables": text(header(2_000_000), body),
                "limit of 100000 constraints": text(header(1, 200_000), body),
                "before its V segment": text(header(1, defined=1), "O0 0, v1, b, 3"),
                "segment twice": text(header(1), "O0 0, v0," + body),
                "no .nl file": "variables x; minimize x;"}.items():
            with self.subTest(part):
                self.refuses(part, content)

    def test_a_file_that_is_cut_off_is_refused(self):
        lines = MODEL.splitlines(keepends=True)
        for count in range(len(lines)):
            self.refuses("bad.nl", "".join(lines[:count]))
        data = binary(HEAD, BODY, "<")
        for size in range(len(data) - 1, 100, -7):
            (self.folder / "bad.nl").write_bytes(data[:size])
            self.refused("bad.nl", "solve", "bad.nl")
        self.assertIn("so is its last number",
                      self.call("solve", self.write("a.nl", MODEL[:-2])).stderr)


class Protocol(ToolCase):
    def answer(self, content, *options, stub="m.pyomo", **environment):
        """The message, the point and the code."""
        self.write("m.pyomo.nl", content)
        self.call(stub, "-AMPL", *options, **environment)
        message, rest = (self.folder / "m.pyomo.sol").read_text().split("\n\nOptions\n3\n1\n1\n0\n")
        _, duals, _, count, *lines = rest.splitlines()
        self.duals, lines = [float(y) for y in lines[:int(duals)]], lines[int(duals):]
        self.assertRegex(lines[int(count)], r"^objno 0 \d+$")
        return message, [float(x) for x in lines[:int(count)]], int(lines[int(count)][8:])

    def test_the_version_is_a_dotted_number(self):
        self.assertRegex(self.call("-v").stdout, r"^kiteopt \d+\.\d+")

    def test_a_solution(self):
        for stub in "m.pyomo", "m.pyomo.nl":
            message, point, code = self.answer(MODEL, stub=stub)
            self.assertEqual((code, [round(x, 6) for x in point]), (0, [1, 1, 2]))
            low, high = message.split("the maximum is in [")[1].strip("]").split(", ")
            self.assert_encloses([Decimal(low), Decimal(high)], 5)
        self.assertIn("\nsuffix 6 1 10 0 0\nbestbound\n0 5",
                      (self.folder / "m.pyomo.sol").read_text())

    def test_an_open_gap_is_never_solved(self):
        touching = text(header(1, 1), "C0, o46, v0, O0 0, v0, r, 4 -1, b, 0 0 4")
        self.assertEqual(self.answer(touching, "feasibility_tol=0")[1:], ([], 412))
        self.assertEqual(self.answer(unconstrained("v0", "3"))[2], 411)
        self.assertEqual(self.answer(touching, "time_limit=1e-9")[2], 400)
        self.assertEqual(self.answer(touching, "box_limit=1", "feasibility_tol=0")[2], 403)
        self.assertEqual(self.answer(unconstrained("v0", "0 2 1"))[1:], ([], 200))

    def test_arguments_come_after_the_environment(self):
        message, _, _ = self.answer(MODEL, "equality_tol=0.25", "threads=1",
                                    kiteopt_options="equality_tol=0.5 threads 1")
        self.assertIn("equations are relaxed by 0.25", message)

    def files_after(self, *options, **environment):
        """Those that a run writes, besides the solution."""
        self.answer(MODEL, *options, **environment)
        written = [path for path in self.folder.iterdir()
                   if path.suffix not in (".nl", ".sol", ".bch")]
        for path in written:
            path.unlink()
        return sorted(path.name for path in written)

    def test_the_forms_of_an_option_in_the_environment(self):
        for options, name in {
                "checkpoint run.ck": "run.ck", "checkpoint = run.ck": "run.ck",
                "checkpoint= run.ck": "run.ck", "\tCheckPoint\n=run.ck ": "run.ck",
                'checkpoint="my run.ck"': "my run.ck", "checkpoint 'it''s.ck'": "it's.ck",
                'checkpoint="a""b=c"': 'a"b=c', "checkpoint=it's.ck": "it's.ck",
                "checkpoint=a\\b": "a\\b", "checkpoint=my\\ run.ck": "my run.ck",
                "'checkpoint=my run.ck'": "my run.ck", "checkpoint=start": "start",
                "quiet checkpoint run.ck": "run.ck", "--checkpoint run.ck": "run.ck"}.items():
            with self.subTest(options):
                self.assertEqual(
                    self.files_after(kiteopt_options=f"method auto {options} threads 1"), [name])

    def test_the_forms_of_an_option_in_the_arguments(self):
        for arguments, name in {
                ('checkpoint="my run.ck"', 'method="auto"', 'time_limit="5 m"'): "my run.ck",
                ('checkpoint="a "b" c"', ): 'a "b" c',
                ("checkpoint", "run.ck", "threads", "=", "1"): "run.ck",
                ("checkpoint=run.ck threads=1", ): "run.ck",
                ("--checkpoint", "my run.ck", "--quiet"): "my run.ck"}.items():
            with self.subTest(arguments):
                self.assertEqual(self.files_after(*arguments), [name])

    def test_pyomo_gives_each_option_twice(self):
        self.assertEqual(
            self.files_after("checkpoint=my run.ck", "quiet=True",
                             kiteopt_options='checkpoint="my run.ck" quiet=True'), ["my run.ck"])

    def test_a_switch(self):
        self.write("m.nl", MODEL)

        def lists_boxes(*options, preset=""):
            return self.result("m", "-AMPL", *options, kiteopt_options=preset)["minimizers"] != []

        for off in 'value_only="0"', "value_only=False", "value_only=0.0", "value_only=no":
            self.assertTrue(lists_boxes(off), off)
        self.assertTrue(lists_boxes(preset="value_only 0"))
        self.assertFalse(lists_boxes())
        for on in "value_only", 'value_only="1"', "value_only=true":
            self.assertFalse(lists_boxes(on, preset="value_only = 0"), on)
        self.assertIn("status ", self.call("m", "-AMPL", "json=0", kiteopt_options="json").stdout)
        self.refused("must be 0 or 1", "m", "-AMPL", "value_only=perhaps")

    def test_a_missing_value_takes_no_other_option(self):
        self.write("m.nl", MODEL)
        for words in ["checkpoint"], ["checkpoint", "threads=1"], ["checkpoint=", "quiet"], [
                'checkpoint=""'], ["checkpoint=?"]:
            self.refused("'checkpoint' needs a value", "m", "-AMPL", *words)
            self.refused("'checkpoint' needs a value", "m", "-AMPL",
                         kiteopt_options=" ".join(words))

    def test_a_limit_that_ends_the_reading_leaves_a_solution(self):
        large = text(header(3), "O0 0, o54, 2000000," + "v0," * 2_000_000 + "b, 3, 3, 3")
        message, point, code = self.answer(large, "memory_limit=1")
        self.assertEqual((point, code), ([], 401))
        self.assertIn("[-inf, inf]", message)
        self.assertIn("\n0\n0\n3\n0\nobjno", (self.folder / "m.pyomo.sol").read_text())

    def test_a_refusal_leaves_no_solution(self):
        self.write("m.nl", MODEL)
        self.refused("--colour", "m", "-AMPL", "colour=red")
        self.refused("absent.nl", "absent", "-AMPL")
        self.assertEqual(list(self.folder.glob("*.sol")), [])


if __name__ == "__main__":
    unittest.main()
