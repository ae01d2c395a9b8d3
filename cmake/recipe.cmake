# Tells `kiteopt build` how to compile a solver. generator/compile/recipe.cpp reads the file.

set(solver_libraries kiteopt_driver kiteopt_text kiteopt_core)

# A solver is mostly straight runs of vector instructions, for which these passes of GCC do nothing
# that can be measured. Without them, and with less garbage collection, it compiles in a quarter
# less time.
set(idle_passes tree-vectorize schedule-insns2 gcse tree-pre code-hoisting tree-vrp thread-jumps
                tree-tail-merge crossjumping rerun-cse-after-loop cse-follow-jumps store-merging
                optimize-strlen devirtualize partial-inlining
                ipa-icf ipa-modref ipa-sra ipa-cp ipa-vrp ipa-bit-cp)
list(TRANSFORM idle_passes PREPEND -fno- OUTPUT_VARIABLE quick_gcc_flags)
list(APPEND quick_gcc_flags --param=ggc-min-expand=200 --param=ggc-min-heapsize=300000)

# kiteopt_write_recipe(file INCLUDE folder LIBRARIES file... [PARTS condition...])
# Paths may be relative to the file.
function(kiteopt_write_recipe file)
  cmake_parse_arguments(PARSE_ARGV 1 given "" INCLUDE "LIBRARIES;PARTS")
  separate_arguments(flag NATIVE_COMMAND "${CMAKE_CXX_FLAGS}")
  list(PREPEND flag -std=c++20 -O2 -DNDEBUG -pthread -Wl,--as-needed)
  list(APPEND flag ${guarantee_flags} ${user_arch_flags})
  set(compiler "${CMAKE_CXX_COMPILER}")
  set(gcc ${gcc_flags} ${quick_gcc_flags})
  set(clang ${clang_flags})
  find_package(Eigen3 3.4 REQUIRED CONFIG)
  set(dependency ${Boost_INCLUDE_DIRS} ${EIGEN3_INCLUDE_DIRS})
  set(include "${given_INCLUDE}")
  set(library ${given_LIBRARIES})
  set(part ${given_PARTS})
  set(text "")
  foreach(key compiler flag gcc clang include dependency library part)
    foreach(value IN LISTS ${key})
      string(APPEND text "${key} ${value}\n")
    endforeach()
  endforeach()
  file(GENERATE OUTPUT "${file}" CONTENT "${text}")
endfunction()

list(TRANSFORM solver_libraries REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE library_files)
kiteopt_write_recipe("$<TARGET_FILE_DIR:kiteopt_tool>/kiteopt.recipe"
                     INCLUDE "${PROJECT_SOURCE_DIR}/include" LIBRARIES ${library_files})
