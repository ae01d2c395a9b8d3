// Rounds the side of each integer variable inward to whole numbers, which keeps all of them.
#pragma once

#include "kiteopt/graph/operations.hpp"
#include "kiteopt/solver/step_list.hpp"

namespace kiteopt::detail {

struct IntegerRounding {
  static constexpr StepInfo info{.name = "integer rounding", .problems = Problems::constrained};

  template <class B>
  class Work {
   public:
    explicit Work(const B& batch) {
      for (int i = 0; i < batch.size(); ++i) has_integers_ = has_integers_ || batch.is_integer(i);
    }
    [[nodiscard]] Demand demand(const B& /*batch*/) const {
      return has_integers_ ? Demand::yes : Demand::no;
    }

    void operator()(B& batch) const {
      for (int i = 0; i < batch.size(); ++i) {
        if (batch.is_integer(i))
          batch.narrow(batch.alive, i, operations::IfInteger::integers_in(batch.box[i]));
      }
    }

   private:
    bool has_integers_ = false;
  };
};

}  // namespace kiteopt::detail
