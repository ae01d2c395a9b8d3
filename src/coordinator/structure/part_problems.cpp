#include "coordinator/structure/part_problems.hpp"

#include <algorithm>
#include <utility>

#include "coordinator/checkpoint/keys.hpp"
#include "core/recycler.hpp"
#include "core/solver/sides.hpp"
#include "model/formulation.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// A shape has lost the names of its constants, so this copies the part itself.
std::shared_ptr<const model::Formulation> formulate(const Decomposition& decomposition,
                                                    const Piece& part) {
  if (std::cmp_greater(decomposition.structure.shapes[part.shape].root, model::most_formulated))
    return nullptr;
  const Graph& graph = decomposition.model.graph;
  auto made = std::make_shared<model::Formulation>();
  Model& own = made->model;
  own.root = Copier(graph).copy(part.root, own.graph, [&](NodeId id) {
    const Node& node = graph[id];
    if (node.op == Op::constant) return own.graph.intern(node);
    if (node.op == Op::parameter) {
      made->parameters.push_back(decomposition.parameters[node.number]);
      return own.graph.parameter(own.parameters++);
    }
    if (node.op != Op::variable) return no_node;
    const int* const place =
        std::ranges::lower_bound(part.variables, static_cast<int>(node.number));
    return own.graph.variable(static_cast<int>(place - part.variables.begin()));
  });
  own.variables = part.variables.size();
  return made;
}

}  // namespace

WordBuffer PartProblems::identity_of(std::size_t k) const {
  const Piece& part = decomposition_.piece(k);
  WordBuffer problem;
  problem.put(static_cast<std::uint64_t>(part.shape), decomposition_.arguments(part));
  for (const Side& side : entries_of(part, whole_.input.sides)) problem.put(side.outer, side.inner);
  // Equal enclosures may hold different numbers, which an exact step tells apart.
  for (const NodeId id : part.arguments) {
    const Node& node = decomposition_.model.graph[id];
    if (node.folded && !is_point(node.value)) problem.put(static_cast<std::uint64_t>(id));
  }
  for (const ExactSide& side : entries_of(part, whole_.input.exact_sides)) {
    for (const std::uint64_t word : words_of(side)) problem.put(word);
  }
  return problem;
}

Part PartProblems::make(std::size_t k, double gap) {
  const Piece& part = decomposition_.piece(k);
  const SearchInput& all = whole_.input;
  const Model& shape = decomposition_.structure.shapes[part.shape];
  Shape& known = shapes_[static_cast<std::size_t>(part.shape)];
  if (!known.prepared) {
    const auto compiled = whole_.prepared.structure->compiled(part.shape).part;
    if (compiled == nullptr) known.code = std::make_unique<GenericCode>(shape, all.method);
    known.prepared = compiled != nullptr ? compiled(all.method) : known.code->prepared();
    if (whole_.context.checkpoint != nullptr)
      known.fingerprint = fingerprint(shape, Hashing::simplified);
  }
  const PreparedModel& prepared = *known.prepared;
  SearchInput input{.sides = entries_of(part, all.sides),
                    .constants = bind_constants(*prepared.layout, prepared.tables,
                                                decomposition_.arguments(part)),
                    .method = all.method,
                    .tolerance = {gap, 0, all.tolerance.width},
                    .goal = all.goal};
  input.tolerance.scales_widths = all.tolerance.scales_widths;
  input.exact_sides = entries_of(part, all.exact_sides);
  input.formulate = [this, &part](const SearchInput& /*own*/) {
    return formulate(decomposition_, part);
  };
  input.limits = limits_within_a_box(*prepared.layout, input.constants, whole_.context.limits);
  const std::uint64_t key =
      key_of_part(whole_.key, part.variables[0], key_of(known.fingerprint, prepared, input));
  std::unique_ptr<KnownMinimizers> minimizers;
  if (all.known_minimizers != nullptr) {
    minimizers = std::make_unique<KnownMinimizers>();
    for (const std::vector<Interval>& point : all.known_minimizers->points)
      minimizers->points.push_back(copy_of(entries_of(part, point)));
  }
  input.known_minimizers = minimizers.get();
  return {shape, prepared, std::move(input), key, std::move(minimizers)};
}

}  // namespace kiteopt::detail::coordinator
