// The problem as a certificate states it: the model as it was written, with its data filled in, in
// the operations of the format. docs/certificates.md specifies those.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "algebra/sparse/lines.hpp"
#include "core/certificate_file.hpp"
#include "core/solver/ranges.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::certificate {

// Those of the checker, or less.
inline constexpr int most_nodes = 1'000'000;
inline constexpr std::size_t most_waiting_ranges = 4'000'000;
inline constexpr int most_equations = 1000;

struct Term {
  Op op = Op::constant;
  int arity = 0;
  // Those past the arity repeat the first.
  std::array<int, 3> operands{};
  int exponent = 0;
  // Holds its value if it does not vary.
  Range constant = entire<double>();
  std::array<bool, 3> operand_varies{};
  bool varies = false;
  // Whether it is a sum of its varying operands, each times a constant.
  bool is_linear = false;
  // Whether a nonlinear operation depends on it.
  bool is_inner = false;
  bool is_integer = false;

  [[nodiscard]] bool is_nonlinear() const { return varies && arity > 0 && !is_linear; }
};

// Bounds on a node. Each is known as an enclosure, which may be infinite.
struct Restriction {
  int node;
  // One holds all values that may be allowed, and the other only those that surely are.
  Range outer, inner;
};

// A node as a sum of variables and nonlinear nodes. It guides the search, and proves nothing.
struct LinearEstimate {
  std::vector<algebra::SparseEntry> terms;
  double constant = 0;
};

struct Statement {
  // The variables come first, and operands before their users.
  std::vector<Term> nodes;
  // One for each variable.
  std::vector<Restriction> box;
  std::vector<Restriction> constraints;
  // A node, or −1.
  int objective = -1;
  // 1 to minimize, and −1 to maximize.
  double sense = 1;

  [[nodiscard]] int size() const { return static_cast<int>(nodes.size()); }
  [[nodiscard]] int variables() const { return static_cast<int>(box.size()); }
  // For a linear node: x times the constant that multiplies operand i.
  [[nodiscard]] Range times_factor(const Term& node, int i, Range x) const {
    switch (node.op) {
      case Op::negate: return -x;
      case Op::subtract: return i == 0 ? x : -x;
      case Op::multiply: return x * nodes[node.operands[1 - i]].constant;
      case Op::divide: return x / nodes[node.operands[1]].constant;
      default: return x;
    }
  }
  [[nodiscard]] LinearEstimate linear_estimate(int node) const;
};

// Throws Unwritable if the format cannot express the problem.
Statement statement_of(const PreparedModel& prepared, const SearchInput& input);

}  // namespace kiteopt::detail::certificate
