// No steps, whatever their witnesses, refute a box that has a counterexample.
//
// A random function gets a bound that its least sampled value barely meets. The rules are nearly
// exact on a narrow box, so one that overstates a term refutes it. The samples are evaluated here,
// in long double.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "certificates/checking.hpp"

namespace kiteopt::testing {
namespace {

using Real = long double;

struct Function {
  const char* name;
  int arity;
  // NaN where it is undefined.
  Real (*value)(Real a, Real b, Real c);
};

// clang-format off
#define FUNCTION(name, arity, formula) \
  Function{name, arity, []([[maybe_unused]] Real a, [[maybe_unused]] Real b, \
                           [[maybe_unused]] Real c) -> Real { return (formula); }}
#define STANDARD(name) FUNCTION(#name, 1, std::name(a))
constexpr std::array functions{
    FUNCTION("negate", 1, -a), FUNCTION("add", 2, a + b), FUNCTION("subtract", 2, a - b),
    FUNCTION("multiply", 2, a * b), FUNCTION("divide", 2, a / b),
    FUNCTION("power", 1, std::pow(a, c)),
    FUNCTION("pow", 2, a > 0 || (a == 0 && b > 0) ? std::pow(a, b) : NAN),
    FUNCTION("atan2", 2, a == 0 && b == 0 ? NAN : std::atan2(a + 0, b)),
    FUNCTION("min", 2, std::min(a, b)), FUNCTION("max", 2, std::max(a, b)),
    FUNCTION("chi", 3, a <= 0 ? b : c), FUNCTION("sign", 1, (a > 0 ? 1 : 0) - (a < 0 ? 1 : 0)),
    STANDARD(floor), STANDARD(ceil), STANDARD(abs), STANDARD(sqrt), STANDARD(cbrt), STANDARD(exp),
    STANDARD(log), STANDARD(sin), STANDARD(cos), STANDARD(tan), STANDARD(asin), STANDARD(acos),
    STANDARD(atan), STANDARD(sinh), STANDARD(cosh), STANDARD(tanh), STANDARD(asinh),
    STANDARD(acosh), STANDARD(atanh), STANDARD(erf)};
// clang-format on

constexpr int variables = 2;
// Two constants follow the variables.
constexpr int leaves = 4;
using Point = std::array<Real, variables>;

class Trial {
 public:
  explicit Trial(Random& random) : random_(random) {
    for (int i = 0; i < variables; ++i) {
      const double width = random.pick({0x1p-9, 0x1p-6, 0.125, 0.5, 2.0, 4.0});
      // Some boxes end at a kink or at the end of a domain, or have it in their middle.
      lower_[i] = random.one_in(4) ? random.from(-1, 1) - width * random.below(3) / 2
                                   : random.from(-128, 192) / 64.0;
      upper_[i] = lower_[i] + width;
      constants_[i] = random.from(-12, 12) / 4.0;
    }
    is_integer_ = random.one_in(8);
    for (int count = random.from(1, 4); count > 0; --count) add_operation();
    sign_ = random.one_in(2) ? 1 : -1;
    find_least();
  }

  [[nodiscard]] bool has_point() const { return least_ < 1e6 && least_ > -1e6; }

  // It claims that no point has a value within `slack` of the least sample's, or a lower one.
  // If `is_widened`, the box and the constants only hold those of the samples.
  [[nodiscard]] std::string problem(Real slack, bool is_widened = false) const {
    std::string text = "kiteopt-certificate 1";
    for (int i = 0; i < variables; ++i) {
      text += "\nvariable x";
      text += is_widened ? wider_bound(lower_[i], " -") : word_of(lower_[i]);
      text += is_widened ? wider_bound(upper_[i], " ") : word_of(upper_[i]);
    }
    for (const Real constant : constants_)
      text += "\nconstant" + (is_widened ? interval_around(constant) : word_of(constant));
    text += '\n';
    for (const auto& [function, operands, exponent] : operations_) {
      text += function->name;
      for (int i = 0; i < function->arity; ++i) text += word_of(operands[i]);
      text += (exponent > 0 ? word_of(exponent) : "") + "\n";
    }
    const std::string bound = word_of(sign_ * (least_ + slack * (1 + std::abs(least_))));
    return text + (is_integer_ ? "integer 0\n" : "") + "constraint 2 -inf inf\n" +
           "constraint 3 -inf inf\nconstraint" + word_of(last()) +
           (sign_ > 0 ? " -inf" + bound : bound + " inf") + "\nclaim infeasible\n";
  }

