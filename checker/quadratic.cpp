// Bounds a sum of nodes from below by a quadratic in d = x − c, about a centre c.
//
// Let Δ be a node's value at x less that at c. Going forward, the slopes of tangent.hpp give each
// node a vector s with Δ ∈ s · d. Going backward, each Δ in the sum is replaced by its tangent: a
// linear part in its operands, which is replaced in turn, and products of two Δs, which the slopes
// turn into quadratic terms. Nothing is truncated, and c need be neither feasible nor in the box.
#include <algorithm>

#include "tangent.hpp"

namespace checker {
namespace {

// By variable.
using Vector = std::map<int, Range>;

struct Quadratic {
  Range constant;
  Vector linear;
  // The coefficient of dᵢ dⱼ, for i ≤ j.
  std::map<std::pair<int, int>, Range> square;

  // Adds factor · (u · d) · (v · d). If they are the same object, they are the same real vector.
  void add_product(const Range& factor, const Vector& u, const Vector& v) {
    for (const auto& [i, left] : u) {
      const Range scaled = factor * left;
      for (const auto& [j, right] : v) {
        if (&u != &v) {
          square[std::minmax(i, j)] += scaled * right;
        } else if (i <= j) {
          square[{i, j}] += i == j ? factor * sqr(left) : (scaled + scaled) * right;
        }
      }
    }
  }
};

class Expansion {
 public:
  Expansion(Region& region, const std::vector<Range>& centre, const Sum& sum)
      : problem_(region.problem()), region_(region), at_centre_(region.ranges()) {
    std::vector<bool> is_needed(problem_.nodes.size());
    for (const auto& term : sum.coefficients) is_needed[term.first] = true;
    for (int k = problem_.size() - 1; k >= 0; --k) {
      if (!is_needed[k]) continue;
      for (const int operand : problem_.nodes[k].operands) is_needed[operand] = true;
    }
    for (int i = 0; i < problem_.variables(); ++i) {
      at_centre_[i] = centre[i];
      offsets_[i] = region[i] - centre[i];
      if (!offsets_[i].is_zero()) slopes_[i][i] = 1;
    }
    for (int k = problem_.variables(); k < problem_.size() && !region.is_refuted(); ++k) {
      if (is_needed[k] && problem_.nodes[k].varies) expand(k);
    }
  }

  // They hold d.
  [[nodiscard]] const std::vector<Range>& offsets() const { return offsets_; }

  // Holds the left side of the sum.
  [[nodiscard]] Quadratic quadratic_of(const Sum& sum) const {
    Quadratic form;
    std::vector<Range> weights(problem_.nodes.size());
    for (const auto& [k, coefficient] : sum.coefficients) {
      weights[k] = coefficient;
      form.constant += coefficient * at_centre_[k];
    }
    for (int k = problem_.size() - 1; k >= 0; --k) {
      if (weights[k].is_zero() || !problem_.nodes[k].varies) continue;
      if (k < problem_.variables()) {
        form.linear[k] = weights[k];
      } else {
        substitute(k, weights, form);
      }
    }
    return form;
  }

 private:
  void expand(int k) {
    const Node& node = problem_.nodes[k];
    const Call at_centre = problem_.call(k, at_centre_);
    const Call on_ranges = problem_.call(k, region_.ranges());
    if (node.is_linear) {
      require(is_defined_everywhere(at_centre), "a constant divisor may be 0");
      at_centre_[k] = *value_of(at_centre);
      region_.narrow(k, *value_of(on_ranges));
    } else {
      tangents_[k] = tangent_of(at_centre, on_ranges);
      require(tangents_[k].has_value(), "an operation may have no tangent at the centre");
      at_centre_[k] = tangents_[k]->value_at_point;
      region_.narrow(k, tangents_[k]->range);
    }
    if (!node.is_inner && (node.is_linear || node.operation->kind != Kind::divide)) return;
    for (int i = 0; i < node.arity(); ++i) {
      for (const auto& [variable, slope] : slopes_[node.operands[i]]) {
        slopes_[k][variable] +=
            node.is_linear ? problem_.times_factor(k, i, slope) : tangents_[k]->slopes[i] * slope;
      }
    }
    // The slopes also bound the node itself, and often better than its operands do.
    Range value = at_centre_[k];
    for (const auto& [variable, slope] : slopes_[k]) value += slope * offsets_[variable];
    region_.narrow(k, value);
  }

