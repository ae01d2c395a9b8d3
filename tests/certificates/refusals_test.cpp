// The samples of format 1, damaged files, the limits, and tries at a misleading statement.
#include <vector>

#include "certificates/checking.hpp"

namespace kiteopt::testing {
namespace {

const std::string first_line = "kiteopt-certificate 1\n";

std::vector<std::filesystem::path> samples() {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(SAMPLES)) {
    if (entry.path().extension() == ".cert") files.push_back(entry.path());
  }
  REQUIRE(files.size() >= 4);
  return files;
}

void check_refusal(const std::string& text, const std::string& reason) {
  const checker::Verdict verdict = check_text(text);
  CHECK(!verdict.is_verified);
  CHECK_MESSAGE(verdict.text.find(reason) != std::string::npos, verdict.text);
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  for (; times > 0; --times) all += text;
  return all;
}

TEST_CASE("the samples of format 1 prove what they did") {
  for (std::filesystem::path sample : samples()) {
    const checker::Verdict verdict = check_text(text_of(sample));
    CHECK(verdict.is_verified);
    CHECK(verdict.text == text_of(sample.replace_extension(".txt")));
  }
}

TEST_CASE("a file that has lost more than its last newline, or goes on, is refused") {
  for (const std::filesystem::path& sample : samples()) {
    const std::string text = text_of(sample);
    CHECK(check_text(text.substr(0, text.size() - 1)).is_verified);
    for (std::size_t left = text.size() - 1; left-- > 0;
         left -= left > 200 && left + 50 < text.size() ? 36 : 0)
      check_refusal(text.substr(0, left), "cut short");
    check_refusal(text + text, "text after");
  }
}

TEST_CASE("a damaged byte is refused, or shows in the statement, or has changed only a witness") {
  for (const std::filesystem::path& sample : samples()) {
    const std::string text = text_of(sample);
    const std::string statement = check_text(text).text;
    const std::size_t proof = text.find('\n', text.find("claim"));
    for_each_case(300, [&](Random& random) {
      std::string damaged = text;
      const auto at = static_cast<std::size_t>(random.below(static_cast<int>(text.size())));
      damaged[at] = static_cast<char>(damaged[at] ^ (1 << random.below(8)));
      const checker::Verdict verdict = check_text(damaged);
      if (!verdict.is_verified) {
        CHECK(verdict.text.starts_with("line "));
      } else if (at > proof) {
        CHECK(verdict.text == statement);
      } else if (verdict.text == statement) {
        // Only an operand can have changed, to a node with the same formula.
        CHECK(text.rfind("constant", at) < text.rfind('\n', at));
      }
    });
  }
}

TEST_CASE("a file past the limits is refused") {
  check_refusal("kiteopt-certificate 2\n", "only format 1");
  check_refusal("variables x in [0, 1];\n", "no certificate");
  check_refusal(first_line + "constant " + std::string(3000, '1') + "\n", "2,000 characters");
  check_refusal(first_line + "constant 1e99999999999 \n", "a decimal number");
  check_refusal(first_line + repeated("constant 1\n", 1'000'001), "1,000,000 nodes");
  const std::string one_variable = first_line + "variable x 0 1\n";
  check_refusal(one_variable + "power 0 2000000000\n", "from 0 to 1073741824");
  check_refusal(one_variable + "claim infeasible\n" + repeated("split 0 0.5\n", 100'000),
                "100,000 boxes");
  check_refusal(one_variable + "minimize 0 claim between -1 1 point 0 1001\n", "from 0 to 1000");
}

TEST_CASE("the statement hides nothing, and a name cannot pass for a part of it") {
  const std::string x = first_line + "variable x 0 1\n";
  check_refusal(x + "constant -1 sqrt 1 minimize 0 claim infeasible done end\n", "nothing uses");
  check_refusal(x + "negate 1\n", "from 0 to 0");
  check_refusal(first_line + "variable x\x1b[2J 0 1\n", "visible ASCII");
  for (const char* number : {"1@3", "0x10", "nan", "1e", "--1", "1.", "~", "[1]", "[1,2,3]", "2-1"})
    check_refusal(x + "constant " + number + "\n", "a decimal number");
  const checker::Verdict named =
      check_text(first_line + "variable x2\"+1 1 0 claim infeasible done end\n");
  CHECK(named.text.starts_with("Variables\n  1 <= x1 <= 0    named \"x2%22+1\"\n"));
  // The proof relies on both uses being the same number.
  const checker::Verdict shared =
      check_text(x +
                 "constant [0,1] add 0 1 subtract 2 1 constraint 3 1.5 inf claim infeasible "
                 "sum range 3 1 linear done end\n");
  CHECK(shared.text.find("t1 = [0,1]\nConstraints\n  1.5 <= x1 + t1 - t1\n") != std::string::npos);
}

TEST_CASE("a rounded number that is shared has a name") {
  const std::string text =
      check_text(first_line +
                 "variable x 0 1 constant ~0.1 add 0 1 subtract 2 1 subtract 3 0 "
                 "constraint 4 1e-30 inf claim infeasible sum range 4 1 linear done end")
          .text;
  CHECK(text.find("t1 = ~0.1\nConstraints\n  1e-30 <= x1 + t1 - t1 - x1\n") != std::string::npos);
}

TEST_CASE("no label is the name of another variable") {
  const auto has = [](const std::string& a, const std::string& b, const std::string& part) {
    return check_text(first_line + "variable " + a + " 1 0 variable " + b +
                      " 0 1 constant ~0.1 add 0 2 add 3 2 minimize 4 claim infeasible done end")
               .text.find(part) != std::string::npos;
  };
  CHECK(has("x1", "x2", "x1 + t1 + t1"));
  CHECK(has("x2", "x1", "v1 + t1 + t1"));
  CHECK(has("v2", "x1", "vv1 + t1 + t1"));
  CHECK(has("x", "t1", "x1 + d1 + d1"));
}

TEST_CASE("the claim does not say that its bound is attained") {
  const std::string decay = first_line + "variable x 0 inf negate 0 exp 1 ";
  const std::string proof = " claim between -1e-9 1e-9 point 100 0 propagate done end";
  CHECK(check_text(decay + "minimize 2" + proof).text.find("the infimum is") != std::string::npos);
  CHECK(check_text(decay + "negate 2 maximize 3" + proof).text.find("the supremum is") !=
        std::string::npos);
}

TEST_CASE("numbers have the forms that the grammar gives") {
  const auto with = [](const std::string& bound, const std::string& split) {
    return first_line + "variable x " + bound + " 5 constraint 0 7 8 claim infeasible split " +
           split + " done done end";
  };
  for (const char* bound : {"[3,1]", "[1e-999,0]", "[0.10000000000000000000000001,0.1]"})
    check_refusal(with(bound, "0 1"), "in order");
  for (const char* bound : {"[0.1,0.10]", "[0,-0]", "[0.1,0.10000000000000000000000001]"})
    CHECK(check_text(with(bound, "0 1")).is_verified);
  for (const char* split : {"0 .5E0", "00 -1.e+0000", "0 0e-400"})
    CHECK(check_text(with("0", split)).is_verified);
  for (const char* split : {"0 1e-400", "0 1e400", "0 +1", "0 inf"})
    check_refusal(with("0", split), "a finite number");
  check_refusal(with("0", "-0 1"), "a whole number");
}

TEST_CASE("each function ends on the least and the greatest numbers") {
  // Node 2 is ±exp(x), which underflows or overflows.
  for (const char* x : {"-1e9 -1e9", "-inf -1e5", "-11090 -11089", "-1e9 0", "34 34", "1e9 1e9"}) {
    for (const char* sign : {"negate", "abs"}) {
      for (const char* f : {"sin",  "cos",  "tan",   "asin",  "acos",    "atan",  "sinh",
                            "cosh", "tanh", "asinh", "acosh", "atanh",   "erf",   "exp",
                            "log",  "sqrt", "cbrt",  "floor", "power 2", "pow 2", "atan2 0"}) {
        const checker::Verdict verdict =
            check_text(first_line + "variable x " + x + " exp 0 " + sign + " 1 " + f +
                       " 2 minimize 3 claim infeasible propagate done end");
        CHECK((verdict.is_verified || verdict.text.find("not refuted") != std::string::npos));
      }
    }
  }
  CHECK(check_text(first_line + "constant -1e9 exp 0 negate 1 sin 2 constraint 3 1e-300 3 "
                                "claim infeasible done end")
            .is_verified);
}

TEST_CASE("the statement tells where a domain is narrower than its reader may expect") {
  const auto statement = [](const std::string& operations) {
    return check_text(first_line + "variable x -2 -1 " + operations +
                      " claim infeasible propagate done end")
        .text;
  };
  const std::string power = statement("constant 2 pow 0 1 minimize 2");
  CHECK(power.find("pow(a, b) needs a > 0") != std::string::npos);
  CHECK(power.find("chi") == std::string::npos);
  CHECK(statement("sqrt 0 chi 0 0 1 minimize 2").find("Both have to") != std::string::npos);
  CHECK(statement("atan2 0 0 constraint 1 0 0").find("atan2(0, 0) is not") != std::string::npos);
}

TEST_CASE("a point has to be feasible for every value of the bounds") {
  const auto with_point = [](const std::string& problem, const std::string& point) {
    return first_line + problem + " minimize 0 claim between -9 9 point " + point + " done end\n";
  };
  CHECK(check_text(with_point("variable x 0.3 1", "0.30000000000000004 0")).is_verified);
  check_refusal(with_point("variable x 0.3 1", "0.3 0"), "out of bounds");
  check_refusal(with_point("variable x [0,0.5] 1", "0.25 0"), "out of bounds");
  CHECK(check_text(with_point("variable x ~0.3 ~0.3", "fixed 0")).is_verified);
  check_refusal(with_point("variable x 1 0", "fixed 0"), "not fixed");
  check_refusal(with_point("variable x 0 1 integer 0", "0.5 0"), "no integer");
  check_refusal(with_point("variable x 0 1 log 0 constraint 1 -inf inf", "0 0"), "undefined");

  const std::string root = "variable x 0 2 constant 2 power 0 2 subtract 2 1 constraint 3 0 0";
  CHECK(check_text(with_point(root, "1.41 1 3 0 0.01 0.35")).is_verified);
  check_refusal(with_point(root, "1.4142135623730951 0"), "violate");
  check_refusal(with_point(root, "1.41 1 3 0 0.001 0.35"), "Krawczyk");
  check_refusal(with_point(root, "1 1 3 0 0.01 0"), "Krawczyk");
  check_refusal(with_point(root, "1.41 2 3 0 0.01 3 0 0.01"), "used twice");
  check_refusal(with_point(root, "1.41 1 3 0 -0.01 0.35"), "not positive");
  // Its sign changes by a jump.
  check_refusal(
      with_point("variable x 0 2 constant 1.5 floor 0 add 0 2 subtract 3 1 constraint 4 0 0",
                 "1 1 4 0 0.9 1"),
      "jump");
}

TEST_CASE("a face keeps a decimal bound, an integer and a domain") {
  const auto on_face = [](const std::string& problem) {
    return first_line + problem + " claim infeasible face 1 0 lower propagate done end\n";
  };
  // The bound may be 0.5, which is feasible.
  check_refusal(on_face("variable x [0,0.5] 1 constraint 0 -inf 0.75"), "not refuted");
  check_refusal(on_face("variable x 0 1 constant 0.5 add 0 1 integer 2"), "integer");
  check_refusal(on_face("variable x 0 1 log 0 constraint 1 -inf 0"), "undefined");
  check_refusal(on_face("variable x -inf 1 constraint 0 -inf 0"), "infinitely far");
  check_refusal(on_face("variable x 0 1 exp 0 constraint 1 2 inf"), "get worse");
}

}  // namespace
}  // namespace kiteopt::testing
