// The interpreter is slow to compile, so the library holds it once.
#pragma once

#include "kiteopt/kernel/interpreted.hpp"

namespace kiteopt::detail {

extern template void interpret(const Instruction*, const Instruction*, Intervals<double>*);
extern template void interpret(const Instruction*, const Pass&, Intervals<double>*,
                               Rows<Intervals<double>>);
#if !defined(KITEOPT_LANES) || KITEOPT_LANES > 1
extern template void interpret(const Instruction*, const Instruction*, Intervals<NativeLanes>*);
extern template void interpret(const Instruction*, const Pass&, Intervals<NativeLanes>*,
                               Rows<Intervals<NativeLanes>>);
#endif
extern template void interpret(const Instruction*, const Instruction*, NativeLanes*);
extern template void interpret(const Instruction*, const Pass&, NativeLanes*, Rows<NativeLanes>);
extern template void interpret(const Instruction*, const Instruction*,
                               Affine<NativeLanes, most_symbols>*);
extern template void interpret(const Instruction*, const Pass&, Affine<NativeLanes, most_symbols>*,
                               Rows<Affine<NativeLanes, most_symbols>>);

}  // namespace kiteopt::detail
