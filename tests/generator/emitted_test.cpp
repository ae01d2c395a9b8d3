// Emitted C++ means what its Minibex file means.
#include "generator/emitted.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "checkpoint/fingerprint.hpp"
#include "kiteopt/graph/simplify.hpp"
#include "minibex/problem.hpp"

namespace kiteopt::testing {
namespace {

using namespace detail;

// Gives two objectives one number if they simplify alike, but for the order of a + b and of a * b.
class Shapes {
 public:
  int of(const Objective& given) {
    const Objective objective = simplify(given);
    std::map<NodeId, int> shape{{no_node, -1}};
    for (NodeId id = 0; id <= objective.root; ++id) {
      const Node& node = objective.graph[id];
      int a = shape[node.a];
      int b = shape[node.b];
      if ((node.op == Op::add || node.op == Op::multiply) && b < a) std::swap(a, b);
      const Key key{node.op,
                    a,
                    b,
                    shape[node.c],
                    node.op == Op::constant ? 0 : node.number,
                    node.value.lower(),
                    node.value.upper()};
      shape[id] = known_.try_emplace(key, static_cast<int>(known_.size())).first->second;
    }
    return shape[objective.root];
  }

 private:
  using Key = std::tuple<Op, int, int, int, std::uint64_t, double, double>;
  std::map<Key, int> known_;
};

TEST_CASE("an emitted model is the problem that was read") {
  const std::vector<Emitted> models = emitted_models();
  CHECK(!models.empty());
  for (const Emitted& model : models) {
    CAPTURE(model.path);
    CAPTURE(model.table_asked_for);
    const minibex::Problem problem = minibex::read_problem(read_source(model.path));
    Shapes shapes;
    CHECK(shapes.of(model.objective) == shapes.of(problem.objective));
    // The readable style makes each use of an interval constant another number.
    const bool alike =
        model.table_asked_for || !std::string_view(model.path).ends_with("numbers.bch");
    CHECK(alike == (fingerprint(model.objective, Hashing::written) ==
                    fingerprint(problem.objective, Hashing::written)));
    CHECK(model.objective.variables == problem.objective.variables);
    CHECK(model.objective.parameters == problem.objective.parameters);
    CHECK(std::ranges::equal(model.box, problem.box, [](const Bounds& a, const Bounds& b) {
      return same(a.lower, b.lower) && same(a.upper, b.upper);
    }));
    CHECK(model.description.variables == problem.description.variables);
    CHECK(model.description.parameters == problem.description.parameters);
    CHECK(std::ranges::equal(model.description.defaults, problem.description.defaults, same));
    CHECK(model.method == unusual_method);
    CHECK(model.table_given == (model.table_asked_for || model.path.ends_with("tangled.bch")));
  }
}

}  // namespace
}  // namespace kiteopt::testing