  // Replaces weight · Δ of node k.
  void substitute(int k, std::vector<Range>& weights, Quadratic& form) const {
    const Node& node = problem_.nodes[k];
    const Range& weight = weights[k];
    for (int i = 0; i < node.arity(); ++i) {
      if (!problem_.nodes[node.operands[i]].varies) continue;
      weights[node.operands[i]] +=
          node.is_linear ? problem_.times_factor(k, i, weight) : weight * tangents_[k]->gradient[i];
    }
    if (node.is_linear) return;
    const Tangent& tangent = *tangents_[k];
    if (!std::ranges::all_of(tangent.products, &Range::is_bounded, &Tangent::Product::factor)) {
      form.constant += weight * tangent.remainder(region_[k]);
      return;
    }
    for (const auto& [factor, first, second] : tangent.products) {
      form.add_product(weight * factor,
                       slopes_[first == Tangent::result ? k : node.operands[first]],
                       slopes_[node.operands[second]]);
    }
  }

  const Problem& problem_;
  Region& region_;
  // A node that does not vary has the same value there as anywhere.
  std::vector<Range> at_centre_;
  std::vector<Vector> slopes_ = std::vector<Vector>(problem_.nodes.size());
  std::vector<std::optional<Tangent>> tangents_{problem_.nodes.size()};
  std::vector<Range> offsets_ = std::vector<Range>(problem_.box.size());
};

// Its lower end bounds g d + e d² from below, where g and e are points or the whole line.
Range parabola(const Range& g, const Range& e, const Range& d) {
  if (e.is_positive() && d.meets(-g / (2 * e))) return -sqr(g) / (4 * e);
  if (!d.is_bounded()) return g * d + e * sqr(d);
  // There is no minimum inside.
  const auto at = [&](const Range& end) { return end * (g + e * end); };
  return hull(at(d.lower_end()), at(d.upper_end()));
}

// Its lower end bounds the form from below. For any positive r, 2 |dᵢ dⱼ| ≤ dᵢ² rⱼ/rᵢ + dⱼ² rᵢ/rⱼ,
// which moves the mixed terms to the diagonal. With r the size of d, that loses nothing at a
// corner.
Range lower_bound_of(Quadratic form, const std::vector<Range>& offsets) {
  std::vector<Range> diagonal(offsets.size());
  std::vector<Range> sizes(offsets.size(), 1);
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    if (offsets[i].is_bounded() && !offsets[i].is_zero()) sizes[i] = abs(offsets[i]).upper_end();
  }
  for (const auto& [place, coefficient] : form.square) {
    const auto [i, j] = place;
    if (i == j) {
      diagonal[i] += coefficient;
    } else if (!offsets[i].is_zero() && !offsets[j].is_zero()) {
      const Range half = 0.5 * abs(coefficient);
      diagonal[i] -= half * sizes[j] / sizes[i];
      diagonal[j] -= half * sizes[i] / sizes[j];
    }
  }
  for (int i = 0; i < std::ssize(offsets); ++i) {
    const Range& g = form.linear[i];
    const Range e = diagonal[i].lower_end();
    form.constant +=
        hull(parabola(g.lower_end(), e, offsets[i]), parabola(g.upper_end(), e, offsets[i]));
  }
  return form.constant;
}

// Subtracts (r · d − v)², which can only lower the form. Such squares take its convex part away.
void subtract_square(Reader& reader, int variables, Quadratic& form) {
  const Range v = reader.witness();
  Vector r;
  for (int left = reader.count(variables); left > 0; --left) {
    const int variable = reader.index(variables);
    r[variable] = reader.witness();
  }
  form.constant -= sqr(v);
  for (const auto& [variable, entry] : r) form.linear[variable] += 2 * v * entry;
  form.add_product(-1, r, r);
}

}  // namespace

void check_quadratic(Reader& reader, const Sum& sum, Region& region) {
  const int variables = region.problem().variables();
  std::vector<Range> centre(variables);
  for (Range& coordinate : centre) coordinate = reader.witness();
  const Expansion expansion(region, centre, sum);
  Quadratic form = region.is_refuted() ? Quadratic() : expansion.quadratic_of(sum);
  for (int left = reader.count(variables); left > 0; --left)
    subtract_square(reader, variables, form);
  require(region.is_refuted() ||
              (lower_bound_of(std::move(form), expansion.offsets()) - sum.total).is_positive(),
          "the quadratic bound does not exceed what the rows allow");
  region.refute();
}

}  // namespace checker
