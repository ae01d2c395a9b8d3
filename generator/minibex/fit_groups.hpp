// An unknown with a column in brackets, as in top[state], is one unknown for each label of that
// column.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "minibex/words.hpp"

namespace kiteopt::detail::minibex {

class Groups {
 public:
  // Finds each such use in the words, and blanks out its brackets. Throws std::invalid_argument.
  Groups(const std::vector<Mention>& unknowns, std::vector<io::Source>& words);

  [[nodiscard]] const std::vector<Mention>& columns() const { return columns_; }

  // Gives the problem a variable for each label in the place of such an unknown.
  void expand(Problem& problem, const std::vector<std::vector<std::string>>& labels);

  // Tells the reader the unknowns' names. `first_column` is the variable that has the number of a
  // row's label in the first of the columns.
  void declare(WordReader& reader, int first_column);

  // A constraint on such unknowns holds in each group. This gives its copies in the target, whose
  // variables are the unknowns alone. It fails at the word if they would need a row.
  std::vector<NodeId> in_each_group(const Graph& graph, NodeId node, const io::Source& word,
                                    Graph& target) const;

 private:
  struct Unknown {
    std::string name;
    // Among `columns_`.
    std::optional<std::size_t> column{};
    bool is_used = false;
    int first_variable = 0;
    int variables = 1;
    // What its name stands for.
    NodeId node = no_node;
  };

  void note_use(Unknown& unknown, const Mention& use, const std::optional<Mention>& column);

  std::vector<Unknown> unknowns_;
  std::vector<Mention> columns_;
  int variables_ = 0;
};

}  // namespace kiteopt::detail::minibex
