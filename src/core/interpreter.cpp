#include "core/interpreter.hpp"

namespace kiteopt::detail {

template void interpret(const Instruction*, const Instruction*, Intervals<double>*);
template void interpret(const Instruction*, const Pass&, Intervals<double>*,
                        Rows<Intervals<double>>);
#if !defined(KITEOPT_LANES) || KITEOPT_LANES > 1
template void interpret(const Instruction*, const Instruction*, Intervals<NativeLanes>*);
template void interpret(const Instruction*, const Pass&, Intervals<NativeLanes>*,
                        Rows<Intervals<NativeLanes>>);
#endif
template void interpret(const Instruction*, const Instruction*, NativeLanes*);
template void interpret(const Instruction*, const Pass&, NativeLanes*, Rows<NativeLanes>);
template void interpret(const Instruction*, const Instruction*, Affine<NativeLanes, most_symbols>*);
template void interpret(const Instruction*, const Pass&, Affine<NativeLanes, most_symbols>*,
                        Rows<Affine<NativeLanes, most_symbols>>);

}  // namespace kiteopt::detail
