#include "coordinator/sub_search.hpp"

#include <utility>

#include "core/solver/sides.hpp"

namespace kiteopt::detail::coordinator {
namespace {

std::shared_ptr<const PreparedModel> prepare_formulation(const model::Formulation& formulation,
                                                         Method method) {
  method.reduction = method.structure = false;
  Model model = formulation.model;
  model.root = chain_of(model.graph, model.root, formulation.conditions);
  return prepare_generic(StoredModel(model).view(), method);
}

}  // namespace

SubSearch::SubSearch(const Run& outer, model::Formulation formulation, Vector<Side> sides,
                     const Method& method, const Tolerance& tolerance, Goal goal)
    : formulation_(std::make_shared<const model::Formulation>(std::move(formulation))),
      prepared_(prepare_formulation(*formulation_, method)),
      input_([&] {
        SearchInput input{
            .sides = std::move(sides),
            .constants =
                bind_constants(*prepared_->layout, prepared_->tables, formulation_->parameters, {},
                               tolerance.equality.range, tolerance.inequality.range),
            .method = prepared_->method,
            .tolerance = tolerance,
            .goal = goal,
            .formulate = [this](const SearchInput& /*same*/) { return formulation_; }};
        input.limits =
            limits_within_a_box(*prepared_->layout, input.constants, outer.context.limits);
        return input;
      }()),
      run_(*prepared_, input_, outer.context) {}

}  // namespace kiteopt::detail::coordinator
