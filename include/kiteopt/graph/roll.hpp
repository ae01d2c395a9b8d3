// Turns the terms of one shape in each sum into a total over a table.
//
// It works on the model as it was written, where a 0, a 1 or a sign in some rows has not yet
// changed their shape. Only the order of the additions changes, and replicates are joined.
#pragma once

#include "kiteopt/graph/replicates.hpp"
#include "kiteopt/graph/unify.hpp"

namespace kiteopt::detail {

inline constexpr int fewest_rows = 8;

class Roller {
 public:
  constexpr explicit Roller(Model& model)
      : model_(model),
        graph_(model.graph),
        uses_(model.root + 1, 0),
        terms_below_(model.root + 1, 1),
        nesting_(model.root + 1, unreached),
        in_exponent_(constant_exponents(model)),
        replacement_(model.root + 1, no_node) {
    const Array<bool> used = used_by(graph_, model.root);
    for (NodeId id = 0; id <= model.root; ++id) {
      check_limits_at(id);
      const Node& node = graph_[id];
      if (is_sum(node)) terms_below_[id] = capped(terms_below_[node.a] + terms_below_[node.b]);
      for (const NodeId operand : {node.a, node.b, node.c}) {
        if (used[id] && operand != no_node) uses_[operand] = capped(uses_[operand] + 1);
      }
    }
  }

  // An outer sum goes first. What is inside its rows stays as it is.
  constexpr bool roll() {
    bool rolled = false;
    nesting_[model_.root] = 0;
    for (NodeId id = model_.root; id >= 0; --id) {
      const Node node = graph_[id];
      if (nesting_[id] == unreached || nesting_[id] == deepest_nesting || node.folded) continue;
      within_ = nesting_[id];
      if (is_sum(node) && node.loop == 0 && !in_exponent_[id]) {
        replacement_[id] = roll_sum(id);
        rolled = rolled || replacement_[id] != no_node;
        continue;
      }
      for (const NodeId operand : {node.a, node.b, node.c}) {
        if (operand != no_node) reach(operand, within_);
      }
    }
    if (rolled) rebuild();
    return rolled;
  }

 private:
  // Each total is differentiated apart, and each table takes a pass.
  static constexpr int most_totals = 32;
  static constexpr int most_tables = 8;
  // A total in another one is differentiated again for each derivative of that.
  static constexpr int deepest_nesting = 3;
  static constexpr int unreached = -1;
  // It bounds the recursion.
  static constexpr int deepest_term = 200;

  static constexpr bool is_sum(const Node& node) {
    return node.op == Op::add || node.op == Op::subtract;
  }
  static constexpr std::uint8_t capped(int count) {
    return static_cast<std::uint8_t>(count < 100 ? count : 100);
  }

  // A total counts as no constant, and so would change what a power means.
  static constexpr Array<bool> constant_exponents(const Model& model) {
    Array<bool> within(model.root + 1, false);
    for (NodeId id = model.root; id >= 0; --id) {
      const Node& node = model.graph[id];
      if (node.op == Op::pow && model.graph[node.b].is_constant()) within[node.b] = true;
    }
    mark_operands(model.graph, within);
    return within;
  }

  // From left to right. A long sum that others use too stays one term, or it could be opened again
  // and again.
  [[nodiscard]] constexpr Array<SignedTerm> terms_of(NodeId sum) const {
    Array<SignedTerm> terms;
    Array<SignedTerm> stack(1, {sum, false});
    while (!stack.empty()) {
      check_limits_at(terms.size());
      const auto [id, negative] = stack.pop();
      const Node& node = graph_[id];
      if (is_sum(node) && !node.folded &&
          (id == sum || uses_[id] == 1 || terms_below_[id] < fewest_rows)) {
        stack.push({node.b, negative != (node.op == Op::subtract)});
        stack.push({node.a, negative});
      } else {
        terms.push(node.op == Op::negate ? SignedTerm{node.a, !negative}
                                         : SignedTerm{id, negative});
      }
    }
    return terms;
  }

  // no_node if nothing is rolled.
  constexpr NodeId roll_sum(NodeId sum) {
    Array<SignedTerm> terms = terms_of(sum);
    const int totals_before = totals_;
    const bool joined = terms.size() >= fewest_rows && Replicates(graph_, terms).join();
    if (terms.size() >= fewest_rows) roll_families(terms, &Likeness::shape);
    if (terms.size() >= fewest_rows) roll_families(terms, &Likeness::shape_with_exponents);
    NodeId result = no_node;
    for (const auto [id, negative] : terms) {
      reach(id, within_);
      if (totals_ == totals_before && !joined) continue;
      result = result != no_node ? graph_.apply(negative ? Op::subtract : Op::add, result, id)
                                 : (negative ? graph_.apply(Op::negate, id) : id);
    }
    return result;
  }

  // What has been made since is not rolled, but what it is made of may be.
  constexpr void reach(NodeId id, int nesting) {
    const Node& node = graph_[id];
    if (id < nesting_.size()) {
      if (nesting > nesting_[id]) nesting_[id] = nesting;
    } else if (node.a != no_node && node.op != Op::total) {
      reach(node.a, nesting);
      if (node.b != no_node) reach(node.b, nesting);
    }
  }

