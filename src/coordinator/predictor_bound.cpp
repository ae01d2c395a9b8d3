// The Lagrangian bound of a sum over predictors (model/presolve/predictors.hpp). For any numbers
// λᵢ,
//
//   f(x) = (ℓ(x) + Σᵢ λᵢ zᵢ) + Σᵢ hᵢ(zᵢ),  where hᵢ(z) = gᵢ(z) − λᵢ z.
//
// The first part is linear in x, and each hᵢ is minimized by a search in its one variable. With the
// slopes of the gᵢ at the best point for the λᵢ, nothing is lost if each gᵢ lies above that
// tangent, as a convex one does, however it is spelt. Where f is at most the best value, no hᵢ is
// far above its minimum. That encloses each zᵢ, and the zᵢ enclose x.
#include "coordinator/reduced_search.hpp"

#include <algorithm>
#include <cmath>

#include "core/solver/sides.hpp"
#include "kiteopt/solver/ldlt.hpp"
#include "model/presolve/predictors.hpp"

namespace kiteopt::detail::coordinator {
namespace {

using Sides = std::vector<Interval>;

double middle_of(Interval value) { return estimate(broadcast<double>(value)); }

Interval value_on(const model::LinearForm& form, const Sides& box) {
  Interval sum = lane(form.constant, 0);
  for (const auto& [j, factor] : form.terms) sum = sum + lane(factor, 0) * box[j];
  return sum;
}

// One hᵢ.
struct Term {
  model::Predictor predictor;
  // It holds zᵢ at every global minimizer.
  Interval side;
  // Estimates at the best point: zᵢ, and the second derivative of hᵢ.
  double at = 0;
  double curvature = 0;
  Interval value{};
};

class PredictorBound {
 public:
  PredictorBound(const Run& run, model::SumOverPredictors sum)
      : run_(run),
        method_(run.input.method),
        box_(outer_box(run.input.sides)),
        point_(run.state().incumbent.point().begin(), run.state().incumbent.point().end()),
        best_(run.state().incumbent.value()),
        linear_(std::move(sum.linear)) {
    method_.reduction = method_.structure = false;
    for (const Model& shape : sum.shapes)
      shapes_.push_back(prepare_generic(StoredModel(shape).view(), method_));
    for (model::Predictor& predictor : sum.predictors)
      terms_.push_back({std::move(predictor), Interval::entire()});
  }

  // A narrower box makes the linear part lose less, which narrows the box again.
  ReducedBound bound() {
    constexpr int most_rounds = 4;
    found_.unfinished = true;
    if (!std::ranges::all_of(terms_, [this](Term& term) { return take_tangent(term); }))
      return found_;
    double slack = infinity;
    for (int round = 0; round < most_rounds; ++round) {
      const double before = std::exchange(slack, expected_loss());
      if (!(slack < before / 4) || !narrow_predictors(slack)) break;
      narrow_box();
      found_.boxes = box_;
      found_.unfinished = false;
      found_.is_nearly_a_point = true;
    }
    return found_;
  }

 private:
  [[nodiscard]] const PreparedModel& shape_of(const Term& term) const {
    return *shapes_[term.predictor.shape];
  }

  [[nodiscard]] SearchInput input_for(const Term& term) const {
    const PreparedModel& shape = shape_of(term);
    return {.sides = {{term.side, term.side}},
            .constants = bind_constants(*shape.layout, shape.tables, term.predictor.parameters),
            .method = method_,
            .tolerance = {}};
  }

  // Chooses λᵢ, and adds λᵢ zᵢ to the linear part. False if gᵢ has no slope there.
  bool take_tangent(Term& term) {
    const model::LinearForm& form = term.predictor.form;
    term.at = middle_of(value_on(form, point_));
    term.side = value_on(form, box_);
    if (!is_bounded(term.side) || !term.side.contains(term.at)) return false;
    const SearchInput input = input_for(term);
    const std::unique_ptr<Worker> worker = shape_of(term).make_worker(shape_of(term).code, input);
    const Interval at = term.at;
    Interval derivative;
    const Interval value = worker->enclose({&at, 1}, {&derivative, 1});
    if (value.is_empty() || !is_bounded(value) || !is_bounded(derivative)) return false;
    const double slope = middle_of(derivative);
    if (shape_of(term).layout->hessian_entries() == 1 &&
        worker->enclose_hessian({&at, 1}, {&derivative, 1}))
      term.curvature = middle_of(derivative);
    term.value = value - slope * at;
    term.predictor.parameters[term.predictor.slope] = slope;
    linear_.constant = linear_.constant + exactly(slope) * form.constant;
    for (const auto& [j, factor] : form.terms)
      linear_.terms.push_back({j, exactly(slope) * factor});
    return term.curvature >= 0;
  }

  // The coefficients of one variable cancel, so they are added up first.
  [[nodiscard]] double least_linear_part() const {
    Sides factors(box_.size());
    for (const auto& [j, factor] : linear_.terms) factors[j] = factors[j] + lane(factor, 0);
    Interval sum = lane(linear_.constant, 0);
    for (std::size_t j = 0; j < box_.size(); ++j) sum = sum + factors[j] * box_[j];
    return sum.lower();
  }

  // To which each hᵢ is minimized: far less than its share of the gap.
  [[nodiscard]] double term_gap() const {
    return (best_ - run_.input.tolerance.threshold(best_)) / 1024 /
           static_cast<double>(terms_.size());
  }

  // More than the bound will be below the best value, if each hᵢ is least at the best point.
  [[nodiscard]] double expected_loss() const {
    Interval sum = least_linear_part();
    for (const Term& term : terms_) sum = sum + term.value - term_gap();
    return 2 * (best_ - sum.lower());
  }

