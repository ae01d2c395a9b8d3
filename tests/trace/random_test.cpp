// Random programs that branch agree with their own evaluation on numbers.
#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "kiteopt/print.hpp"
#include "kiteopt/trace.hpp"
#include "trace/at_point.hpp"

namespace {

// A program for a machine with four registers, a plain counter and a plain flag. At quarters its
// arithmetic is exact, so numbers take each branch as the reals do, also on a tie.
class RandomProgram {
 public:
  explicit RandomProgram(unsigned seed) {
    std::mt19937 engine(seed);
    steps_.resize(3 + seed % 9);
    for (Step& step : steps_) {
      for (unsigned* const field :
           {&step.kind, &step.relation, &step.a, &step.b, &step.c, &step.target})
        *field = static_cast<unsigned>(engine());
    }
  }

  template <class T>
  T operator()(std::span<const T> v) const {
    Machine<T> machine{{v[0], v[1], v[0] - v[1], T(0.5)}};
    for (std::size_t k = 0; k < steps_.size(); ++k) {
      const Step& step = steps_[k];
      if (step.kind % kinds == 0 && machine.test(step)) ++k;
      if (step.kind % kinds == 1 && machine.test(step)) return machine.read(step.c);
      machine.run(step);
    }
    const auto& r = machine.registers;
    return r[0] + r[1] / 2 + r[2] / 4 + r[3] + machine.count * machine.count / 8.0 +
           (machine.flag ? 3 : 0);
  }

 private:
  static constexpr unsigned kinds = 16;

  struct Step {
    unsigned kind, relation, a, b, c, target;
  };

  template <class T>
  struct Machine {
    std::array<T, 4> registers;
    int count = 0;
    bool flag = false;
    int products = 0;

    [[nodiscard]] T read(unsigned which) const {
      constexpr std::array numbers{0.0, 1.0, -0.5};
      return which % 7 < 4 ? registers[which % 7] : T(numbers[which % 7 - 4]);
    }

    [[nodiscard]] bool test(const Step& step) const {
      const T a = read(step.a);
      const T b = read(step.b);
      using std::pow;
      switch (step.relation % 8) {
        case 0: return a < b;
        case 1: return a <= b;
        case 2: return a > b;
        case 3: return 2 * a - 1 >= b;
        case 4: return a == b;
        case 5: return a != b && flag;
        case 6: return count == 1 || a < 0;
        default: return (step.c % 2 == 0 ? a * a : pow(a, 3)) <= (step.c % 3 == 0 ? 0 : 1);
      }
    }

    void run(const Step& step) {
      using std::abs;
      const T a = read(step.a);
      const T b = read(step.b);
      T& target = registers[step.target % 4];
      switch (step.kind % kinds) {
        case 2: target = a + b; break;
        case 3: target = ++products <= 2 ? a * b : a - b; break;
        case 4: target = test(step) ? a : b; break;
        case 5: target = test(step) ? read(step.c) : -a; break;
        case 6: target += test(step) ? a - b : T(0); break;
        case 7: target = std::max(a, b); break;
        case 8: count += test(step) ? 1 : 0; break;
        case 9: flag = flag != test(step); break;
        case 10: target = abs(a) <= 1 && ++products <= 2 ? a * a / 2 : abs(a) - 0.5; break;
        case 11: target = a < b ? 3 * a - b : a + b; break;
        case 12:
          if (test(step)) target -= read(step.c);
          break;
        case 13:
          if (test(step)) std::swap(target, registers[step.c % 4]);
          break;
        default: target = target / 2 - a;
      }
    }
  };

  std::vector<Step> steps_;
};

}  // namespace

TEST_CASE("random branching programs") {
  using namespace kiteopt;
  std::vector<std::array<double, 2>> grid;
  for (int i = -8; i <= 8; ++i) {
    for (int j = -8; j <= 8; ++j) grid.push_back({i / 4.0, j / 4.0});
  }
  for (unsigned seed = 0; seed < 1500; ++seed) {
    const RandomProgram program(seed);
    const Formula f = trace(2, [&](std::span<const Traced> v) { return program(v); });
    INFO("seed ", seed);
    for (std::size_t k = seed % 17; k < grid.size(); k += 23)
      REQUIRE(test::is_near(test::value_at(f, grid[k]), program(std::span<const double>(grid[k]))));
    // A jump that was taken for a kink would let the search discard a minimizer.
    for (const double sense : {1, -1}) {
      const Result result = minimize(sense * f, Box(2, {-2, 2}), {.box_limit = 1000});
      for (const auto& point : grid) {
        const double value = sense * program(std::span<const double>(point));
        const auto holds_it = [&](const Minimizer& each) {
          return each.box[0].contains(point[0]) && each.box[1].contains(point[1]);
        };
        REQUIRE(result.minimum.lower() <= value);
        if (value == result.minimum.lower())
          REQUIRE(std::ranges::any_of(result.minimizers, holds_it));
      }
    }
  }
}
