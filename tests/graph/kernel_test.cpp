// The tapes of random expressions, against MPFR on the expressions as they were written.
// Derivatives are held against difference quotients, so no rule of differentiation is trusted.
#include <algorithm>
#include <cmath>
#include <cstdio>

#include "graph/exact.hpp"
#include "graph/expressions.hpp"
#include "graph/kernels.hpp"
#include "kiteopt/interval/regularity.hpp"
#include "model/formulation.hpp"

namespace kiteopt::testing {
namespace {

namespace regularity = detail::regularity;
using detail::infinity;

constexpr int usual_bits = 384;

Interval random_side(Random& random) {
  const double start = random.one_in(2) ? random.from(-4, 4) / 2.0 : random.uniform(-3, 3);
  const double width = random.pick({0.0, 0x1p-48, 0x1p-20, 0.01, 0.25, 0.5, 1.0, 2.0, 7.0});
  const double far = random.one_in(20) ? random.pick({1e3, 1e300, infinity}) : width;
  return random.one_in(2) ? Interval(start, start + far) : Interval(start - far, start);
}

double random_point(Random& random, Interval side) {
  const double lower = std::max(side.lower(), -1e300);
  const double upper = std::min(side.upper(), 1e300);
  const double inside = random.uniform(std::max(lower, -10.0), std::min(upper, 10.0));
  return std::clamp(random.pick({lower, upper, inside, inside, std::round(inside)}), lower, upper);
}

// A random objective, a box, and a point in it.
struct Trial {
  const Model& model;
  const Sides& parameters;
  Kernels& kernels;
  Sides box;
  Sides point;

  // At the point moved by 2^(−bits / 4) times these numbers of steps in the directions i and j.
  [[nodiscard]] Exact near(int bits, int i = 0, int i_steps = 0, int j = 0, int j_steps = 0) const {
    std::vector<Exact> moved = exact_point(bits, point);
    for (const auto& [direction, steps] : {std::pair{i, i_steps}, std::pair{j, j_steps}}) {
      Exact& coordinate = moved[static_cast<std::size_t>(direction)];
      coordinate = coordinate + Exact(bits, steps).times_two_to(-bits / 4);
    }
    return exact_value(model, moved, parameters);
  }

