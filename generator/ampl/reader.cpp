#include "ampl/reader.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "ampl/constraints.hpp"
#include "ampl/expressions.hpp"
#include "builder/builder.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail::ampl {
namespace {

// A constraint or the objective is the sum of its two parts.
struct Row {
  NodeId nonlinear = no_node;
  NodeId linear = no_node;
};

template <class T>
void reserve_within_limits(std::vector<T>& list, std::ptrdiff_t count) {
  const auto size = static_cast<std::size_t>(count);
  if (count >= checked_length) check_limits(size * sizeof(T));
  list.reserve(size);
}

class Reader {
 public:
  Reader(Scanner& in, Header& header, Problem& problem)
      : in_(in),
        header_(header),
        problem_(problem),
        graph_(problem.model.graph),
        expressions_(in, graph_, header.variables, header.defined_variables),
        rows_(header.constraints + header.objectives) {}

  void read_segments() {
    while (!in_.is_at_end()) read_segment(in_.letter());
    const auto require = [this](bool present, const std::string& part) {
      if (!present) in_.fail("the file is cut off: it lacks " + part);
    };
    for (int j = 0; j < std::ssize(rows_); ++j) {
      require(rows_[j].nonlinear != no_node,
              j < header_.constraints ? "segment C" + std::to_string(j) : "the objective");
    }
    require(std::ssize(ranges_) == header_.constraints, "the right-hand sides (segment r)");
    require(std::ssize(sides_) == header_.variables, "the variables' bounds (segment b)");
    require(constraint_terms_ == header_.constraint_terms, "linear terms (segments J)");
    require(objective_terms_ == header_.objective_terms, "linear terms (segment G)");
  }

  // The description has the variables' names, and there is one for each row.
  void build(const std::vector<std::string>& row_names) {
    Constraints constraints(header_, problem_, expressions_);
    for (int i = 0; i < header_.variables; ++i) {
      if (header_.kinds[i] == Kind::binary)
        sides_[i] = {std::max(sides_[i].lower, 0.0), std::min(sides_[i].upper, 1.0)};
    }
    for (int j = 0; j < header_.constraints; ++j) {
      if (const auto paired = complements_.find(j); paired != complements_.end()) {
        const auto [i, which] = paired->second;
        const Ends ends{which % 2 == 1 ? sides_[i].lower : -infinity,
                        which >= 2 ? sides_[i].upper : infinity};
        constraints.add_complementarity(j, sum_of(rows_[j]), i, ends, row_names[j]);
      } else {
        constraints.add_row(j, sum_of(rows_[j]), ranges_[j], row_names[j]);
      }
    }
    std::vector<Bounds> sides;
    reserve_within_limits(sides, header_.variables);
    for (int i = 0; i < header_.variables; ++i) {
      check_limits_at(i);
      sides.push_back(constraints.add_variable(i, sides_[i]));
    }
    for (const OrderedSet& set : ordered_sets(set_numbers_, set_weights_))
      constraints.add_set(set, sides_);
    sides.insert(sides.end(), constraints.binaries(), {0.0, 1.0});
    sides_ = std::vector<Ends>();
    Box box(std::move(sides));
    for (std::size_t i = 0; i < problem_.description.start.size(); ++i) {
      const Bounds& side = std::as_const(box)[i];
      problem_.description.start[i] =
          std::clamp(problem_.description.start[i], side.lower.lower(), side.upper.upper());
    }
    Model& model = problem_.model;
    const NodeId objective = header_.objectives == 0 ? graph_.constant(0) : sum_of(rows_.back());
    assemble(model, objective, constraints.conditions());
    model.root = complete_powers(graph_, model.root, box);
    problem_.box = std::move(box);
  }

