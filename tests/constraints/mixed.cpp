#include "constraints/mixed.hpp"

#include <cmath>

#include "core/node_values.hpp"

namespace kiteopt::testing {
namespace {

constexpr int binaries = 6;

// The binaries come first. Then there are an integer, perhaps two continuous variables from 0 to 2,
// and perhaps a variable that is the objective.
class Drawing {
 public:
  Drawing(MixedProblem& problem, Random& random, bool has_continuous)
      : problem_(problem),
        random_(random),
        on_grid_(binaries + (has_continuous ? 3 : 1)),
        has_value_(random.one_in(3)) {
    problem.model.variables = on_grid_ + (has_value_ ? 1 : 0);
    x_ = variables_of(problem.model.graph, problem.model.variables);
    for (int i = 0; i < on_grid_; ++i) {
      problem.box.push_back({0, (values_of(i) - 1) * step_of(i)});
      anchor_.emplace_back(random.below(values_of(i)) * step_of(i));
      if (i <= binaries) problem.require(Op::if_integer, x_[i]);
    }
    problem.feasibility_tol = random.pick({0.0, 0.0, 0x1p-30});
    for (int k = random.from(1, 4); k > 0; --k) add_constraint();
    for (int i = binaries + 1; i < on_grid_; ++i) {
      if (!random.one_in(4)) require_at_anchor(x_[i] - random.pick({2, 3, 20}) * binary());
    }
    objective_ = draw_objective();
    list_solutions();
    problem.model.root = has_value_ ? x_.back().id : objective_.id;
    if (!has_value_) return;
    problem.box.push_back({-detail::infinity, detail::infinity});
    problem.require(random.one_in(2) ? Op::if_zero : Op::if_nonpositive, objective_ - x_.back());
  }

 private:
  static int values_of(int i) { return i < binaries ? 2 : (i == binaries ? 4 : 5); }
  static double step_of(int i) { return i <= binaries ? 1 : 0.5; }
  Expr binary() { return x_[random_.below(binaries)]; }
  Expr quantity() { return x_[random_.from(binaries, on_grid_ - 1)]; }

  Expr linear(int most) {
    Expr sum = x_[0].number(0);
    for (int i = 0; i < on_grid_; ++i) sum = sum + random_.from(-most / 2, most) * x_[i];
    return sum;
  }

  Expr curve(Expr u) {
    switch (random_.below(4)) {
      case 0: return square(u - 0.5 * random_.below(3));
      case 1: return call(Op::exp, 0.5 * u);
      case 2: return -call(Op::log, u + 1);
      default: return -square(u);
    }
  }

  Expr draw_objective() {
    Expr sum = -linear(9);
    for (int k = random_.one_in(2) ? 12 : 0; k > 0; --k)
      sum = sum + random_.from(-9, 9) * binary() * binary();
    if (on_grid_ == binaries + 1) return random_.one_in(2) ? sum : sum + 3 * square(quantity() - 1);
    for (int k = random_.below(3); k > 0; --k) sum = sum + random_.from(1, 6) * curve(quantity());
    return random_.one_in(4) ? sum + square(linear(2)) + square(linear(2)) + x_[0] * x_[binaries]
                             : sum;
  }

  Interval value_at(Expr function, std::span<const Interval> point) {
    problem_.model.root = function.id;
    std::vector<Interval> whole(point.begin(), point.end());
    whole.resize(x_.size());
    return detail::NodeValues(problem_.model, {}).evaluate(whole);
  }

  void require_at_anchor(Expr function) {
    const double most = std::ceil(2 * value_at(function, anchor_).upper()) / 2;
    problem_.require(Op::if_nonpositive, function - std::max(most, 0.0));
  }

  void add_constraint() {
    switch (random_.below(on_grid_ > binaries + 1 ? 5 : 4)) {
      case 0: return require_at_anchor(linear(9) - random_.below(4));
      case 1:
        for (int k = 0; k < 5; ++k) require_at_anchor(binary() + binary() - 1);
        return;
      case 2: return require_at_anchor(linear(4) + quantity() * binary());
      case 3: {
        const Expr sum = linear(2);
        return problem_.require(Op::if_zero, sum - value_at(sum, anchor_).upper());
      }
      default: {
        const Expr scale = 0.125 + 0.875 * binary();
        return require_at_anchor((curve(quantity() / scale) + quantity() / scale) * scale -
                                 2 * binary());
      }
    }
  }

  void list_solutions() {
    detail::NodeValues values(problem_.model, {}, problem_.model.graph.size() - 1);
    std::vector<Interval> point(x_.size(), 0.0);
    for (int i = 0; i < on_grid_;) {
      problem_.model.root = objective_.id;
      const Interval value = values.evaluate(point);
      const bool holds = std::ranges::all_of(problem_.conditions, [&](detail::Condition each) {
        const Interval own = values[each.node];
        return each.kind == Op::if_integer ||
               (own.upper() <= 0 && (each.kind != Op::if_zero || own.lower() >= 0));
      });
      // A variable that is the objective needs a double for its value.
      if (holds && (!has_value_ || detail::is_point(value))) {
        MixedProblem::Solution& added =
            problem_.solutions.emplace_back(MixedProblem::Solution{{}, value});
        for (int k = 0; k < std::ssize(x_); ++k)
          added.point.push_back((k < on_grid_ ? point[k] : value).lower());
      }
      for (i = 0; i < on_grid_ && point[i].lower() == (values_of(i) - 1) * step_of(i); ++i)
        point[i] = 0.0;
      if (i < on_grid_) point[i] = point[i].lower() + step_of(i);
    }
  }

  MixedProblem& problem_;
  Random& random_;
  int on_grid_;
  bool has_value_;
  std::vector<Expr> x_;
  Expr objective_;
  // A point of the grid at which all constraints hold.
  std::vector<Interval> anchor_;
};

}  // namespace

MixedProblem::MixedProblem(Random& random, bool has_continuous) {
  detail::with_upward_rounding([&] { const Drawing drawing(*this, random, has_continuous); });
}

}  // namespace kiteopt::testing
