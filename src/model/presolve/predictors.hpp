// An objective as a sum of functions of one linear form each, as a regression through a link is:
//
//   f(x) = ℓ(x) + Σᵢ gᵢ(zᵢ),  where ℓ and each predictor zᵢ are linear in x.
#pragma once

#include <optional>
#include <vector>

#include "model/formulation.hpp"

namespace kiteopt::detail::model {

struct Predictor {
  LinearForm form;
  // g(z) − λ z is this shape, with these parameters and with λ in the place `slope` among them.
  int shape = 0;
  std::vector<Interval> parameters{};
  std::size_t slope = 0;
};

struct SumOverPredictors {
  LinearForm linear;
  std::vector<Predictor> predictors{};
  // Each has the one variable z.
  Array<Model> shapes{};
};

// Nothing if some term depends on x in another way, or if the predictors are no more than the
// variables. For problems without constraints.
std::optional<SumOverPredictors> as_sum_over_predictors(const Formulation& given);

}  // namespace kiteopt::detail::model
