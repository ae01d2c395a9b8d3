// A search of another problem than the caller's, with the generic version and in this process.
#pragma once

#include <memory>

#include "coordinator/run.hpp"

namespace kiteopt::detail::coordinator {

class SubSearch {
 public:
  // The formulation's constraints hold to this tolerance. It shares the limits of the `outer` run.
  SubSearch(const Run& outer, model::Formulation formulation, Vector<Side> sides,
            const Method& method, const Tolerance& tolerance, Goal goal);
  SubSearch(const SubSearch&) = delete;
  SubSearch& operator=(const SubSearch&) = delete;
  ~SubSearch() = default;

  Run& run() { return run_; }

 private:
  std::shared_ptr<const model::Formulation> formulation_;
  std::shared_ptr<const PreparedModel> prepared_;
  SearchInput input_;
  Run run_;
};

}  // namespace kiteopt::detail::coordinator