  [[nodiscard]] int size() const { return model.variables; }
};

// A sum over the data. The second of two may use the first in each row.
Expr random_data_sum(Random& random, const std::vector<Expr>& leaves, Palette palette) {
  Graph& graph = *leaves[0].graph;
  const int mark = graph.open_rows();
  const std::vector<Expr> row{{&graph, graph.data_cell(0, mark)},
                              {&graph, graph.data_cell(1, mark)}};
  const Expr term = random_term(random.bits(), leaves, row, palette);
  return {&graph, graph.close_rows((random.one_in(2) ? square(term) : term).id, mark)};
}

// One in three has sums in loops, and those may stand anywhere.
Model random_model(Random& random) {
  Model model{.graph = {}, .variables = random.from(1, 3), .parameters = 1};
  std::vector<Expr> leaves = variables_of(model.graph, model.variables);
  if (random.one_in(2)) leaves.push_back({&model.graph, model.graph.parameter(0)});
  const int size = random.one_in(30) ? 60 : random.from(1, 9);
  const Palette palette = random.one_in(size == 60 ? 2 : 8) ? Palette::smooth : Palette::everything;
  for (int sums = random.one_in(3) ? random.pick({1, 1, 2}) : 0; sums > 0; --sums) {
    const Palette inner = random.one_in(2) ? Palette::smooth : palette;
    const Expr sum = random.one_in(3) ? random_data_sum(random, leaves, inner)
                                      : random_sum(random, leaves, inner);
    leaves.insert(leaves.begin(), sum);
    if (sums == 1 && random.one_in(2)) model.root = sum.id;
  }
  if (model.root == detail::no_node)
    model.root = random_expression(random, leaves, size, palette).id;
  model.data_columns = model.graph.data_columns();
  return model;
}

// A sum of kinks and anything else.
Model random_loss(Random& random) {
  Model model{.graph = {}, .variables = random.from(1, 3), .parameters = 1};
  const std::vector<Expr> leaves = variables_of(model.graph, model.variables);
  Expr f = random.one_in(4)
               ? random_sum(random, leaves, Palette::everything)
               : random_expression(random, leaves, random.from(1, 5), Palette::everything);
  if (random.one_in(2)) f = -f;
  for (int row = 0; row < 8; ++row) f = f + call(Op::abs, leaves[0] - tenths(row + 5)) / 1024;
  model.root = f.id;
  return model;
}

Model random_mixture(Random& random) {
  Model model{.graph = {}, .variables = random.from(2, 3), .parameters = 1};
  const std::vector<Expr> leaves = variables_of(model.graph, model.variables);
  const int mark = model.graph.open_rows();
  const std::vector<Expr> row{{&model.graph, model.graph.data_cell(0, mark)},
                              {&model.graph, model.graph.data_cell(1, mark)}};
  const auto factor = [&] {
    const Expr leaf = leaves[static_cast<std::size_t>(random.below(model.variables))];
    return random.pick({leaf, square(leaf), 1 + square(leaf), 1 - leaf, leaf.number(2), row[1]});
  };
  const auto component = [&] {
    const Expr power = call(Op::exp, random_term(random.bits(), leaves, row, Palette::smooth));
    const Expr scaled = factor() * power;
    return random.pick({power, scaled, scaled, scaled / factor(), factor()});
  };
  Expr sum = component();
  for (int more = random.from(0, 2); more > 0; --more) sum = sum + component();
  const Expr term =
      random.pick({call(Op::log, sum), call(Op::log, 1 + sum),
                   call(Op::pow, sum, leaves[0]) + call(Op::abs, leaves[1] - row[0])});
  model.root = model.graph.close_rows(term.id, mark);
  model.data_columns = model.graph.data_columns();
  return model;
}

// Calls `check`, which returns whether the trial put its claim to the test.
template <class Check>
void for_each_trial(std::uint64_t usual, Check check, double least_share = 0.25,
                    Model (*make_model)(Random&) = random_model) {
  double trials = 0;
  double tested = 0;
  double in_loops = 0;
  const bool many = for_each_case(usual, [&](Random& random) {
    Model model = make_model(random);
    Sides parameters{random_constant(random)};
    std::vector<Sides> rows(model.data_columns > 0 ? random.from(1, 5) : 0);
    for (Sides& row : rows) row = {random_constant(random), random_constant(random)};
    Kernels kernels(model, parameters, rows);
    for (const Sides& row : rows) parameters.insert(parameters.end(), row.begin(), row.end());
    if (!rows.empty()) model = detail::model::unrolled(model, static_cast<int>(rows.size()));
    for (int k = 0; k < 6; ++k, ++trials) {
      Trial trial{model, parameters, kernels, {}, {}};
      for (int i = 0; i < model.variables; ++i) {
        trial.box.push_back(random_side(random));
        trial.point.emplace_back(random_point(random, trial.box.back()));
      }
      INFO(text_of(model.graph, model.root), " with p0 in ", text_of(parameters), " on ",
           text_of(trial.box), " at ", text_of(trial.point));
      if (!check(trial, random)) continue;
      ++tested;
      in_loops += kernels.program().layout.loops > 0 ? 1 : 0;
    }
  });
  std::printf("%.0f of %.0f trials were compared with MPFR, %.0f of them with loops\n", tested,
              trials, in_loops);
  if (many) REQUIRE((tested > least_share * trials && in_loops > tested / 8));
}

bool is_valid(Interval a) {
  return a.lower() <= a.upper() && a.lower() < infinity && a.upper() > -infinity;
}

// A step may leave the box, and then a quotient may miss by a little. A steep function misses by
// more, or is not defined that far out, but not once the step is short enough.
template <class Quotient>
bool holds_in_the_limit(Interval derivative, Quotient quotient) {
  return std::ranges::any_of(std::array{usual_bits, 40 * usual_bits}, [&](int bits) {
    const Exact value = quotient(bits);
    return !value.is_undefined() && !value.is_outside(derivative + Interval(-1e-20, 1e-20));
  });
}

TEST_CASE("every tape holds the value, and its level tells the truth about the domain") {
  for_each_trial(4000, [](Trial& trial, Random&) {
    const Exact value = trial.near(usual_bits);
    for (const Tape tape : {Tape::value, Tape::gradient, Tape::hessian, Tape::contraction,
                            Tape::gradient_contraction}) {
      if (!trial.kernels.program().layout.has(tape)) continue;
      for (const Sides& box : {trial.box, trial.point}) {
        const Sides outputs = trial.kernels.run(tape, box);
        const double level = outputs[0].upper();
        REQUIRE(is_valid(outputs[1]));
        if (tape == Tape::hessian) REQUIRE(std::ranges::all_of(outputs, is_valid));
        if (value.is_undefined()) REQUIRE(level < regularity::defined);
        if (value.is_defined()) REQUIRE(level > regularity::nowhere);
        REQUIRE_MESSAGE(!value.is_outside(outputs[1]), text_of(outputs[1]));
      }
    }
    return value.kind != Exact::Kind::doubtful;
  });
}

TEST_CASE("where f is continuous, the gradient holds every slope within the box") {
  for_each_trial(4000, [](Trial& trial, Random& random) {
    const Sides outputs = trial.kernels.run(Tape::gradient, trial.box);
    if (outputs[0].upper() < regularity::continuous) return false;
    const auto i = static_cast<std::size_t>(random.below(trial.size()));
    const Exact before = trial.near(usual_bits);
    const Exact start(usual_bits, trial.point[i]);
    trial.point[i] = random_point(random, trial.box[i]);
    const Exact slope =
        (trial.near(usual_bits) - before) / (Exact(usual_bits, trial.point[i]) - start);
    REQUIRE_MESSAGE(!slope.is_outside(outputs[2 + i]), text_of(outputs), " to ",
                    text_of(trial.point));
    return slope.is_defined();
  });
}

TEST_CASE("where f is Lipschitz, the gradient holds the slopes to both sides of each point") {
  for_each_trial(2500, [](Trial& trial, Random& random) {
    const Sides outputs =
        trial.kernels.run(Tape::gradient, random.one_in(3) ? trial.point : trial.box);
    if (outputs[0].upper() < regularity::lipschitz) return false;
    const int i = random.below(trial.size());
    for (const int way : {-1, 1}) {
      const auto slope = [&](int bits) {
        return (trial.near(bits, i, way) - trial.near(bits)).times_two_to(bits / 4) /
               Exact(bits, way);
      };
      REQUIRE_MESSAGE(holds_in_the_limit(*(outputs.begin() + 2 + i), slope), text_of(outputs));
    }
    return true;
  });
}

TEST_CASE("where f is smooth, the Hessian holds the second differences around each point") {
  for_each_trial(2500, [](Trial& trial, Random& random) {
    const Sides outputs =
        trial.kernels.run(Tape::hessian, random.one_in(3) ? trial.point : trial.box);
    if (outputs[0].upper() < regularity::smooth) return false;
    const int i = random.below(trial.size());
    const int j = random.below(i + 1);
    const auto curvature = [&](int bits) {
      const auto f = [&](int a, int b) { return trial.near(bits, i, a, j, b); };
      return (f(1, 1) - f(1, -1) - f(-1, 1) + f(-1, -1)).times_two_to(bits / 2 - 2);
    };
    REQUIRE_MESSAGE(holds_in_the_limit(trial.kernels.hessian_entry(outputs, i, j), curvature),
                    "entry ", i, ",", j, " of ", text_of(outputs));
    return true;
  });
}

TEST_CASE("the squares of the residuals add up to f, and their slopes to its gradient") {
  const auto check = [](Trial& trial, Random&) {
    if (!trial.kernels.program().layout.has(Tape::residuals)) return false;
    const Sides outputs = trial.kernels.run(Tape::gradient, trial.point);
    if (outputs[0].upper() < regularity::smooth) return false;
    // The residuals only steer a local search, and are plain floating point.
    const auto is_plain = [](Interval output) {
      return Interval(-1e6, 1e6).contains(output) && output.width() < 1e-9;
    };
    if (!std::ranges::all_of(outputs.begin() + 1, outputs.end(), is_plain)) return false;
    const std::vector<std::vector<double>> residuals = trial.kernels.residuals(trial.point);
    std::vector<double> sums(outputs.size() - 1);
    sums[0] = residuals[0][0];
    for (std::size_t j = 1; j < residuals.size(); ++j) {
      for (std::size_t i = 0; i < sums.size(); ++i)
        sums[i] += residuals[j][0] * residuals[j][i] * (i == 0 ? 1 : 2);
    }
    for (std::size_t i = 0; i < sums.size(); ++i)
      REQUIRE(sums[i] == doctest::Approx(outputs[i + 1].lower()).epsilon(1e-6));
    return true;
  };
  for_each_trial(4000, check, 0.01);
}

bool affine_form_holds(Trial& trial, Random& random) {
  if (!trial.kernels.program().layout.has(Tape::relaxation)) return false;
  if (random.one_in(4)) {
    const double end = std::min(trial.point.back().lower(), 0.0);
    trial.box.back() = {end, random.pick({infinity, 1e308})};
  }
  const auto [level, range, at_point] = trial.kernels.affine_value(trial.box, trial.point);
  const Exact value = trial.near(usual_bits);
  REQUIRE(is_valid(range));
  if (value.is_undefined()) REQUIRE(level < regularity::defined);
  if (value.is_defined()) REQUIRE(level > regularity::nowhere);
  REQUIRE_MESSAGE(!value.is_outside(range), text_of(range));
  REQUIRE_MESSAGE(!value.is_outside(at_point), text_of(at_point));
  return value.is_defined() && at_point.width() < range.width();
}

TEST_CASE("the affine form of f holds its value, and its level tells the truth about the domain") {
  for_each_trial(6000, affine_form_holds, 0.05);
  for_each_trial(3000, affine_form_holds, 0.1, random_loss);
}

TEST_CASE(
    "so it does for logarithms and powers of sums of exponentials, with factors of any sign") {
  for_each_trial(3000, affine_form_holds, 0.05, random_mixture);
}

Interval target_around(Interval value, Random& random) {
  const double below = random.pick({0.0, 0.0, 0.5, infinity});
  return value + Interval(-below, random.pick({0.0, 0.0, 0.5, infinity}));
}

void check_that_point_stays(Trial& trial, Tape tape, const Sides& inputs) {
  const Sides outputs = trial.kernels.run(tape, inputs);
  INFO(text_of(inputs), " gives ", text_of(outputs));
  REQUIRE(outputs[2].upper() > regularity::nowhere);
  for (std::size_t i = 0; i < trial.point.size(); ++i)
    REQUIRE(outputs[3 + i].contains(trial.point[i]));
}

TEST_CASE("contraction loses no point whose value is allowed") {
  for_each_trial(6000, [](Trial& trial, Random& random) {
    const Exact value = trial.near(usual_bits);
    if (!value.is_defined()) return false;
    Sides inputs = trial.box;
    inputs.push_back(target_around(value.enclosure(), random));
    check_that_point_stays(trial, Tape::contraction, inputs);

    if (!trial.kernels.program().layout.has(Tape::gradient_contraction) ||
        trial.kernels.run(Tape::value, trial.box)[0].upper() < regularity::smooth) {
      return true;
    }
    const Sides at_point = trial.kernels.run(Tape::gradient, trial.point);
    for (std::size_t k = 2; k < at_point.size(); ++k)
      inputs.push_back(target_around(at_point[k], random));
    check_that_point_stays(trial, Tape::gradient_contraction, inputs);
    return true;
  });
}

}  // namespace
}  // namespace kiteopt::testing
