// The flags that choose a Method.
#pragma once

#include <functional>
#include <vector>

#include "io/cli/flags.hpp"
#include "kiteopt/method.hpp"

namespace kiteopt::detail {

class MethodFlags {
 public:
  explicit MethodFlags(io::Flags& flags);
  // The flags point into it.
  MethodFlags(const MethodFlags&) = delete;
  MethodFlags& operator=(const MethodFlags&) = delete;
  ~MethodFlags() = default;

  // After parsing: the presets, then the other flags, wherever they stood.
  [[nodiscard]] Method method() const;

 private:
  std::vector<Method> presets_;
  std::vector<std::function<void(Method&)>> changes_;
  bool zero_gaps_ = false;
};

}  // namespace kiteopt::detail