  std::string random_step() {
    switch (random_.below(6)) {
      case 0: return "propagate\n";
      case 1:
        return "face 1" + word_of(random_.below(variables)) +
               random_.pick({" lower\n", " upper\n"});
      case 2: return "sum" + bound_row() + random_row() + quadratic(random_.below(3));
      case 3: return "sum" + bound_row() + quadratic(random_.below(2));
      default: return "sum" + random_row() + (random_.one_in(2) ? random_row() : "") + " linear\n";
    }
  }

  // Steps for all of the box, which may be split.
  std::string random_proof(int depth = 0) {
    std::string text = random_.one_in(2) ? "propagate\n" : "";
    for (int count = random_.from(1, 2); count > 0; --count) text += random_step();
    if (depth > 1 || !random_.one_in(6)) return text + "propagate\ndone\n";
    const int i = random_.below(variables);
    text += "split" + word_of(i) + word_of(random_point()[i]) + "\n";
    text += random_proof(depth + 1);
    return text + random_proof(depth + 1);
  }

  std::string taylor_proof() { return "sum" + bound_row() + quadratic(0) + "done\n"; }
  [[nodiscard]] const char* last_name() const { return operations_.back().function->name; }

 private:
  struct Operation {
    const Function* function;
    std::array<int, 3> operands;
    int exponent;
  };

  [[nodiscard]] int last() const { return leaves + static_cast<int>(operations_.size()) - 1; }

  [[nodiscard]] std::string interval_around(Real number) const {
    const auto margin = [this] { return random_.pick({0.0, 0.0, 0x1p-20, 0.25, 4.0}); };
    std::string text = " [";
    text += word_of(number - margin()).substr(1) + ',';
    return text + word_of(number + margin()).substr(1) + ']';
  }

  // Some are infinite, or so large that functions overflow.
  [[nodiscard]] std::string wider_bound(Real bound, const std::string& sign) const {
    if (random_.one_in(2)) return interval_around(bound);
    return sign + random_.pick({"inf", "inf", "1e5", "1e15", "1e999"});
  }

  // Each uses the one before it.
  void add_operation() {
    const Function& function = functions[random_.below(random_.one_in(3) ? 7 : functions.size())];
    Operation operation{&function, {}, &function == &functions[5] ? random_.from(2, 5) : 0};
    for (int& operand : operation.operands) operand = random_.below(last() + 1);
    operation.operands[random_.below(function.arity)] =
        operations_.empty() ? random_.below(variables) : last();
    operations_.push_back(operation);
  }

  // The last is not finite if any is not.
  [[nodiscard]] std::vector<Real> values_at(const Point& x) const {
    std::vector<Real> values{x[0], x[1], constants_[0], constants_[1]};
    values.reserve(values.size() + operations_.size());
    for (const auto& [function, operands, exponent] : operations_) {
      const Real third = exponent > 0 ? exponent : values[operands[2]];
      values.push_back(std::abs(values.back()) < 1e4
                           ? function->value(values[operands[0]], values[operands[1]], third)
                           : NAN);
    }
    return values;
  }

  // A sample counts only if a tiny move changes little, so that its rounding errors do not matter.
  void find_least() {
    constexpr int steps = 4;
    for (int i = 0; i <= steps; ++i) {
      for (int j = 0; j <= steps; ++j) {
        Point x{lower_[0] + (upper_[0] - lower_[0]) * i / steps,
                lower_[1] + (upper_[1] - lower_[1]) * j / steps};
        if (is_integer_) x[0] = std::round(x[0]);
        const Real value = sign_ * values_at(x).back();
        if (x[0] < lower_[0] || x[0] > upper_[0] || !std::isfinite(value) || value >= least_)
          continue;
        if (operations_.size() == 1 || is_steady(x, sign_ * value)) least_ = value;
      }
    }
  }

