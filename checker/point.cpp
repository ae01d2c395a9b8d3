// A feasible point exists in a small box. Some variables range over c ± r, and the others are
// fixed. Krawczyk's test proves that as many chosen nodes g are 0 at one point of the box: if
//
//   −C g(c) + (I − C J) [−r, r]  lies inside  (−r, r),
//
// where J holds the difference quotients of g, then x − C g(x) maps the box into itself. So it has
// a fixed point by Brouwer's theorem, and the strict inclusion makes C regular. All else is shown
// for the whole box.
#include <algorithm>

#include "evaluation.hpp"

namespace checker {
namespace {

struct Equation {
  int node;
  int variable;
  double radius;
};

void require_zero(Reader& reader, const std::vector<Equation>& equations,
                  const Evaluation& at_centre, const Evaluation& on_box) {
  const int size = static_cast<int>(equations.size());
  // The entries of each column of J that may not be 0, with their rows.
  std::vector<std::vector<std::pair<int, Range>>> columns(size);
  for (int l = 0; l < size; ++l) {
    const std::vector<Range> derivatives = on_box.derivatives_by(equations[l].variable);
    for (int j = 0; j < size; ++j) {
      const Range& entry = derivatives[equations[j].node];
      if (!entry.is_zero()) columns[l].emplace_back(j, entry);
    }
  }
  std::vector<Range> row(size);
  for (int i = 0; i < size; ++i) {
    Range image;
    for (int j = 0; j < size; ++j) {
      row[j] = reader.witness();
      image -= row[j] * at_centre[equations[j].node];
    }
    for (int l = 0; l < size; ++l) {
      Range entry = i == l ? 1 : 0;
      for (const auto& [j, derivative] : columns[l]) entry -= row[j] * derivative;
      image += entry * Range(-equations[l].radius, equations[l].radius);
    }
    require((abs(image) - equations[i].radius).is_negative(), "Krawczyk's test fails");
  }
}

// The word `fixed` stands for the value of a variable whose two bounds are the same number.
std::vector<Range> read_centre(Reader& reader, const Problem& problem,
                               std::vector<bool>& is_fixed) {
  std::vector<Range> centre(problem.box.size());
  for (int i = 0; i < problem.variables(); ++i) {
    is_fixed[i] = reader.accept("fixed");
    require(!is_fixed[i] || are_equal(problem.box[i]), "the variable is not fixed");
    centre[i] = is_fixed[i] ? problem.box[i].lower->range : Range(reader.witness());
  }
  return centre;
}

bool is_within(const Range& range, const Bounds& bounds) {
  return is_above_lower(range, bounds) && is_below_upper(range, bounds);
}

}  // namespace

void check_point(Reader& reader, const Problem& problem) {
  std::vector<bool> is_fixed(problem.box.size());
  const std::vector<Range> centre = read_centre(reader, problem, is_fixed);
  std::vector<Range> box = centre;
  std::vector<Equation> equations(reader.count(most_equations));
  for (auto& [node, variable, radius] : equations) {
    node = reader.index(problem.nodes.size());
    variable = reader.index(box.size());
    radius = reader.witness();
    require(radius > 0, "a radius is not positive");
    require(box[variable].is_point() && !is_fixed[variable], "a variable is fixed, or used twice");
    box[variable] += Range(-radius, radius);
  }
  for (int i = 0; i < problem.variables(); ++i)
    require(is_fixed[i] || is_within(box[i], problem.box[i]), "the point may be out of bounds");

  const Evaluation on_box(problem, box);
  require(on_box.is_defined(), "a function may be undefined at the point");
  require_zero(reader, equations, Evaluation(problem, centre), on_box);
  const auto value = [&](int k) {
    return std::ranges::count(equations, k, &Equation::node) > 0 ? Range() : on_box[k];
  };
  for (int k = 0; k < problem.size(); ++k) {
    if (!problem.nodes[k].is_integer) continue;
    Range number = value(k);
    require(number.is_point() && number.round_inward_to_integers(), "a value may be no integer");
  }
  for (const auto& [node, bounds] : problem.constraints)
    require(is_within(value(node), bounds), "the point may violate a constraint");
  const auto attains = problem.maximize ? is_above_lower : is_below_upper;
  require(attains(value(problem.objective), *problem.optimum),
          "the objective at the point may be worse than the claimed bound");
}

}  // namespace checker
