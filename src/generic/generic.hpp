// A model that is ready for the generic search.
#pragma once

#include "kernel/interpreter.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail {

class GenericCode {
 public:
  // The model is simplified.
  GenericCode(Model model, const Method& method);
  GenericCode(const GenericCode&) = delete;
  GenericCode& operator=(const GenericCode&) = delete;
  ~GenericCode() = default;

  // It points into this object.
  [[nodiscard]] PreparedModel prepared(const PackedModel& written = {}) const;

 private:
  Method method_;
  Program program_;
  Interpreted code_{program_};
  StoredModel simplified_;
  StructureInfo structure_;
};

}  // namespace kiteopt::detail