 private:
  void read_segment(char letter) {
    switch (letter) {
      case 'C': return read_nonlinear(rows_[in_.index(header_.constraints, "a constraint")]);
      case 'O':
        in_.index(header_.objectives, "an objective");
        problem_.model.maximize = in_.index(2, "the sense of the objective") == 1;
        return read_nonlinear(rows_.back());
      case 'J':
        return read_linear(rows_[in_.index(header_.constraints, "a constraint")], constraint_terms_,
                           header_.constraint_terms);
      case 'G':
        in_.index(header_.objectives, "an objective");
        return read_linear(rows_.back(), objective_terms_, header_.objective_terms);
      case 'V': return read_definition();
      case 'r': return read_ranges(ranges_, header_.constraints);
      case 'b': return read_ranges(sides_, header_.variables);
      case 'x': return read_start();
      case 'd': return skip_values(in_.index(header_.constraints + 1, "a count"), true);
      case 'k':
      case 'K': return skip_column_counts();
      case 'S': return read_suffix();
      case 'F': in_.fail("imported functions are not supported");
      case 'L': in_.fail("logical constraints are not supported");
      default: in_.fail("no segment begins with " + io::quote({&letter, 1}));
    }
  }

  void refuse_repeat(bool repeated) const {
    if (repeated) in_.fail("the file has this segment twice");
  }

  void read_nonlinear(Row& row) {
    refuse_repeat(row.nonlinear != no_node);
    in_.end_line();
    row.nonlinear = expressions_.read();
  }

  void read_linear(Row& row, int& so_far, int declared) {
    refuse_repeat(row.linear != no_node);
    const int terms = in_.index(std::int64_t{declared} - so_far + 1, "the count of terms");
    in_.end_line();
    so_far += terms;
    row.linear = expressions_.read_linear(terms);
  }

  void read_definition() {
    const int all = header_.variables + header_.defined_variables;
    const int index = in_.index(all, "the number of a variable");
    const int terms = in_.index(all + 1, "the count of terms");
    in_.integer();
    in_.end_line();
    const NodeId linear = expressions_.read_linear(terms);
    expressions_.define(index, expressions_.add(expressions_.read(), linear));
  }

  void read_ranges(std::vector<Ends>& ranges, int count) {
    refuse_repeat(!ranges.empty());
    in_.end_line();
    reserve_within_limits(ranges, count);
    for (; count > 0; --count) {
      const char kind = in_.letter();
      if (kind < '0' || kind > (&ranges == &ranges_ ? '5' : '4'))
        in_.fail("expected a kind of bound, not " + io::quote({&kind, 1}));
      if (kind == '5') read_complement();
      Ends& range = ranges.emplace_back();
      if (kind == '0' || kind == '2' || kind == '4') range.lower = in_.real();
      if (kind == '0' || kind == '1') range.upper = in_.real();
      if (kind == '4') range.upper = range.lower;
      if (range.lower == infinity || range.upper == -infinity)
        in_.fail("no number is within this bound");
      in_.end_line();
    }
  }

  // Which bounds of the variable take part, 1 for the lower and 2 for the upper, and its number.
  void read_complement() {
    const int which = in_.index(4, "the kind of a complementarity");
    const int number = in_.index(header_.variables + 1, "the number of a variable");
    if (number == 0) in_.fail("the variable of a complementarity is counted from 1");
    complements_[static_cast<int>(ranges_.size())] = {number - 1, which};
  }

  void read_start() {
    int count = in_.index(header_.variables + 1, "a count");
    in_.end_line();
    if (count > 0) problem_.description.start.resize(header_.variables);
    for (; count > 0; --count) {
      const int i = in_.index(header_.variables, "the number of a variable");
      problem_.description.start[i] = std::clamp(in_.real(), -largest, largest);
      in_.end_line();
    }
  }

  void skip_values(int count, bool real) {
    for (in_.end_line(); count > 0; --count, in_.end_line()) {
      in_.integer();
      if (real) {
        in_.real();
      } else {
        in_.integer();
      }
    }
  }

  void skip_column_counts() {
    int count = in_.index(header_.variables + 1, "a count");
    for (in_.end_line(); count > 0; --count, in_.end_line()) in_.integer();
  }

  // Other suffixes are hints, which do not change the problem.
  void read_suffix() {
    const int kind = in_.index(8, "the kind of a suffix");
    const int count = in_.index(most_variables + 1, "a count");
    const std::string name = in_.word();
    if (name == "sos" || name == "sosref")
      in_.fail("special ordered sets by the suffix " + io::quote(name) +
               " are not supported; those by 'sosno' and 'ref' are");
    if ((name != "sosno" && name != "ref") || kind % 4 != 0) return skip_values(count, kind >= 4);
    std::map<int, double>& values = name == "ref" ? set_weights_ : set_numbers_;
    refuse_repeat(!values.empty());
    in_.end_line();
    for (int k = 0; k < count; ++k, in_.end_line()) {
      const int i = in_.index(header_.variables, "the number of a variable");
      values[i] = kind >= 4 ? in_.real() : static_cast<double>(in_.integer());
    }
  }

