#include "run/reduced_search.hpp"

#include <algorithm>

#include "run/verdict.hpp"
#include "solver/reduction.hpp"

namespace kiteopt::detail {

ReducedBound search_reduced(const Run& run, std::uint64_t boxes) {
  const SearchInput& whole = run.input;
  // The formula is of a bounded size, and the search keeps the limits by itself.
  const LimitsInForce unchecked(nullptr);
  const std::shared_ptr<const Formulation> formulation =
      whole.formulate ? whole.formulate(whole) : nullptr;
  std::optional<Reduced> reduced = formulation ? reduce(*formulation, whole.sides) : std::nullopt;
  if (!reduced) return {};

  const auto own = std::make_shared<const Formulation>(std::move(reduced->formulation));
  Method method = whole.method;
  method.reduction = method.structure = false;
  const StoredModel stored(own->model);
  const std::shared_ptr<const PreparedModel> prepared = prepare_generic(stored.view(), method);
  SearchInput input{
      .sides = {},
      .constants = bind_constants(*prepared->layout, prepared->tables, own->parameters),
      .method = method,
      .tolerance = {whole.tolerance.absolute / 4, whole.tolerance.relative / 4, 0},
      .value_only = true,
      .formulate = [&own](const SearchInput& /*same*/) { return own; }};
  for (const Interval side : reduced->sides)
    input.sides.push_back(
        {side, {std::max(side.lower(), -largest), std::min(side.upper(), largest)}});

  const std::size_t held = run.group().bytes();
  run.context.set_aside += held;
  Run search(*prepared, input, run.context);
  search.advance(boxes);
  run.context.set_aside -= held;
  return {search.bounds().lower(), verdict_of(search, Reason::none).stats, !search.is_over()};
}

}  // namespace kiteopt::detail
