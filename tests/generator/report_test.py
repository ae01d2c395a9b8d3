"""The page of --report."""

import os
import re
import unittest
from html.parser import HTMLParser

from harness import BOWL, ToolCase

CAMEL = """variables u in [-2,2]; v in [-2,2];
minimize 4*u^2 - 2.1*u^4 + u^6/3 + u*v - 4*v^2 + 4*v^4;"""
ROUGH = """variables x[4] in [-9,9];
minimize sum(i=1:4, sin(i*x(i) + sum(j=1:4, cos(i*j*x(j)))));"""


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.source, self.tags, self.text = text, [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def rectangles(self, pattern):
        return [(a["class"], *(float(a[key]) for key in ("x", "y", "width", "height")))
                for tag, a in self.tags if tag == "rect" and re.fullmatch(pattern, a["class"])]

    def path(self, style):
        """The points of the paths of a class."""
        steps = " ".join(a["d"] for tag, a in self.tags if tag == "path" and a["class"] == style)
        return [(float(x), float(y)) for x, y in re.findall(r"[ML]([\d.e-]+) ([\d.e-]+)", steps)]

    def rings(self):
        return sorted({(round(float(a["cx"])), round(float(a["cy"])))
                       for tag, a in self.tags if a.get("class") == "ring"})

    def marks(self):
        return sorted((x + w / 2, y + h / 2) for _, x, y, w, h in self.rectangles("mark"))


class Report(ToolCase):
    def page(self, model, *flags, code=0):
        self.done = self.call("solve", self.write("model.bch", model), "--report", "a page.html",
                              "--threads", "1", *flags, code=code)
        return Page((self.folder / "a page.html").read_text())

    def test_holds_the_result_and_loads_nothing(self):
        page = self.page(CAMEL)
        self.assertIn(self.done.stdout, page.text)
        self.assertNotRegex(page.source, r"<script|<link|src=|href=|url\(")
        curves = [a["d"] for tag, a in page.tags
                  if tag == "path" and a["class"] in ("upper", "lower")]
        self.assertEqual(len(curves), 2)
        self.assertTrue(all(curve.count("V") > 5 for curve in curves))

    def test_leads_with_the_problem_the_answer_and_the_picture(self):
        page = self.page(CAMEL)
        places = [
            page.source.index(part)
            for part in ("<h1>model.bch", "minimize 4*u^2 - 2.1*u^4 + u^6/3 + u*v - 4*v^2 + 4*v^4",
                         "The global minimum is about -1.03162845349.", "one of the 2 boxes",
                         "band b0", "The search")
        ]
        self.assertEqual(places, sorted(places))
        self.assertEqual(page.rings(), [(478, 245), (522, 515)])
        self.assertGreater(len(re.findall(r">\d+ [µm]?s<", page.source)), 1)

    def test_brackets_keep_the_meaning_of_the_formula(self):
        formula = "-(x - (y - 1))/(x*y) + (-2)^2*(x + y)^3 - (-x)^2 + 2^(x^2) - max(x, 0.1)*pi"
        self.assertIn(f"minimize {formula}\n",
                      self.page(f"variables x in [1,2]; y in [1,2]; minimize {formula};").text)

    def test_an_open_gap_is_no_answer(self):
        text = self.page("variables x; y in [0,1]; minimize x + y;", code=3).text
        self.assertIn("No finite lower bound was proved", text)
        self.assertNotIn("is about", text)

    def test_draws_the_curve_of_a_maximum(self):
        page = self.page("variables x in [-1,3]; maximize 2 - abs(x);")
        curve = page.path("objective")
        self.assertEqual([tuple(map(round, min(curve, key=lambda point: point[1])))], page.rings())
        self.assertEqual(page.rings()[0][0], 250)

    def test_draws_the_constraints_in_a_slice(self):
        page = self.page("""variables x in [-2,2]; y in [-2,2]; z in [1,3]; minimize x + z^2;
                         constraints x^2 + y^2 <= z; y = x*z/2; end""")
        for style, miss in [("border", lambda x, y: x * x + y * y - 1),
                            ("equation", lambda x, y: y - x / 2)]:
            self.assertGreater(len(page.path(style)), 100)
            for across, down in page.path(style):
                self.assertLess(abs(miss(across / 250 - 2, 2 - down / 190)), 0.02)
        self.assertIn("in a slice through the best point", page.text)

    def test_a_chain_has_colours_and_its_best_point(self):
        page = self.page("""variables x[12] in [-9,9];
                         minimize sum(i=1:11, x(i)*sin(x(i) + 2*x(i+1)));""")
        self.assertIn("a chain of 12 variables", page.text)
        self.assertGreater(
            len({a["class"]
                 for tag, a in page.tags if tag == "path" and "band" in a["class"]}), 5)
        self.assertEqual((len(page.path("dots")), page.rectangles(r"s\d+")), (12, []))

    def test_marks_the_minimizers_in_the_chosen_variables(self):
        self.assertEqual(self.page(CAMEL).marks(), [(478, 322), (522, 678)])
        self.assertEqual(self.page(CAMEL, "--report-x", "v").marks(), [(322, 478), (678, 522)])
        self.assertEqual(self.page(CAMEL, "--report-y", "0").marks(), [(322, 478), (678, 522)])

    def test_tiles_cover_the_box_in_the_colours_of_the_steps_that_ran(self):
        page = self.page(CAMEL)
        tiles = page.rectangles(r"s\d+")
        for point in [(x, y) for x in range(5, 1000, 99) for y in range(5, 1000, 99)]:
            self.assertTrue(any(x <= point[0] <= x + w and y <= point[1] <= y + h
                                for _, x, y, w, h in tiles), point)
        colours = {tile[0] for tile in tiles}
        self.assertGreater(len(colours), 3)
        self.assertLessEqual(colours, {a["class"] for tag, a in page.tags if tag == "span"})

    def test_does_not_change_the_result(self):
        self.page(CAMEL, "--json")
        with_page = self.result("solve", "model.bch", "--threads", "1", "--report", "b.html")
        without = self.result("solve", "model.bch", "--threads", "1")
        for result in with_page, without:
            del result["stats"]["seconds"]
        self.assertEqual(with_page, without)

    def test_stays_small(self):
        page = self.page(ROUGH, "--time-limit", "1", "--threads", "2", "--abs-tol", "0",
                         "--rel-tol", "0", code=3)
        self.assertGreater(len(page.rectangles(r"s\d+")), 100)
        self.assertLess(len(page.source), 900_000)

    def test_awkward_problems_give_finite_drawings(self):
        for code, model in [(0, "variables x; minimize (x - 3)^2;"),
                            (0, "variables x in [1,1]; y in [0,oo]; maximize x - (y - 2)^2;"),
                            (3, "variables x; y in [0,1]; minimize x + y;"),
                            (0, "variables x in [0,1]; y in [0,1]; minimize 3 + 0*x*y;"),
                            (0, "variables x in [-1e308,1e308]; y; minimize abs(x) + y^2;"),
                            (0, "variables x in [-1,1]; y in [-1,1]; minimize 1/(x*y)^2;"),
                            (4, "variables x in [0,1]; y; minimize y; constraints x >= 2; end"),
                            (4, "variables x in [-2,-1]; minimize sqrt(x);")]:
            page = self.page(model, code=code)
            for _, attributes in page.tags:
                for key in {"x", "y", "x1", "y1", "width", "height", "d", "cx", "cy"
                            } & set(attributes):
                    self.assertNotRegex(attributes[key], "nan|inf", model)

    def test_names_in_other_encodings_become_utf_8(self):
        # The page, the output and the messages are all decoded strictly.
        name = os.fsdecode(b"gr\xf6\xdfe")
        self.call("solve", self.write(name + ".bch", BOWL), "--report", "page.html")
        self.assertIn("<h1>größe.bch</h1>", (self.folder / "page.html").read_text("utf-8"))
        self.refused("größe.nl", "solve", name + ".nl")
        # Latin-1, half a surrogate pair, an overlong form, and a number beyond Unicode.
        odd = b"\xb5 \xed\xa0\x80 \xf0\x82\x82\xac \xf4\x90\x80\x80"
        (self.folder / (name + ".csv")).write_bytes(b"x (" + odd + b"),y\n1,2\n2,4.1\n3,\n")
        result = self.result("fit", name + ".csv", "y ~ a*x", "a=0:5", "--report", "page.html")
        self.assertRegex(result["data"]["columns"][1], "^x \\(µ í")
        self.assertIn("x (µ í", (self.folder / "page.html").read_text("utf-8"))
        self.write("m.nl", "g3 1 1 0\n1 1 1 0 0\n0 0\n0 0\n1 1 1\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n"
                   "0 0 0 0 0\nC0\nv0\nO0 0\nv0\nr\n2 1\nb\n0 0 2\n")
        for beside in "m.col", "m.row":
            (self.folder / beside).write_bytes(odd + b"\n")
        result = self.result("solve", "m.nl", "--report", "page.html")
        self.assertEqual(result["variables"], [result["constraints"][0]["name"]])
        self.assertIn("µ í", (self.folder / "page.html").read_text("utf-8"))
        for style in [], ["--table"], ["--tapes"]:
            self.assertTrue(self.call("emit", "m.nl", *style).stdout.isascii())

    def test_refuses_before_the_search(self):
        solve = ("solve", "bowl.bch", "--report")
        self.refused("must end in .html", *solve, "bowl.bch")
        self.refused("cannot be written", *solve, "missing/page.html")
        self.refused("did you mean 'speed'", *solve, "page.html", "--report-x", "sped")
        self.refused("an index below 1", *solve, "page.html", "--report-y", "1")
        self.refused("need --report", "solve", "bowl.bch", "--report-x", "speed")
        self.assertEqual([path.name for path in self.folder.iterdir()], ["bowl.bch"])


if __name__ == "__main__":
    unittest.main()