  // Keeps of each side the points where hᵢ is within `slack` of its value at the best point. False
  // if the bound is too weak to rule out the others.
  bool narrow_predictors(double slack) {
    Interval sum = least_linear_part();
    double lost = 0;
    Sides kept;
    for (const Term& term : terms_) {
      const double level = term.value.upper() + slack;
      const double least = minimize(term, level, kept.emplace_back(Interval::empty()));
      lost += term.value.lower() - least;
      if (!(lost < slack) || kept.back().is_empty() || !run_.context.allows()) return false;
      // So a point that is not kept has this hᵢ more than `slack` above what is added here.
      sum = sum + std::min(least, term.value.upper());
    }
    found_.lower = std::max(found_.lower, sum.lower());
    if (!((sum + slack).lower() >= best_)) return false;
    for (std::size_t i = 0; i < terms_.size(); ++i) terms_[i].side = kept[i];
    return true;
  }

  // Returns a lower bound of hᵢ. `hull` comes to hold every point where that is at most `level`.
  double minimize(const Term& term, double level, Interval& hull) {
    constexpr std::uint64_t most_boxes = 1000;
    SearchInput input = input_for(term);
    const double radius = std::sqrt(2 * (level - term.value.lower()) / term.curvature);
    input.tolerance = {term_gap(), 0, std::min(radius, term.side.width() / 4)};
    input.goal = {Goal::Keeps::sublevel_set, level};
    Run search(shape_of(term), input, run_.context);
    const double start = std::clamp(term.at, term.side.lower(), term.side.upper());
    search.try_start({&start, 1});
    search.advance(most_boxes);
    search.group().gather();
    for (const StoredBox* const box : search.group().boxes()) {
      const Interval side = box->sides()[0];
      hull = hull.is_empty() ? side
                             : Interval(std::min(hull.lower(), side.lower()),
                                        std::max(hull.upper(), side.upper()));
    }
    found_.stats.boxes += search.counts().boxes;
    return search.bounds().lower();
  }

  // With z − z* = A (x − x*) and any matrix W, x − x* = W (z − z*) + (I − W A) (x − x*). This takes
  // the pseudo-inverse of A that trusts the narrow sides most.
  void narrow_box() {
    const auto n = static_cast<int>(box_.size());
    const auto weight_of = [](const Term& term) {
      return 1 / (term.side.width() * term.side.width() + 0x1p-200);
    };
    std::vector<double> entries(box_.size() * box_.size());
    const ldlt::DenseRows<double> normal{entries.data(), n};
    for (const Term& term : terms_) {
      for (const auto& [j, a] : term.predictor.form.terms) {
        for (const auto& [k, b] : term.predictor.form.terms)
          normal.row(j)[k] += weight_of(term) * estimate(a) * estimate(b);
      }
    }
    for (int j = 0; j < n; ++j) {
      const double diagonal = normal.row(j)[j];
      const double pivot = ldlt::factor_row(normal, j, [&](int k) { return normal.row(j)[k]; });
      normal.row(j)[j] = pivot > 0x1p-44 * diagonal ? 1 / pivot : 0;
    }
    Sides offsets(box_.size());
    std::vector<Sides> products(box_.size(), offsets);
    for (const Term& term : terms_) {
      std::vector<double> column(box_.size());
      for (const auto& [j, a] : term.predictor.form.terms)
        column[j] += weight_of(term) * estimate(a);
      ldlt::solve(normal, n, column.data());
      const Interval change = term.side - value_on(term.predictor.form, point_);
      for (int j = 0; j < n; ++j) {
        const Interval w = std::isfinite(column[j]) ? column[j] : 0;
        offsets[j] = offsets[j] + w * change;
        for (const auto& [k, a] : term.predictor.form.terms)
          products[j][k] = products[j][k] + w * lane(a, 0);
      }
    }
    for (int j = 0; j < n; ++j) {
      Interval image = point_[j] + offsets[j];
      for (int k = 0; k < n; ++k)
        image = image + ((j == k ? 1.0 : 0.0) - products[j][k]) * (box_[k] - point_[k]);
      if (image.lower() <= box_[j].upper() && box_[j].lower() <= image.upper())
        box_[j] = {std::max(box_[j].lower(), image.lower()),
                   std::min(box_[j].upper(), image.upper())};
    }
  }

  const Run& run_;
  Method method_;
  // It holds every global minimizer.
  Sides box_;
  Sides point_;
  double best_;
  // ℓ + Σ λᵢ zᵢ, in which a variable has many terms.
  model::LinearForm linear_;
  std::vector<std::shared_ptr<const PreparedModel>> shapes_;
  std::vector<Term> terms_;
  ReducedBound found_;
};

}  // namespace

bool may_have_predictors(const PreparedModel& prepared) {
  constexpr int most_variables = 300;
  const Layout& layout = *prepared.layout;
  return layout.constraints == 0 && layout.residuals == 0 && layout.loops > 0 &&
         layout.variables <= most_variables && prepared.written.size > 0;
}

std::optional<ReducedBound> bound_by_predictors(const Run& run) {
  constexpr std::size_t most_nodes = 1'000'000;
  if (!may_have_predictors(run.prepared) || has_infinite_side(run.input) ||
      run.state().incumbent.point().empty())
    return std::nullopt;
  const auto formulation = model::formulation_of(run.prepared, run.input, most_nodes);
  if (!formulation) return std::nullopt;
  std::optional<model::SumOverPredictors> sum = model::as_sum_over_predictors(*formulation);
  if (!sum) return std::nullopt;
  const auto held = run.context.hold_memory(run.group().bytes());
  return PredictorBound(run, std::move(*sum)).bound();
}

}  // namespace kiteopt::detail::coordinator
