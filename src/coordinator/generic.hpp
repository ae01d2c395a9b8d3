// A model that is ready for the generic search.
#pragma once

#include <memory>
#include <optional>

#include "core/interpreter.hpp"
#include "kiteopt/graph/compile.hpp"
#include "kiteopt/graph/structure.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

class GenericCode {
 public:
  // Of a model as it was written. It sets the rounding that it needs.
  static std::shared_ptr<const GenericCode> of(Model written, const Method& method);
  // The model is simplified. The tapes are those of `rolled` if that is given.
  GenericCode(Model model, const Method& method, std::optional<Model> rolled = {});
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

}  // namespace kiteopt::detail::coordinator
