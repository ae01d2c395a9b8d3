// The bounds, rows, complementarities and special ordered sets of a .nl file, as a model's box and
// constraints. The last two are disjunctions, and get binary variables after those of the file.
#pragma once

#include <string>
#include <vector>

#include "ampl/expressions.hpp"
#include "ampl/header.hpp"
#include "ampl/ordered_sets.hpp"
#include "kiteopt/graph/conditions.hpp"
#include "problem.hpp"

namespace kiteopt::detail::ampl {

struct Ends {
  double lower = -infinity;
  double upper = infinity;
};

class Constraints {
 public:
  // It adds to the header's origins, and to the description, whose variables have their names.
  Constraints(Header& header, Problem& problem, Expressions& expressions)
      : header_(header),
        description_(problem.description),
        graph_(problem.model.graph),
        expressions_(expressions) {}

  void add_row(int row, NodeId body, Ends ends, const std::string& name);
  // The body may be positive only where the variable is at its lower bound, and negative only at
  // its upper.
  void add_complementarity(int row, NodeId body, int variable, Ends ends, const std::string& name);
  // Returns the side of the box.
  Bounds add_variable(int variable, Ends ends);
  void add_set(const OrderedSet& set, const std::vector<Ends>& sides);

  [[nodiscard]] const Array<Condition>& conditions() const { return conditions_; }
  [[nodiscard]] int binaries() const { return binaries_; }

 private:
  void add(Op kind, NodeId node, std::string name, Header::Origin origin = {});
  NodeId new_binary(const std::string& name, bool is_set_at_start);
  [[nodiscard]] double start_of(int variable) const;
  NodeId minus(NodeId a, double b) {
    return graph_.apply(Op::subtract, a, expressions_.constant(b));
  }

  Header& header_;
  Description& description_;
  Graph& graph_;
  Expressions& expressions_;
  Array<Condition> conditions_;
  int binaries_ = 0;
  int sets_ = 0;
};

}  // namespace kiteopt::detail::ampl
