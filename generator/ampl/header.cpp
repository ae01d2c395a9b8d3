#include "ampl/header.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <string>

namespace kiteopt::detail::ampl {
namespace {

// Writers leave out the later counts of a line, which are then 0.
std::vector<std::int64_t> counts(Scanner& in, std::size_t least) {
  constexpr std::size_t most = 8;
  std::vector<std::int64_t> line;
  while (line.size() < least || (line.size() < most && !in.is_at_end_of_line()))
    line.push_back(in.index(std::numeric_limits<int>::max(), "a count"));
  in.end_line();
  line.resize(most);
  return line;
}

int within(const Scanner& in, std::int64_t count, int limit, const char* things) {
  if (count > limit)
    in.fail("the problem has more than the limit of " + std::to_string(limit) + ' ' + things);
  return static_cast<int>(count);
}

void refuse_any(const Scanner& in, std::int64_t count, const std::string& things) {
  if (count > 0) in.fail(things + " are not supported");
}

// Only its place tells that a variable is an integer. The nonlinear ones come first: those of both
// the constraints and the objective, those of the constraints alone, and those of the objective.
std::vector<Kind> kinds_of(const Scanner& in, std::int64_t variables,
                           const std::vector<std::int64_t>& nonlinear,
                           const std::vector<std::int64_t>& discrete) {
  std::vector<Kind> kinds(static_cast<std::size_t>(variables), Kind::real);
  std::int64_t begin = 0;
  const auto end_group = [&](std::int64_t end, std::int64_t count, Kind kind) {
    if (end > variables || end - count < begin)
      in.fail("the counts of nonlinear and integer variables do not fit together");
    std::fill_n(kinds.begin() + (end - count), count, kind);
    begin = end;
  };
  end_group(nonlinear[2], discrete[2], Kind::integer);
  end_group(nonlinear[0], discrete[3], Kind::integer);
  end_group(std::max(nonlinear[0], nonlinear[1]), discrete[4], Kind::integer);
  end_group(variables - discrete[1], discrete[0], Kind::binary);
  end_group(variables, discrete[1], Kind::integer);
  return kinds;
}

}  // namespace

Header read_header(Scanner& in) {
  Header header;
  const char form = in.letter();
  if (form == 'z' || form == 'h') in.fail(".nl files with short opcodes are not supported");
  if (form != 'g' && form != 'b') in.fail("this is no .nl file, which begins with 'g' or 'b'");
  header.options.resize(in.is_at_end_of_line() ? 0 : in.index(10, "the count of options"));
  for (int& option : header.options) option = static_cast<int>(in.integer());
  if (header.has_bound_tolerance()) header.bound_tolerance = in.real();
  while (!in.is_at_end_of_line()) in.word();
  in.end_line();

  const std::vector<std::int64_t> sizes = counts(in, 3);
  header.variables = within(in, sizes[0], most_variables, "variables");
  header.constraints = within(in, sizes[1], most_constraints, "constraints");
  header.objectives = static_cast<int>(sizes[2]);
  refuse_any(in, sizes[2] - 1, "several objectives");
  refuse_any(in, sizes[5], "logical constraints");
  counts(in, 2);
  counts(in, 2);
  const std::vector<std::int64_t> nonlinear = counts(in, 3);
  const std::vector<std::int64_t> machine = counts(in, 2);
  refuse_any(in, machine[1], "imported functions");
  if (form == 'b' && machine[2] > 2) in.fail("binary numbers other than IEEE's are not supported");
  header.kinds = kinds_of(in, header.variables, nonlinear, counts(in, 5));
  const std::vector<std::int64_t> terms = counts(in, 2);
  header.constraint_terms = static_cast<int>(terms[0]);
  header.objective_terms = static_cast<int>(terms[1]);
  counts(in, 2);
  const std::vector<std::int64_t> defined = counts(in, 5);
  header.defined_variables = within(in, std::reduce(defined.begin(), defined.begin() + 5),
                                    most_variables, "defined variables");
  if (form == 'b') in.turn_binary(machine[2] == 2);
  return header;
}

}  // namespace kiteopt::detail::ampl
