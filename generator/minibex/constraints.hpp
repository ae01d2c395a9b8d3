// Turns the constraints of a file into conditions on nodes, one for each entry and each turn of a
// loop.
#pragma once

#include <string>

#include "kiteopt/graph/conditions.hpp"
#include "minibex/evaluator.hpp"

namespace kiteopt::detail::minibex {

class ConstraintReader {
 public:
  // It adds a name for each condition to the file's description.
  ConstraintReader(const io::Source& source, File& file, Scalars& scalars, Matrices& matrices,
                   Evaluator& evaluator)
      : source_(&source),
        file_(&file),
        scalars_(&scalars),
        matrices_(&matrices),
        evaluator_(&evaluator) {}

  Array<Condition> read();

 private:
  void take(const Term& term);
  void take_loop(const Term& term);
  void take_entry(const Term& term, NodeId left, NodeId right, const std::string& name);
  void add(Op kind, NodeId node, std::string name);

  const io::Source* source_;
  File* file_;
  Scalars* scalars_;
  Matrices* matrices_;
  Evaluator* evaluator_;
  // The counters of the loops around, as in ", i = 2".
  std::string counters_;
  Array<Condition> conditions_;
};

}  // namespace kiteopt::detail::minibex
