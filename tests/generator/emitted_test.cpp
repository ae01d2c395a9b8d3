// Emitted C++ means what its Minibex file means.
#include "generator/emitted.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "coordinator/checkpoint/fingerprint.hpp"
#include "kiteopt/graph/simplify.hpp"
#include "minibex/reader.hpp"

namespace kiteopt::testing {
namespace {

using namespace detail;

// Gives two objectives one number if they simplify alike, but for the order of a + b and of a * b.
class Shapes {
 public:
  int of(const Model& given) {
    const Model objective = simplify(given);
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
  for (const Emitted& emitted : models) {
    CAPTURE(emitted.path);
    CAPTURE(emitted.table_asked_for);
    const minibex::File problem = minibex::read_file(io::read_source(emitted.path));
    Shapes shapes;
    CHECK(shapes.of(emitted.model) == shapes.of(problem.model));
    // The readable style makes each use of an interval constant another number.
    const bool alike =
        emitted.table_asked_for || !std::string_view(emitted.path).ends_with("numbers.bch");
    CHECK(alike == (coordinator::fingerprint(emitted.model, coordinator::Hashing::written) ==
                    coordinator::fingerprint(problem.model, coordinator::Hashing::written)));
    CHECK(emitted.model.variables == problem.model.variables);
    CHECK(emitted.model.parameters == problem.model.parameters);
    CHECK(std::ranges::equal(emitted.box, problem.box, [](const Bounds& a, const Bounds& b) {
      return same(a.lower, b.lower) && same(a.upper, b.upper);
    }));
    CHECK(emitted.description.variables == problem.description.variables);
    CHECK(emitted.description.parameters == problem.description.parameters);
    CHECK(std::ranges::equal(emitted.description.defaults, problem.description.defaults, same));
    CHECK(emitted.method == unusual_method);
    CHECK(emitted.table_given ==
          (emitted.table_asked_for || emitted.path.ends_with("tangled.bch")));
  }
}

}  // namespace
}  // namespace kiteopt::testing