  [[nodiscard]] bool is_steady(const Point& x, Real value) const {
    const std::vector<Real> values = values_at(x);
    // A value that has been rounded to a whole number may be on either side of a jump.
    for (std::size_t k = leaves; k + 1 < values.size(); ++k) {
      const Real distance = std::abs(values[k] - std::round(values[k]));
      if (distance < 1e-9 && operations_[k - leaves].function > &functions[14]) return false;
    }
    return std::abs(values_at({x[0] + 1e-15L, x[1] + 2e-15L}).back() - value) < 1e-11;
  }

  // Often a corner, and sometimes outside the box.
  Point random_point() {
    Point x{};
    for (int i = 0; i < variables; ++i) {
      const double share =
          random_.pick({0.0, 1.0, 0.5, random_.uniform(0, 1), random_.uniform(-1, 2)});
      x[i] = lower_[i] + share * (upper_[i] - lower_[i]);
    }
    return x;
  }

  [[nodiscard]] std::string bound_row() const {
    return " range" + word_of(last()) + word_of(sign_);
  }

  [[nodiscard]] bool varies(int k) const {
    if (k < leaves) return k < variables;
    const auto& [function, operands, exponent] = operations_[k - leaves];
    return std::any_of(operands.begin(), operands.begin() + function->arity,
                       [this](int operand) { return varies(operand); });
  }

  std::string random_row() {
    const int k = random_.one_in(2) ? last() : random_.from(leaves, last());
    const auto& [function, operands, exponent] = operations_[k - leaves];
    const std::string start =
        word_of(k) + word_of(random_.pick({1.0, -1.0, random_.uniform(-2, 2)}));
    if (function < &functions[3] || random_.one_in(8)) return " range" + start;
    const std::vector<Real> p = values_at(random_point());
    const std::vector<Real> q = values_at(random_point());
    std::string point;
    std::string ends;
    for (int i = 0; i < function->arity; ++i) {
      if (!varies(operands[i])) continue;
      point += word_of(p[operands[i]]);
      const auto [least, most] = std::minmax(p[operands[i]], q[operands[i]]);
      ends = word_of(least) + word_of(most);
    }
    return random_.one_in(3) ? " chord" + start + ends : " tangent" + start + point;
  }

  std::string quadratic(int squares) {
    std::string text = " quadratic";
    for (const Real coordinate : random_point()) text += word_of(coordinate);
    text += word_of(squares);
    for (; squares > 0; --squares) {
      text += word_of(random_.uniform(-1, 1) * (upper_[0] - lower_[0])) + " 2";
      for (int i = 0; i < variables; ++i) text += word_of(i) + word_of(random_.uniform(-1, 1));
    }
    return text + "\n";
  }

  Random& random_;
  Point lower_{}, upper_{}, constants_{};
  bool is_integer_ = false;
  std::vector<Operation> operations_;
  // The function is bounded from above if this is 1, and from below if it is −1.
  Real sign_ = 1;
  Real least_ = INFINITY;
};

TEST_CASE("no steps refute a box that has a counterexample") {
  // For each function, how often the second-order bound has proved a true claim that is nearly
  // sharp.
  std::map<std::string, int> proofs;
  int completed = 0;
  const bool is_full = for_each_case(20'000, [&](Random& random) {
    Trial trial(random);
    if (!trial.has_point()) return;
    for (int attempt = 0; attempt < 12; ++attempt) {
      std::string text = trial.problem(1e-11, attempt % 3 == 2);
      text += (attempt < 3 ? trial.taylor_proof() : trial.random_proof()) + "end\n";
      const checker::Verdict verdict = check_text(text);
      REQUIRE_MESSAGE(!verdict.is_verified, text);
      completed += verdict.text.find("step 'done'") != std::string::npos ? 1 : 0;
    }
    if (check_text(trial.problem(-1e-4) + trial.taylor_proof() + "end\n").is_verified)
      ++proofs[trial.last_name()];
  });
  if (!is_full) return;
  CHECK(completed > 5000);
  for (const Function& function : functions)
    CHECK_MESSAGE(proofs[function.name] > 10, std::string(function.name));
}

}  // namespace
}  // namespace kiteopt::testing
