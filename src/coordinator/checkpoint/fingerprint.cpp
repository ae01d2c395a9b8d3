// Stored checkpoints hold these numbers, so no rule here may ever change. That is why it does not
// use the simplifier, and knows only the few identities by which front ends differ.

#include "coordinator/checkpoint/fingerprint.hpp"

#include <unordered_map>
#include <vector>

namespace kiteopt::detail::coordinator {
namespace {

// The hash of −a is the negative of that of a, so it does not matter where a sign is written.
class Fingerprints {
 public:
  Fingerprints(const Model& model, Hashing hashing) : graph_(model.graph), hashing_(hashing) {
    if (hashing != Hashing::format_1) number_unknowns(model.root);
    for (NodeId id = 0; id <= model.root; ++id) hashes_.push(of(graph_[id]));
  }

  [[nodiscard]] std::uint64_t of_root() const { return hashes_[hashes_.size() - 1]; }

 private:
  using Hash = std::uint64_t;

  // Decimals and π have names that tell their value. That of any other constant only tells it from
  // the others, and differs between front ends.
  static bool is_unknown(const Node& node) {
    return node.op == Op::constant && node.number % 10 == 0 && node.number > name_of_pi;
  }

  // In the order in which one meets them when reading from left to right.
  void number_unknowns(NodeId root) {
    Array<bool> seen(root + 1, false);
    for (std::vector<NodeId> stack{root}; !stack.empty();) {
      const NodeId id = stack.back();
      stack.pop_back();
      if (id == no_node || seen[id]) continue;
      seen[id] = true;
      const Node& node = graph_[id];
      if (is_unknown(node)) unknowns_.try_emplace(node.number, 20 + 10 * unknowns_.size());
      stack.insert(stack.end(), {node.c, node.b, node.a});
    }
  }

  [[nodiscard]] Hash identity_of(const Node& node) const {
    if (hashing_ == Hashing::format_1 || node.op != Op::constant) return 0;
    const auto unknown = unknowns_.find(node.number);
    return unknown == unknowns_.end() ? node.number : unknown->second;
  }

  static Hash sign(Hash a) { return a >> 63U == 0 ? Hash{1} : ~Hash{0}; }

  static Hash call(const char* name, Hash a, Hash b = 0, Hash c = 0) {
    Hash hash = 0;
    for (; *name != 0; ++name) hash = hash << 8U | static_cast<unsigned char>(*name);
    return mixed(mixed(mixed(mixed(0, hash), a), b), c);
  }

  // An enclosure that is its own negative must not pass for zero.
  static Hash constant(Interval value, Hash identity = 0) {
    const Hash seed = identity == 0 ? 1 : mixed(0, identity);
    const bool symmetric = same(value, -value) && !is_point(value);
    return mixed(seed, value) - mixed(symmetric ? seed + 1 : seed, -value);
  }

  static Hash sum(Hash a, Hash b) {
    if (a == 0 || b == 0) return a + b;
    return call("+", a, b) - call("+", -a, -b);
  }

  [[nodiscard]] bool allows_negative_base(const Node& exponent) const {
    if (hashing_ == Hashing::format_1) return !exponent.varies;
    return hashing_ == Hashing::written && exponent.is_constant();
  }

  [[nodiscard]] Hash of(const Node& node) const {
    if (node.op == Op::constant || (node.folded && node.op <= Op::divide && is_point(node.value)))
      return constant(node.value, identity_of(node));
    if (node.a == no_node) return call(traits(node.op).name, node.number);
    const Hash a = hashes_[node.a];
    const Hash b = node.b == no_node ? 0 : hashes_[node.b];
    switch (node.op) {
      case Op::negate: return -a;
      case Op::add: return sum(a, b);
      case Op::subtract: return sum(a, -b);
      case Op::sqr: return call("pow", a, constant(2));
      case Op::power: return call("pow", a, constant(node.number));
      case Op::pow: return call(allows_negative_base(graph_[node.b]) ? "pow" : "^", a, b);
      case Op::multiply:
        if (a == 0 && graph_[node.b].a == no_node) return 0;
        [[fallthrough]];
      case Op::divide:
        return sign(a) * sign(b) * call(traits(node.op).name, sign(a) * a, sign(b) * b);
      default: return call(traits(node.op).name, a, b, node.c == no_node ? 0 : hashes_[node.c]);
    }
  }

  const Graph& graph_;
  Hashing hashing_;
  std::unordered_map<std::uint64_t, Hash> unknowns_;
  Array<Hash> hashes_;
};

}  // namespace

std::uint64_t fingerprint(const Model& model, Hashing hashing) {
  return Fingerprints(model, hashing).of_root();
}

}  // namespace kiteopt::detail::coordinator
