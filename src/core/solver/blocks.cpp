#include "kiteopt/solver/system/blocks.hpp"

#include <algorithm>

namespace kiteopt::detail {
namespace {

// Gives each variable an equation of its own, along augmenting paths that are found breadth first.
// Empty if that is not possible.
std::vector<int> match_equations(const FunctionTable& table) {
  const int n = table.variables();
  std::vector<int> equation_of(n, -1);
  // For each variable: the equation in whose search it was last reached, and from which variable.
  std::vector<int> reached_in(n, -1);
  std::vector<int> reached_from(n, -1);
  std::vector<int> queue;
  for (int j = 1; j < table.count(); ++j) {
    if (table.kind(j) != Op::if_zero) continue;
    queue.assign(1, -1);
    int unmatched = -1;
    for (std::size_t next = 0; next < queue.size() && unmatched < 0; ++next) {
      const int equation = queue[next] < 0 ? j : equation_of[queue[next]];
      for (int e = table.begin(equation); e < table.end(equation) && unmatched < 0; ++e) {
        const int i = table.variable_of(e);
        if (reached_in[i] == j) continue;
        reached_in[i] = j;
        reached_from[i] = queue[next];
        queue.push_back(i);
        unmatched = equation_of[i] < 0 ? i : -1;
      }
    }
    for (int i = unmatched; i >= 0; i = reached_from[i])
      equation_of[i] = reached_from[i] < 0 ? j : equation_of[reached_from[i]];
  }
  return std::ranges::count(equation_of, -1) == 0 ? equation_of : std::vector<int>();
}

// Tarjan's algorithm (1972), on the graph that leads from a variable to those of its equation.
class StrongComponents {
 public:
  StrongComponents(const FunctionTable& table, const std::vector<int>& equation_of)
      : table_(table), equation_of_(equation_of), lowest_(equation_of.size(), unseen) {
    for (int i = 0; i < std::ssize(equation_of); ++i) {
      if (lowest_[i] == unseen) search_from(i);
    }
  }

  std::vector<std::vector<int>> components;

 private:
  static constexpr int unseen = -1;
  static constexpr int finished = 1 << 30;

  // A variable on the path, with its place in `open_` and the next entry of its equation.
  struct Visit {
    int variable, place, entry;
  };

  void enter(int i) {
    lowest_[i] = static_cast<int>(open_.size());
    path_.push_back({i, lowest_[i], table_.begin(equation_of_[i])});
    open_.push_back(i);
  }

  void search_from(int start) {
    for (enter(start); !path_.empty();) {
      const auto [i, place, entry] = path_.back();
      if (entry < table_.end(equation_of_[i])) {
        const int other = table_.variable_of(entry);
        if (lowest_[other] == unseen) {
          enter(other);
        } else {
          lowest_[i] = std::min(lowest_[i], lowest_[other]);
          ++path_.back().entry;
        }
        continue;
      }
      path_.pop_back();
      if (lowest_[i] < place) continue;
      for (const int member : components.emplace_back(open_.begin() + place, open_.end()))
        lowest_[member] = finished;
      open_.resize(place);
    }
  }

  const FunctionTable& table_;
  const std::vector<int>& equation_of_;
  // The lowest place in `open_` that a variable is known to lead to.
  std::vector<int> lowest_;
  std::vector<int> open_;
  std::vector<Visit> path_;
};

}  // namespace

std::vector<std::vector<int>> triangular_blocks(const FunctionTable& table) {
  const std::vector<int> equation_of = match_equations(table);
  std::vector<std::vector<int>> blocks = StrongComponents(table, equation_of).components;
  if (blocks.size() == 1) blocks.clear();
  return blocks;
}

}  // namespace kiteopt::detail
