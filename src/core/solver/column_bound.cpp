// Compiles the scalar half of the bound for linear unknowns once, and not with each solver.

#include "kiteopt/solver/fit/column_bound_work.hpp"

namespace kiteopt::detail {

ColumnBound::ColumnBound(const LinearUnknowns& linear, int variables, int residuals, int lanes)
    : work_(std::make_unique<Work>(linear, variables, residuals, lanes)) {}

ColumnBound::~ColumnBound() = default;

ColumnForms ColumnBound::forms(int lane) const { return work_->forms(lane); }

void ColumnBound::operator()(int lane, FitBox& box) { work_->bound(forms(lane), box); }

}  // namespace kiteopt::detail
