// Symbolic derivatives of a simplified graph, added to the same graph so that all share their
// parts.
#pragma once

#include "kiteopt/graph/rules.hpp"

namespace kiteopt::detail {

// The lower triangle of a symmetric matrix, each row from its first entry that is not zero. Row i
// is entries[row_end[i] − length .. row_end[i]), and ends with the diagonal.
struct Skyline {
  Array<int> row_end;
  Array<NodeId> entries;
};

struct SparseRows {
  Array<int> row_end;
  Array<int> columns;
  Array<NodeId> entries;
};

class Derivatives {
  // Partials in the order of their variables.
  struct Range {
    int begin = 0;
    int end = 0;
  };

  // Visits the weight w and the vectors of each w · u uᵀ and w · (u vᵀ + v uᵀ) of the Hessian.
  // Clang can run a member template in a constant expression only if it stands before its uses.
  template <class Visit>
  constexpr void for_each_product(const Array<NodeId>& curved, const Array<Second<Term>>& curvature,
                                  Visit visit) {
    for (int k = 0; k < curved.size(); ++k) {
      check_limits_at(k);
      const Range a = range_of(build_.graph[curved[k]].a);
      const Range b = range_of(build_.graph[curved[k]].b);
      const auto offer = [&](const Term& second, Range u, Range v, bool mixed) {
        if (second.is_zero() || u.begin == u.end || v.begin == v.end) return;
        const Term weight = adjoint_[curved[k]] * second;
        visit(mixed && u.begin == v.begin ? 2 * weight : weight, u, v);
      };
      offer(curvature[k].aa, a, a, false);
      offer(curvature[k].ab, a, b, true);
      offer(curvature[k].bb, b, b, false);
    }
  }

 public:
  // Reverse mode: the adjoint of a node is the derivative of the root by that node. A total counts
  // as one function of the variables, whose derivatives are the totals of those of its term. So
  // they take one pass over the rows, whatever is made of the total.
  constexpr Derivatives(Simplifier& build, NodeId root, int variables)
      : build_(build),
        root_(root),
        variables_(variables),
        local_(root + 1, {}),
        adjoint_(root + 1, {}),
        used_(root + 1, false),
        gradient_(variables, build.zero) {
    Array<Share> shares;
    Array<int> latest(root + 1, -1);
    const auto give = [&](NodeId to, const Term& share) {
      if (to == no_node || !build.graph[to].varies) return;
      shares.push({share, latest[to]});
      latest[to] = shares.size() - 1;
    };
    give(root, Term(build, build.one));
    bool kinks = false;
    for (NodeId id = root; id >= 0; --id) {
      check_limits_at(id);
      if (latest[id] < 0) continue;
      used_[id] = true;
      // Shares are summed in the order of the objective's terms, so a kernel can go term by term.
      Term sum;
      for (int k = latest[id]; k >= 0; k = shares[k].earlier) sum = sum + shares[k].term;
      adjoint_[id] = sum;
      const Node node = build.graph[id];
      if (node.op == Op::variable) {
        if (is_unknown(node)) gradient_[static_cast<int>(node.number)] = sum.to_node(build);
        continue;
      }
      if (node.op == Op::total) {
        for (const Partial& partial : differentiate_total(id).partials)
          give(build.graph.variable(partial.variable), sum * partial.term);
        continue;
      }
      kinks = kinks || node.op == Op::hypot || node.op == Op::abs || node.op == Op::max ||
              node.op == Op::min || node.op == Op::splice;
      const First<Term> local = local_[id] = partials_of<First>(build_, id);
      if (varies(node.a)) give(node.a, sum * local.a);
      if (varies(node.b)) give(node.b, sum * local.b);
      if (varies(node.c)) give(node.c, sum * local.c);
    }
    if (kinks) prefer_forward_mode();
  }

  [[nodiscard]] constexpr const Array<NodeId>& gradient() const { return gradient_; }

