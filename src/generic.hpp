// An objective that is ready for the generic search.
#pragma once

#include "interpreter.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail {

class GenericCode {
 public:
  // The objective is simplified, and negated if it is to be maximized.
  GenericCode(Objective objective, const Method& method);
  GenericCode(const GenericCode&) = delete;
  GenericCode& operator=(const GenericCode&) = delete;
  ~GenericCode() = default;

  // It points into this object.
  [[nodiscard]] Job job(bool maximize) const;

 private:
  Method method_;
  Program program_;
  Interpreted code_{program_};
  StoredObjective simplified_;
  Outline outline_;
};

}  // namespace kiteopt::detail
