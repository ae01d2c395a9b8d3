#include "claims/counterexample.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "claims/evaluation.hpp"
#include "claims/simple_numbers.hpp"

namespace kiteopt::detail::claims {
namespace {

// What a node's value has to be at a counterexample.
struct Requirement {
  NodeFunction function;
  Op kind = Op::if_nonpositive;
  bool excludes_zero = false;

  [[nodiscard]] bool is_met_by(Interval value) const {
    if (value.is_empty()) return false;
    if (kind == Op::if_nonpositive) return excludes_zero ? value.upper() < 0 : value.upper() <= 0;
    return is_point(value) &&
           value.lower() == (kind == Op::if_zero ? 0 : std::floor(value.lower()));
  }
};

bool is_ordered(Interval low, Exact exact_low, Interval high, Exact exact_high) {
  const Exact room = exact_high - exact_low;
  return low.upper() <= high.lower() ||
         (exact_low.is_known() && exact_high.is_known() && room.is_known() && room.numerator >= 0);
}

bool is_within(const Number& number, const Box& box, std::size_t i) {
  const std::span<const ExactSide> sides = BoxAccess::exact_sides(box);
  const ExactSide side = sides.empty() ? ExactSide() : sides[i];
  return is_ordered(box[i].lower, side.lower, number.enclosure, number.exact) &&
         is_ordered(number.enclosure, number.exact, box[i].upper, side.upper);
}

class Trials {
 public:
  Trials(Claim& claim, const Clause& clause, const Parameters& parameters) : claim_(claim) {
    Model& model = claim.model;
    for (const Comparison each : clause) {
      requirements_.push_back(
          {{model, margin_of(model.graph, each), parameters}, Op::if_nonpositive, !each.is_strict});
    }
    for (const auto [kind, node] : claim.conditions)
      requirements_.push_back({{model, node, parameters}, kind});
  }

  // Each coordinate is the first of its `choices` that lies within its bounds, or else the guess.
  template <class Choices>
  std::optional<Place> attempt(std::span<const double> guess, Choices choices) {
    check_limits();
    Place place;
    std::vector<Exact> exact;
    for (std::size_t i = 0; i < guess.size(); ++i) {
      std::vector<Number> numbers = choices(guess[i]);
      for (Number& each : numbers) each = claim_.needs_doubles ? number_of(each.nearest) : each;
      numbers.push_back(number_of(guess[i]));
      const auto number = std::ranges::find_if(
          numbers, [&](const Number& each) { return is_within(each, claim_.box, i); });
      if (number == numbers.end()) return std::nullopt;
      place.box.push_back(number->enclosure);
      place.exact_point.push_back(number->text);
      place.point.push_back(number->nearest);
      exact.push_back(number->exact);
    }
    const auto is_met = [&](const Requirement& each) {
      return each.is_met_by(each.function.enclose(place.box, exact));
    };
    if (!tried_.insert(place.exact_point).second || !std::ranges::all_of(requirements_, is_met))
      return std::nullopt;
    return place;
  }

 private:
  const Claim& claim_;
  std::vector<Requirement> requirements_;
  std::set<std::vector<std::string>> tried_;
};

}  // namespace

std::optional<Place> counterexample_near(Claim& claim, const Clause& clause,
                                         const Parameters& parameters,
                                         std::span<const double> guess) {
  constexpr int most_digits = 17;
  Trials trials(claim, clause, parameters);
  std::optional<Place> found;
  for (const auto simple_numbers : {decimals_near, fractions_near}) {
    for (int digits = 1; digits <= most_digits; ++digits) {
      const double error = std::pow(10.0, -digits);
      // A tiny coordinate may be the rounding error of 0, or be meant.
      for (const double least_size : {1.0, 0.0}) {
        found = trials.attempt(guess, [&](double at) {
          return simple_numbers(at, error * std::max(std::abs(at), least_size));
        });
        if (found) return found;
      }
    }
  }
  return trials.attempt(guess, [](double /*at*/) { return std::vector<Number>(); });
}

}  // namespace kiteopt::detail::claims
