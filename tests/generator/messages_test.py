"""What the compiler says first to common mistakes, and that similar valid programs compile.

Usage: python3 messages_test.py COMPILER [FLAG...]
"""

import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
COMPILER = sys.argv[1:]
PROLOGUE = """#include <cmath>
#include <vector>
using namespace kiteopt;
constexpr auto squared(const auto& u) { return u * u; }
template <int depth>
constexpr auto nested(const auto& u) {
  if constexpr (depth == 0) return u; else return squared(nested<depth - 1>(u));
}
"""
CURES = "must be declared constexpr.*static constexpr.*build a Formula"


def diagnose(code, *flags, header="kiteopt"):
    done = subprocess.run(
        [*COMPILER, "-std=c++20", "-fsyntax-only", *flags, "-x", "c++", "-"], text=True,
        input=f"#include <kiteopt/{header}.hpp>\n{PROLOGUE}#line 1 \"case\"\n{code}\n",
        capture_output=True, env={**os.environ, "LC_ALL": "C"}, timeout=300)
    return done.returncode, done.stderr


class Messages(unittest.TestCase):
    def errors(self, code, **options):
        status, text = diagnose(code, **options)
        self.assertEqual(status, 1, text[:5000])
        self.assertLess(len(text), 50_000, text[:5000])
        return re.findall(r"^.*error: .*$", text, re.MULTILINE), text

    def first_error(self, pattern, code, **options):
        errors, text = self.errors(code, **options)
        self.assertRegex(errors[0], pattern, text)
        return text

    def test_a_global_objective_that_is_not_constexpr(self):
        self.first_error(CURES, "auto f = sqr(x[0]); int main() { minimize<f>({{0, 1}}); }")

    def test_a_branch_on_a_constraint(self):
        self.first_error("Write chi", "auto f(auto u) { if (u <= 0) return 1; return 2; } "
                                      "int g = f(x[0]);")

    def test_a_local_objective_that_is_not_constexpr(self):
        text = self.first_error(CURES, """void use(const Box& box, int argc, char** argv) {
            auto f = sqr(x[0]);
            minimize<f>({{0, 1}});
            maximize<f, methods::kite>(box, {.threads = 2});
            minimize<f>(box, {}, [](BoxView) {});
            run<f>({{0, 1}}, argc, argv);
            run_maximize<f>(box, argc, argv, {});
        }""")
        self.assertEqual(text.count("error:"), 1, text)

    def test_a_vector_captured_in_a_sum(self):
        text = self.first_error(CURES, """void use(const std::vector<double>& data) {
            auto f = sum(0, 2, [data](int i) { return x[0] * data[i]; });
            auto g = sum(0, 2, [&](int i) { return x[0] * data[i]; });
            minimize<f>({{0, 1}});
            minimize<g>({{0, 1}});
        }""")
        self.assertEqual(text.count("error:"), 1, text)

    def test_a_global_vector_read_in_a_sum(self):
        text = self.first_error(CURES, """std::vector<double> samples{1, 2};
            constexpr auto f = 1 + sum(0, 2, [](int i) { return x[0] * samples[i]; });
            int main(int argc, char** argv) { return run<f>({{0, 1}}, argc, argv); }""")
        self.assertIn("samples", text)

    def test_the_stochastic_search(self):
        text = self.first_error(CURES, """void use() {
            auto f = sqr(x[0]);
            [[maybe_unused]] auto g = nested<20>(x[0]);
            search<f>({{0, 1}});
        }""", header="search")
        self.assertEqual(text.count("error:"), 1, text)

    def test_an_objective_too_large_to_hold(self):
        self.first_error("Use_sqr_Or_Formula", "constexpr auto f = nested<20>(x[0]);")

    def test_an_objective_too_large_to_solve(self):
        self.first_error(r"Write sqr\(u\).*Formula", """extern const decltype(nested<18>(x[0])) f;
            int main() { minimize<f>({{0, 1}}); }""")

    def test_the_manual_lists_the_errors_that_name_no_cure(self):
        manual = (SOURCE / "docs/api.md").read_text().split("## Compiler errors")[1]
        cases = [
            ("std::exp", "void a() { std::exp(x[0]); }"),
            ("static constexpr", "void b() { constexpr auto f = x[0]; minimize<f>({{0, 1}}); }"),
            ("Formula", "void c() { std::vector<double> data{1}; constexpr auto f = "
                        "sum(0, 1, [data](int i) { return x[0] * data[i]; }); }"),
            ("Formula", "void d() { std::vector<double> data{1}; constexpr auto f = "
                        "sum(0, 1, [&](int i) { return x[0] * data[i]; }); }")]
        errors, text = self.errors("\n".join(code for _, code in cases))
        for line, (cure, _) in enumerate(cases, 1):
            first = next(error for error in errors if error.startswith(f"case:{line}:"))
            quoted = [quote for row in manual.splitlines() if row.startswith("|") and cure in row
                      for quote in re.findall("`([^`]+)`", row.split("|")[1])]
            self.assertTrue(any(quote in first for quote in quoted), first)

    def test_valid_programs(self):
        status, text = diagnose("""using namespace std;
            constexpr auto f = exp(x[0]) + max(x[0], x[0]) + nested<3>(x[0])
                             + sum(0, 0, [](int i) { return x[0] * (1 / i); });
            static_assert(!convertible_to<decltype(f), double>);
            static_assert(!constructible_from<double, decltype(x[0])>);
            int overloaded(double);
            char overloaded(const Formula&);
            static_assert(same_as<decltype(overloaded(f)), char>);
            auto solver = &minimize<f>;
            auto program = run<f>;
            void pass(auto) {}
            int main() {
              pass(minimize<f>);
              static constexpr auto& local = f;
              minimize<local>(vector<Bounds>{{0, 1}});
              const Formula deep = nested<40>(x[0]) + 1;
              minimize(deep, {{0, exp(1.0)}});
            }""", "-Wall", "-Wextra", "-Wpedantic")
        self.assertEqual((status, text), (0, ""))


if __name__ == "__main__":
    if not COMPILER:
        sys.exit(__doc__)
    unittest.main(argv=sys.argv[:1])