  // The Hessian is the sum over the nodes z(a, b) of adjoint(z) · ∂²z/∂a∂b · ∇a ∇bᵀ. It has no
  // entries if it would take more than `budget` products.
  constexpr Skyline hessian(std::int64_t budget) {
    Array<NodeId> curved;
    Array<Second<Term>> curvature;
    Array<NodeId> operands;
    for (NodeId id = 0; id <= root_; ++id) {
      const Node node = build_.graph[id];
      if (!used_[id] || adjoint_[id].is_zero() || !is_curved(node)) continue;
      curved.push(id);
      curvature.push(partials_of<Second>(build_, id));
      operands.push(node.a);
      operands.push(node.b);
    }
    if (!run_forward(operands, budget)) return {};

    Array<int> first_column(variables_, variables_);
    for_each_product(curved, curvature, [&](const Term& /*weight*/, Range u, Range v) {
      budget -= std::int64_t{u.end - u.begin} * (v.end - v.begin) / (u.begin == v.begin ? 2 : 1);
      if (budget < 0) return;
      widen(first_column, u, partials_[v.begin].variable);
      widen(first_column, v, partials_[u.begin].variable);
    });
    Array<Entry> of_totals;
    if (!curve_totals(of_totals, budget)) return {};
    for (const Entry& entry : of_totals) {
      if (entry.column < first_column[entry.row]) first_column[entry.row] = entry.column;
    }
    Skyline matrix;
    for (int i = 0, end = 0; i < variables_; ++i) {
      const int length = first_column[i] < i ? i - first_column[i] + 1 : 1;
      if ((budget -= length) < 0) return {};
      matrix.row_end.push(end += length);
    }

    Array<Term> sums(matrix.row_end.empty() ? 0 : matrix.row_end.back(), {});
    for_each_product(curved, curvature, [&](const Term& weight, Range u, Range v) {
      add_product(sums, matrix.row_end, weight, u, v);
    });
    for (const Entry& entry : of_totals) {
      Term& sum = sums[matrix.row_end[entry.row] - 1 - (entry.row - entry.column)];
      sum = sum + entry.term;
    }
    for (const Term& sum : sums) matrix.entries.push(sum.to_node(build_));
    return matrix;
  }

  // The gradients of some nodes of the objective, one after the other, or nothing past the budget.
  constexpr Array<NodeId> jacobian(const Array<NodeId>& nodes, std::int64_t budget) {
    if (std::int64_t{nodes.size()} * variables_ > budget || !run_forward(nodes, budget)) return {};
    Array<NodeId> rows(nodes.size() * variables_, build_.zero);
    for (int row = 0; row < nodes.size(); ++row) {
      const Range range = forward_[nodes[row]];
      for (int k = range.begin; k < range.end; ++k) {
        rows[row * variables_ + partials_[k].variable] = partials_[k].term.to_node(build_);
      }
    }
    return rows;
  }

  // The same with only the entries that are not zero. Each row has an end, unless the budget is
  // past.
  constexpr SparseRows sparse_jacobian(const Array<NodeId>& nodes, std::int64_t budget) {
    SparseRows rows;
    if (!run_forward(nodes, budget, inner_sums(nodes))) return rows;
    for (const NodeId id : nodes) {
      for (int k = forward_[id].begin; k < forward_[id].end; ++k) {
        rows.columns.push(partials_[k].variable);
        rows.entries.push(partials_[k].term.to_node(build_));
      }
      rows.row_end.push(rows.entries.size());
    }
    return rows;
  }

 private:
  struct Share {
    Term term;
    int earlier = -1;
  };
  struct Partial {
    int variable = 0;
    Term term;
  };
  struct Total {
    NodeId id = no_node;
    Array<Partial> partials;
  };
  struct Entry {
    int row = 0;
    int column = 0;
    Term term;
  };

  constexpr Term total_of(NodeId in_row, NodeId total) {
    return {build_, build_.total(in_row, static_cast<int>(build_.graph[total].number))};
  }

  constexpr const Total& differentiate_total(NodeId id) {
    const Derivatives term(build_, build_.graph[id].a, variables_);
    totals_.push({id, {}});
    for (int i = 0; i < variables_; ++i) {
      if (term.gradient_[i] != build_.zero)
        totals_.back().partials.push({i, total_of(term.gradient_[i], id)});
    }
    return totals_.back();
  }

  // Lists adjoint · Hessian for each total. Returns false past the budget.
  constexpr bool curve_totals(Array<Entry>& entries, std::int64_t budget) {
    for (const Total& total : totals_) {
      const Skyline own = Derivatives(build_, build_.graph[total.id].a, variables_).hessian(budget);
      if (own.entries.empty()) return false;
      for (int i = 0, k = 0; i < variables_; ++i) {
        for (; k < own.row_end[i]; ++k) {
          if (own.entries[k] == build_.zero) continue;
          entries.push({i, i + k + 1 - own.row_end[i],
                        adjoint_[total.id] * total_of(own.entries[k], total.id)});
        }
      }
    }
    return true;
  }

