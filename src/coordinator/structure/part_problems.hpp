// The independent parts of a separable objective, each set up as a problem of its own.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "coordinator/generic.hpp"
#include "coordinator/run.hpp"
#include "coordinator/structure/decomposition.hpp"
#include "kiteopt/solver/known_minimizers.hpp"

namespace kiteopt::detail::coordinator {

struct Part {
  const Model& shape;
  PreparedModel prepared;
  SearchInput input;
  // Its key in the checkpoint.
  std::uint64_t key;
  std::unique_ptr<KnownMinimizers> known_minimizers;
};

class PartProblems {
 public:
  PartProblems(const Decomposition& decomposition, const Run& whole)
      : decomposition_(decomposition),
        whole_(whole),
        shapes_(static_cast<std::size_t>(decomposition.structure.shapes.size())) {}

  // Equal for two parts exactly if they are the same problem, but for the names of the variables.
  [[nodiscard]] WordBuffer identity_of(std::size_t k) const;
  // Part k, to be solved to this absolute gap. The result points into this object.
  Part make(std::size_t k, double gap);

 private:
  // Parts that differ only in their constants share one shape, and so its code.
  struct Shape {
    std::unique_ptr<GenericCode> code;
    std::optional<PreparedModel> prepared;
    std::uint64_t fingerprint = 0;
  };

  const Decomposition& decomposition_;
  const Run& whole_;
  std::vector<Shape> shapes_;
};

}  // namespace kiteopt::detail::coordinator