  // Puts each total in the place of its first term.
  constexpr void roll_families(Array<SignedTerm>& terms, std::uint64_t Likeness::* shape) {
    for (NodeId id = likeness_.size(); id < graph_.size(); ++id) {
      check_limits_at(id);
      likeness_.push(likeness_of(graph_, graph_[id], likeness_));
    }
    const Array<int> next = link_alike(terms, shape);
    Array<bool> seen(terms.size(), false);
    for (int first = 0; first < terms.size(); ++first) {
      if (seen[first] || next[first] < 0) continue;
      Array<NodeId> family;
      for (int k = first; k >= 0; k = next[k]) {
        family.push(terms[k].id);
        seen[k] = true;
      }
      const NodeId total = family.size() >= fewest_rows ? total_of(family) : no_node;
      if (total == no_node) continue;
      for (int k = first; k >= 0; k = next[k]) terms[k].id = k == first ? total : no_node;
    }
    int left = 0;
    for (const SignedTerm term : terms) {
      if (term.id != no_node) terms[left++] = term;
    }
    terms.truncate(left);
  }

  // For each term, the next with its shape and sign, or −1.
  [[nodiscard]] constexpr Array<int> link_alike(const Array<SignedTerm>& terms,
                                                std::uint64_t Likeness::* shape) const {
    const auto key = [&](int k) {
      return likeness_[terms[k].id].*shape + (terms[k].negative ? 1 : 0);
    };
    Array<int> next(terms.size(), -1);
    Array<int> latest(2 * terms.size() + 1, -1);
    for (int k = terms.size() - 1; k >= 0; --k) {
      check_limits_at(k);
      if (likeness_[terms[k].id].depth > deepest_term) continue;
      auto place = static_cast<int>(key(k) % static_cast<std::uint64_t>(latest.size()));
      while (latest[place] >= 0 && key(latest[place]) != key(k))
        place = (place + 1) % latest.size();
      if (latest[place] >= 0 && terms[latest[place]].negative == terms[k].negative)
        next[k] = latest[place];
      latest[place] = k;
    }
    return next;
  }

  constexpr NodeId total_of(const Array<NodeId>& family) {
    int table = 0;
    while (table < tables_.size() && tables_[table].shape().rows != family.size()) ++table;
    if (totals_ == most_totals || table == most_tables) return no_node;
    const bool fresh = table == tables_.size();
    if (fresh) tables_.push({graph_, first_table_loop + table, family.size()});
    Array<NodeId> shared;
    const NodeId term = tables_[table].unify(family, shared);
    if (term == no_node) return no_node;
    for (const NodeId id : shared) reach(id, within_ + 1);
    ++totals_;
    if (graph_[term].loop == 0)
      return graph_.apply(Op::multiply, graph_.constant(family.size()), term);
    return graph_.over_rows(Op::total, term, tables_[table].loop());
  }

  [[nodiscard]] constexpr NodeId replaced(NodeId id) const {
    return id != no_node && id < replacement_.size() && replacement_[id] != no_node
               ? replacement_[id]
               : id;
  }

  // Copies what is still needed into a graph of its own.
  constexpr void rebuild() {
    Graph small;
    Array<NodeId> image(graph_.size(), no_node);
    Array<NodeId> stack(1, replaced(model_.root));
    const auto waits_for = [&](NodeId id) {
      if (id == no_node || image[id] != no_node) return false;
      stack.push(id);
      return true;
    };
    while (!stack.empty()) {
      Node node = graph_[stack.back()];
      if (waits_for(replaced(node.a)) || waits_for(replaced(node.b)) || waits_for(replaced(node.c)))
        continue;
      for (NodeId* const operand : {&node.a, &node.b, &node.c}) {
        if (*operand != no_node) *operand = image[replaced(*operand)];
      }
      image[stack.pop()] = small.intern(node);
    }
    model_.root = image[replaced(model_.root)];
    model_.graph = static_cast<Graph&&>(small);
    for (const Unifier& table : tables_) {
      model_.tables.push(table.shape());
      for (const TableEntry& entry : table.entries()) model_.entries.push(entry);
    }
  }

  Model& model_;
  Graph& graph_;
  Array<Likeness> likeness_;
  Array<std::uint8_t> uses_;
  Array<std::uint8_t> terms_below_;
  // The most totals that a node lies in, and those of the node in hand.
  Array<int> nesting_;
  int within_ = 0;
  Array<bool> in_exponent_;
  Array<NodeId> replacement_;
  Array<Unifier> tables_;
  int totals_ = 0;
};

// Returns whether it has found anything to roll.
constexpr bool roll_sums(Model& written) {
  return written.root >= fewest_rows && Roller(written).roll();
}

// What the tapes of a whole model are made from.
constexpr Model rolled_and_simplified(Model written) {
  roll_sums(written);
  return simplify(written);
}

}  // namespace kiteopt::detail