  // The further inputs of a tape are variables of the graph too.
  [[nodiscard]] constexpr bool is_unknown(const Node& variable) const {
    return static_cast<int>(variable.number) < variables_;
  }

  [[nodiscard]] constexpr bool varies(NodeId id) const {
    return id != no_node && build_.graph[id].varies;
  }

  [[nodiscard]] constexpr bool is_curved(const Node& node) const {
    if (node.op == Op::multiply) return varies(node.a) && varies(node.b);
    if (node.op == Op::divide) return varies(node.b);
    return traits(node.op).has_second;
  }

  // At a kink the derivative is a wide interval s. Reverse mode gives |u − v| the derivative s u′ −
  // s v′, in which nothing cancels. Forward mode gives s (u′ − v′), and is taken unless it is much
  // longer.
  constexpr void prefer_forward_mode() {
    if (!run_forward(Array<NodeId>(1, root_), 8 * std::int64_t{root_ + 1})) return;
    gradient_ = Array<NodeId>(variables_, build_.zero);
    for (int k = forward_[root_].begin; k < forward_[root_].end; ++k)
      gradient_[partials_[k].variable] = partials_[k].term.to_node(build_);
  }

  // To keep the gradient of each partial sum would take the square of a sum's length. These are the
  // partial sums of a long one that nothing else needs.
  [[nodiscard]] constexpr Array<bool> inner_sums(const Array<NodeId>& wanted) const {
    constexpr int long_sum = 32;
    Array<int> uses(root_ + 1, 0);
    Array<int> depth(root_ + 1, 0);
    for (const NodeId id : wanted) uses[id] = 2;
    for (NodeId id = 0; id <= root_; ++id) {
      const Node& node = build_.graph[id];
      const bool is_sum = node.op == Op::add || node.op == Op::subtract;
      for (const NodeId operand : {node.a, node.b, node.c}) {
        if (!used_[id] || !varies(operand)) continue;
        uses[operand] += is_sum ? 1 : 2;
        if (is_sum && depth[operand] >= depth[id]) depth[id] = depth[operand] + 1;
      }
    }
    Array<bool> inner(root_ + 1, false);
    for (NodeId id = 0; id <= root_; ++id) inner[id] = uses[id] == 1 && depth[id] > long_sum;
    return inner;
  }

  // The gradient of a sum with inner ones, whose terms are added in pairs.
  constexpr Range partials_of_long_sum(NodeId id, const Array<bool>& inner) {
    struct Signed {
      NodeId id = no_node;
      Term sign;
    };
    const Term one(build_, build_.one);
    Array<Range> terms;
    for (Array<Signed> left(1, {id, one}); !left.empty();) {
      const Signed next = left.pop();
      if (next.id != id && !inner[next.id]) {
        terms.push(combine(next.sign, forward_[next.id], one, {}));
        continue;
      }
      const Node node = build_.graph[next.id];
      left.push({node.a, next.sign * local_[next.id].a});
      left.push({node.b, next.sign * local_[next.id].b});
    }
    for (int k = 0; k + 1 < terms.size(); k += 2)
      terms.push(combine(one, terms[k], one, terms[k + 1]));
    return terms.back();
  }

  // Marks the nodes that vary, of these and of all below them outside the loops.
  [[nodiscard]] constexpr Array<bool> varying_below(const Array<NodeId>& wanted) const {
    Array<bool> needed(root_ + 1, false);
    for (const NodeId id : wanted) {
      if (varies(id)) needed[id] = true;
    }
    for (NodeId id = root_; id >= 0; --id) {
      const Node& node = build_.graph[id];
      if (!needed[id] || node.op == Op::total) continue;
      for (const NodeId operand : {node.a, node.b, node.c}) {
        if (varies(operand)) needed[operand] = true;
      }
    }
    return needed;
  }

  // Forward mode: the sparse gradients of the wanted nodes and of all below them.
  constexpr bool run_forward(const Array<NodeId>& wanted, std::int64_t budget) {
    const Array<bool> none;
    return run_forward(wanted, budget, none);
  }

