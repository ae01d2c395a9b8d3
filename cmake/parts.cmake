# The builds that a package holds: `baseline`, and the wide parts, of which the widest comes first.
# Only code that defines all of a part's macros is linked with its libraries.
# tool/commands/main.cpp and python/kiteopt/_processor.py ask the processor for the same extensions.

set(wide_parts "")
set(baseline_flags "")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  set(wide_parts avx512 avx2)
  set(baseline_flags -march=x86-64)
  set(avx2_extensions avx2 fma)
  set(avx512_extensions ${avx2_extensions} avx512f avx512dq avx512vl avx512bw)
endif()

# Each of these is a part's name and its macros, with spaces between.
set(all_part_conditions "")
foreach(part IN LISTS wide_parts)
  set(${part}_flags ${baseline_flags})
  set(condition ${part})
  foreach(extension IN LISTS ${part}_extensions)
    string(APPEND ${part}_flags " -m${extension}")
    string(TOUPPER ${extension} macro)
    string(APPEND condition " __${macro}__")
  endforeach()
  list(APPEND all_part_conditions "${condition}")
endforeach()
set(part_conditions "")
if(KITEOPT_PACKAGE_PART)
  set(part_conditions ${all_part_conditions})
endif()
