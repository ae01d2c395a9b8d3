// The graph that a C++ function builds while it runs on Traced.
#pragma once

#include "kiteopt/expression/importer.hpp"
#include "kiteopt/expression/table.hpp"
#include "kiteopt/trace/paths.hpp"

namespace kiteopt::detail {

// These throw. The compiler quotes the name of one that it reaches in constant evaluation.
[[noreturn]] void a_Traced_is_used_outside_its_own_trace();
[[noreturn]] void a_comparison_needs_a_variable_Add_0_times_one_or_trace_at_run_time();
[[noreturn]] void the_traced_function_computes_with_NaN_or_infinity();

class Recording {
 public:
  constexpr Recording() {
    if (!__builtin_is_constant_evaluated()) enter();
  }
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;
  constexpr ~Recording() {
    if (!__builtin_is_constant_evaluated()) leave();
  }

  // Of this thread, at run time. Null if it traces nothing.
  static Recording* innermost();
  // Throws unless this thread is within the recording that got this number.
  static void check_running(unsigned number);

  constexpr NodeId import(const SharedNode& node) {
    const int own = node.get()->mark;
    if (own != 0 && mark != 0 && own != mark) refuse_foreign_row();
    if (own != 0) mark = own;
    return importer_.image_of(node);
  }

  Graph graph;
  Branches branches{graph};
  // That of the sum over rows whose cells it has read, or 0.
  int mark = 0;
  unsigned number = 0;
  // Whether an exception has left a part, whose other paths are then lost.
  bool has_broken_part = false;

 private:
  void enter();
  void leave();

  Importer importer_{graph};
  Recording* outer_ = nullptr;
};

}  // namespace kiteopt::detail