  // The same, but for the `inner` sums.
  constexpr bool run_forward(const Array<NodeId>& wanted, std::int64_t budget,
                             const Array<bool>& inner) {
    const auto is_inner = [&](NodeId id) { return !inner.empty() && id != no_node && inner[id]; };
    const Array<bool> needed = varying_below(wanted);
    forward_ = Array<Range>(root_ + 1, {});
    partials_.truncate(0);
    for (NodeId id = 0; id <= root_ && partials_.size() <= budget; ++id) {
      if (!needed[id] || is_inner(id)) continue;
      const Node node = build_.graph[id];
      if (is_inner(node.a) || is_inner(node.b)) {
        forward_[id] = partials_of_long_sum(id, inner);
        continue;
      }
      if (node.op == Op::variable) {
        if (!is_unknown(node)) continue;
        partials_.push({static_cast<int>(node.number), Term(build_, build_.one)});
        forward_[id] = {partials_.size() - 1, partials_.size()};
        continue;
      }
      if (node.op == Op::total) {
        forward_[id] = partials_of_total(id);
        continue;
      }
      if (node.op == Op::splice) {
        forward_[id] = choose(node.a, range_of(node.b), range_of(node.c));
        continue;
      }
      const First<Term>& local = local_[id];
      forward_[id] = combine(local.a, range_of(node.a), local.b, range_of(node.b));
      if (varies(node.c))
        forward_[id] = combine(Term(build_, build_.one), forward_[id], local.c, forward_[node.c]);
    }
    return partials_.size() <= budget;
  }

  constexpr Range partials_of_total(NodeId id) {
    const int begin = partials_.size();
    for (const Total& total : totals_) {
      if (total.id != id) continue;
      for (const Partial& partial : total.partials) partials_.push(partial);
    }
    return {begin, partials_.size()};
  }

  [[nodiscard]] constexpr Range range_of(NodeId id) const {
    return id == no_node ? Range() : forward_[id];
  }

  // s · u + t · v.
  constexpr Range combine(const Term& s, Range u, const Term& t, Range v) {
    const int begin = partials_.size();
    while (u.begin < u.end || v.begin < v.end) {
      const int i = u.begin < u.end ? partials_[u.begin].variable : variables_;
      const int j = v.begin < v.end ? partials_[v.begin].variable : variables_;
      Term sum = i <= j ? s * partials_[u.begin++].term : Term();
      if (j <= i) sum = sum + t * partials_[v.begin++].term;
      if (!sum.is_zero()) partials_.push({i < j ? i : j, sum});
    }
    return {begin, partials_.size()};
  }

  // u where the condition is at most 0, and else v. On a box with both sides that is their hull,
  // where a sum of the two with weights from 0 to 1 would reach from 0 to u + v.
  constexpr Range choose(NodeId condition, Range u, Range v) {
    const int begin = partials_.size();
    while (u.begin < u.end || v.begin < v.end) {
      const int i = u.begin < u.end ? partials_[u.begin].variable : variables_;
      const int j = v.begin < v.end ? partials_[v.begin].variable : variables_;
      const NodeId first = i <= j ? partials_[u.begin++].term.to_node(build_) : build_.zero;
      const NodeId second = j <= i ? partials_[v.begin++].term.to_node(build_) : build_.zero;
      const NodeId either =
          first == second ? first : build_.apply(Op::chi, condition, first, second);
      partials_.push({i < j ? i : j, Term(build_, either)});
    }
    return {begin, partials_.size()};
  }

  constexpr void widen(Array<int>& first_column, Range rows, int column) {
    for (int k = rows.begin; k < rows.end; ++k) {
      int& first = first_column[partials_[k].variable];
      if (column < first) first = column;
    }
  }

  constexpr void add_product(Array<Term>& sums, const Array<int>& row_end, const Term& weight,
                             Range u, Range v) {
    const bool square = u.begin == v.begin;
    for (int k = u.begin; k < u.end; ++k) {
      const int i = partials_[k].variable;
      const Term row = weight * partials_[k].term;
      for (int l = square ? k : v.begin; l < v.end; ++l) {
        const int j = partials_[l].variable;
        Term product = k == l ? weight * partials_[k].term.power(2) : row * partials_[l].term;
        if (i == j && !square) product = 2 * product;
        Term& sum = sums[i < j ? row_end[j] - 1 - (j - i) : row_end[i] - 1 - (i - j)];
        sum = sum + product;
      }
    }
  }

  Simplifier& build_;
  NodeId root_;
  int variables_;
  Array<First<Term>> local_;
  Array<Term> adjoint_;
  Array<bool> used_;
  Array<NodeId> gradient_;
  Array<Range> forward_;
  Array<Partial> partials_;
  Array<Total> totals_;
};

}  // namespace kiteopt::detail
