#include "coordinator/checkpoint/migration.hpp"

#include <map>
#include <ranges>
#include <unordered_set>

#include "coordinator/checkpoint/keys.hpp"
#include "coordinator/structure/decomposition.hpp"
#include "core/node_values.hpp"

namespace kiteopt::detail::coordinator {
namespace {

struct Keys {
  std::uint64_t old;
  std::uint64_t now;
  // Equal for two searches exactly if they solve the same problem.
  std::uint64_t problem;
  // Where the search that it is a part of stands in the list.
  std::size_t parent = 0;
};

// Lists every search that a solve can have: the whole, its parts, theirs, and their cells.
void list_searches(Model model, std::span<const Side> sides, std::span<const Interval> parameters,
                   Keys keys, std::vector<Keys>& all) {
  const std::size_t own = all.size();
  all.push_back(keys);
  const Decomposition decomposition(std::move(model), parameters);
  const Structure& found = decomposition.structure;
  if (decomposition.kind == Kind::tree) {
    all.push_back({key_of_cells(found, keys.old), key_of_cells(found, keys.now),
                   key_of_cells(found, keys.problem), own});
  }
  // Of equal parts only the first is searched.
  std::unordered_set<std::uint64_t> seen;
  for (int k = 0; decomposition.kind == Kind::separable && k + 1 < found.pieces.size(); ++k) {
    const Piece& part = found.pieces[k];
    const Model& shape = found.shapes[part.shape];
    const auto own_sides = entries_of(part, sides);
    const std::vector<Interval> arguments = decomposition.arguments(part);
    const auto key = [&](Hashing hashing) {
      return key_of(fingerprint(shape, hashing), false, own_sides, arguments);
    };
    const std::uint64_t problem = key(Hashing::simplified);
    if (!seen.insert(problem).second) continue;
    list_searches(
        shape, own_sides, arguments,
        {key(Hashing::format_1), key_of_part(keys.now, part.variables[0], problem), problem, own},
        all);
  }
}

// The release that wrote format 1 took some powers for others, so what it found may be untrue:
// those whose constant exponent may be an integer, and those whose exponent is one once a parameter
// has cancelled.
bool was_misread(const Model& written, const Model& simplified, const SearchInput& input) {
  bool has_parameter_exponent = false;
  for (NodeId id = 0; id <= written.root; ++id) {
    const Node& node = written.graph[id];
    if (node.op == Op::pow && written.graph[node.b].has_parameter && !written.graph[node.b].varies)
      has_parameter_exponent = true;
  }
  const NodeValues values(simplified, input.constants);
  for (NodeId id = 0; id <= simplified.root; ++id) {
    const Node& node = simplified.graph[id];
    const bool suspect =
        node.op == Op::pow_by_constant ||
        (node.op == Op::pow && has_parameter_exponent && simplified.graph[node.b].folded);
    if (suspect && !values[node.b].is_empty() && may_be_integer(values[node.b])) return true;
  }
  return false;
}

// Format 1 knows a constant by its enclosure. So the file may be of an objective that has one
// constant where this has two, and in which they cancel.
bool has_twin_constants(const Model& written) {
  std::map<std::pair<double, double>, std::uint64_t> names;
  const Array<bool> used = used_by(written.graph, written.root);
  for (NodeId id = 0; id <= written.root; ++id) {
    const Node& node = written.graph[id];
    if (!used[id] || node.op != Op::constant || is_point(node.value)) continue;
    const Interval size = -node.value.lower() > node.value.upper() ? -node.value : node.value;
    if (names.try_emplace({size.lower(), size.upper()}, node.number).first->second != node.number)
      return true;
  }
  return false;
}

}  // namespace

std::optional<Checkpoint::Renaming> migrate_format_1(const PreparedModel& prepared,
                                                     const SearchInput& input, std::uint64_t stored,
                                                     std::uint64_t key) {
  const Model written = unpack(prepared.written);
  if (stored != key_of(fingerprint(written, Hashing::format_1), prepared, input))
    return std::nullopt;
  const Model simplified = simplify(written);
  Checkpoint::Renaming renaming;
  if (was_misread(written, simplified, input) || has_twin_constants(written)) return renaming;

  std::vector<Keys> searches;
  // A solve takes its structure from the packed nodes too.
  list_searches(unpack(StoredModel(simplified).view()), input.sides, input.constants,
                {stored, key, key}, searches);
  // Blocks that two different problems could claim are nobody's.
  std::unordered_map<std::uint64_t, std::uint64_t> owners;
  std::unordered_set<std::uint64_t> disputed;
  for (const Keys& keys : searches) {
    if (owners.try_emplace(keys.old, keys.problem).first->second != keys.problem)
      disputed.insert(keys.old);
  }
  // A run that took such a block may have passed its bound on.
  for (const Keys& keys : std::views::reverse(searches)) {
    if (disputed.contains(keys.old)) disputed.insert(searches[keys.parent].old);
  }
  for (const Keys& keys : searches) {
    if (!disputed.contains(keys.old)) renaming.emplace(keys.old, keys.now);
  }
  return renaming;
}

}  // namespace kiteopt::detail::coordinator