  NodeId sum_of(Row row) {
    return row.linear == no_node ? row.nonlinear : expressions_.add(row.nonlinear, row.linear);
  }

  Scanner& in_;
  Header& header_;
  Problem& problem_;
  Graph& graph_;
  Expressions expressions_;
  // The objective is the last.
  std::vector<Row> rows_;
  std::vector<Ends> ranges_;
  std::vector<Ends> sides_;
  int constraint_terms_ = 0;
  int objective_terms_ = 0;
  // The variable and the bounds of each row that is a complementarity, and two suffixes of the
  // variables.
  std::map<int, std::pair<int, int>> complements_;
  std::map<int, double> set_numbers_;
  std::map<int, double> set_weights_;
};

// In a Description, "x[3]" would be a vector of three.
std::vector<std::string> lines_beside(std::filesystem::path path, const char* extension) {
  std::vector<std::string> names;
  std::error_code unreadable;
  if (!std::filesystem::is_regular_file(path.replace_extension(extension), unreadable))
    return names;
  std::string whole = io::read_source(path).text;
  reserve_within_limits(names, std::ranges::count(whole, '\n') + 1);
  std::istringstream text(std::move(whole));
  for (std::string line; std::getline(text >> std::ws, line);) {
    check_limits_now_and_then();
    line.erase(line.find_last_not_of(" \t") + 1);
    std::ranges::replace(line, '[', '(');
    std::ranges::replace(line, ']', ')');
    names.push_back(io::printable(line));
  }
  return names;
}

// Returns whether the names were those of this problem, or absent.
bool complete(std::vector<std::string>& names, int count, int spare, char letter) {
  const bool fit = std::ssize(names) >= count && std::ssize(names) <= count + spare;
  if (fit) return true;
  const bool absent = names.empty();
  names.clear();
  reserve_within_limits(names, count);
  for (int k = 0; k < count; ++k) names.push_back(letter + std::to_string(k));
  return absent;
}

}  // namespace

bool is_nl_file(std::string_view path, std::string_view bytes) {
  const bool begins_so = bytes.size() > 2 && (bytes[0] == 'g' || bytes[0] == 'b') &&
                         io::is_digit(bytes[1]) && bytes[2] == ' ';
  return begins_so || io::lower_case(path).ends_with(".nl");
}

Names read_names(const std::string& path) {
  return {lines_beside(path, ".col"), lines_beside(path, ".row")};
}

Header read_header_of(const std::string& path) {
  // Ten lines of numbers and short comments.
  constexpr std::size_t longest_header = 1U << 16U;
  // What was taken from a pipe is gone, and waiting for more would ignore the limit.
  if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown))
    throw std::runtime_error("kiteopt: a limit was reached while reading " + io::quote(path));
  Scanner in(path, io::read_bytes(path, longest_header));
  return read_header(in);
}

Header read_file(const std::string& name, std::string bytes, Names names, Problem& problem,
                 std::vector<std::string>& warnings) {
  const auto warn = [&](const std::string& what) {
    warnings.push_back(io::printable(name) + ": warning: " + what);
  };
  Scanner in(name, std::move(bytes));
  Header header = read_header(in);
  Reader reader(in, header, problem);
  reader.read_segments();
  if (in.ends_in_a_number())
    warn("the last line has no end; if the file is cut off, so is its last number");
  if (!complete(names.variables, header.variables, 0, 'v'))
    warn("the .col file has another count of names, and is not used");
  if (!complete(names.rows, header.constraints, header.objectives, 'C'))
    warn("the .row file has another count of names, and is not used");
  problem.description.variables = std::move(names.variables);
  try {
    reader.build(names.rows);
  } catch (...) {  // A report of a limit is not to have names without their variables.
    problem.description.variables.clear();
    throw;
  }
  return header;
}

}  // namespace kiteopt::detail::ampl
