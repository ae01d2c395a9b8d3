#include "check.hpp"

#include <new>

#include "region.hpp"

namespace checker {
namespace {

// The two parts cover the region, wherever the place is. The lower one comes first.
void split(Reader& reader, std::vector<Region>& open) {
  const int variable = reader.index(open.back().problem().box.size());
  const Range place = reader.witness();
  require(open.size() < most_open_boxes, "more than 100,000 boxes wait for their proofs");
  Region lower = open.back();
  open.back().narrow(variable, place.or_more());
  lower.narrow(variable, place.or_less());
  open.push_back(std::move(lower));
}

// The regions in `open` cover all that is not yet refuted. Each step acts on the last.
void refute_all(Reader& reader, const Problem& problem, std::string& step) {
  std::vector<Region> open{Region(problem)};
  while (!open.empty()) {
    step = "the proof";
    const std::string name = reader.word();
    step = "step '" + name.substr(0, 40) + "'";
    if (name == "split") {
      split(reader, open);
    } else if (name == "propagate") {
      open.back().propagate();
    } else if (name == "face") {
      check_face(reader, open.back());
    } else if (name == "sum") {
      check_sum(reader, open.back());
    } else {
      require(name != "end", "some boxes have no proof");
      require(name == "done", "there is no such step");
      require(open.back().is_refuted(), "the steps before it have not refuted the box");
      open.pop_back();
    }
  }
}

}  // namespace

Verdict check(std::streambuf& input) {
  Reader reader(input);
  std::string step = "the problem";
  const auto refused = [&](const std::string& why) {
    return Verdict{false,
                   "line " + std::to_string(reader.line()) + ", " + step + ": " + why + "\n"};
  };
  try {
    const Problem problem = read_problem(reader);
    if (problem.optimum) {
      step = "step 'point'";
      reader.expect("point");
      check_point(reader, problem);
    }
    refute_all(reader, problem, step);
    step = "the end";
    reader.expect("end");
    require(reader.is_at_end(), "there is text after it");
    return {true, statement_of(problem)};
  } catch (const std::bad_alloc&) {
    return refused("out of memory");
  } catch (const std::runtime_error& refusal) {
    return refused(refusal.what());
  }
}

}  // namespace checker
