#include "kernel/interpreter.hpp"

namespace kiteopt::detail {

template void interpret(const Instruction*, const Instruction*, Intervals<double>*);
#if !defined(KITEOPT_LANES) || KITEOPT_LANES > 1
template void interpret(const Instruction*, const Instruction*, Intervals<NativeLanes>*);
#endif
template void interpret(const Instruction*, const Instruction*, NativeLanes*);

}  // namespace kiteopt::detail
