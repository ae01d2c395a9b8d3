// A linear program in the variables and the nonlinear nodes, whose rows are those that a
// certificate can name. Its dual values are the weights of the step `sum`.
#pragma once

#include <span>
#include <vector>

#include "algebra/lp/simplex.hpp"
#include "certificate/sum.hpp"

namespace kiteopt::detail::certificate {

class Relaxation {
 public:
  // Its tableau is dense.
  static constexpr int most_columns = 1500;

  // Both must outlive it.
  Relaxation(const Statement& statement, std::span<const Restriction> conditions);
  [[nodiscard]] bool is_usable() const { return !estimates_.empty(); }
  // With many operations for each variable, as in a fit, an expansion in the variables is cheaper.
  [[nodiscard]] bool is_compact() const {
    return std::ssize(nonlinear_) <= (conditions_.size() > 1 ? 20 : 4) * statement_.variables();
  }

  // Minimizes the objective, with rounds of tangents at the solution. Returns the sum that shows
  // its bound, or that the rows seem to leave no point. All below refer to the latest call.
  Sum solve(const Region& region);
  [[nodiscard]] bool is_feasible() const { return is_feasible_; }

  // The value of a variable, or of an operand of a nonlinear node, at the solution.
  [[nodiscard]] double value(int k) const;
  // For each node, how much its distance from its operation's value costs the bound.
  [[nodiscard]] std::vector<double> violations() const;

  // The sum that shows how far a variable can go, or an empty one if it can go about to its bound.
  // This leaves the solution.
  Sum tighten(int variable, bool up);

 private:
  // The LP's variable is (node − origin) / unit. A narrow node has none.
  struct Column {
    int index = -1;
    double origin = 0;
    double unit = 0;
    Range range{};
  };
  struct Row {
    Relation relation;
    // The LP has it divided by this.
    double size;
  };

  void set_columns(const Region& region);
  Row scaled(const Relation& relation, algebra::Simplex::Bounds& bounds);
  void add_row(const std::optional<Relation>& relation);
  [[nodiscard]] bool is_narrowed(const Region& region, int k) const;
  void add_envelope(const Region& region, int k);
  bool add_tangents(const Region& region);
  void start(const Region& region);
  Sum sum_of(int line);
  [[nodiscard]] Operands point_of(const Term& node) const;

  const Statement& statement_;
  std::span<const Restriction> conditions_;
  // One for each node, but set only for those that a row may have.
  std::vector<LinearEstimate> estimates_;
  std::vector<int> nonlinear_;
  // The operands of nonlinear nodes that are linear in several columns.
  std::vector<int> inner_sums_;
  std::vector<Column> columns_;
  int size_ = 0;
  std::vector<Row> rows_;
  std::optional<Row> objective_;
  algebra::Simplex simplex_;
  bool is_feasible_ = false;
  bool is_tightening_ = false;
  // For each node, the size of the weights of its rows in the latest bound.
  std::vector<double> weights_;
  std::vector<algebra::SparseEntry> entries_;
  // For each of the LP's variables, its place in `entries_`, or −1.
  std::vector<int> slots_;
};

}  // namespace kiteopt::detail::certificate
