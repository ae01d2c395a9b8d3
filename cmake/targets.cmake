# The headers and the flags that they need.

find_package(Boost 1.74 REQUIRED CONFIG)

# The optimizer must respect the rounding mode, and every build of a kernel must round alike.
set(guarantee_flags -frounding-math -ffp-contract=off -fno-math-errno)
# The compiler differentiates the objective by constant evaluation, which its defaults cut short.
set(gcc_flags -fconstexpr-ops-limit=4000000000 -fconstexpr-loop-limit=100000000
              -fconstexpr-depth=4096 -ftemplate-depth=4096)
# With AVX-512, GCC 12.2 can store the constants {a, a, 0, 0} as {a, a, a, a}, which changes a user's
# box or data. This keeps it from building any constant by a broadcast from an integer register.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  list(APPEND gcc_flags -mtune-ctrl=^inter_unit_moves_to_vec)
endif()
set(clang_flags -fconstexpr-steps=2000000000 -fconstexpr-depth=4096 -ftemplate-depth=4096
                -DKITEOPT_ROUNDING_MATH -Wno-psabi)
set(compiler_flags
  "$<$<CXX_COMPILER_ID:GNU>:${gcc_flags}>"
  "$<$<CXX_COMPILER_ID:Clang,AppleClang>:${clang_flags}>"
  $<$<CONFIG:>:-O2>)

# arch_flags are for the libraries, and user_arch_flags for the code that an installation compiles.
if(KITEOPT_ARCH_FLAGS)
  separate_arguments(arch_flags NATIVE_COMMAND "${KITEOPT_ARCH_FLAGS}")
elseif(NOT KITEOPT_PORTABLE AND NOT CMAKE_CROSSCOMPILING)
  set(arch_flags -march=native)
else()
  set(arch_flags "")
endif()
set(user_arch_flags ${arch_flags})
# cmake/package.cmake sets this for each of its builds.
if(KITEOPT_PACKAGE_PART)
  set(user_arch_flags -march=native)
endif()

add_library(kiteopt_headers INTERFACE)
target_include_directories(kiteopt_headers INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_features(kiteopt_headers INTERFACE cxx_std_20)
target_compile_options(kiteopt_headers INTERFACE ${guarantee_flags} ${arch_flags} "${compiler_flags}")
target_link_libraries(kiteopt_headers INTERFACE Boost::headers)

# For kiteopt's own targets.
function(kiteopt_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic
    $<$<BOOL:${KITEOPT_WERROR}>:-Werror>)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
endfunction()

# kiteopt_library(name FOLDERS folder... LIBRARIES target...)
# Only kiteopt's own targets see the headers in src/.
function(kiteopt_library name)
  cmake_parse_arguments(PARSE_ARGV 1 library "" "" "FOLDERS;LIBRARIES")
  list(TRANSFORM library_FOLDERS APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${library_FOLDERS})
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${name} PUBLIC ${library_LIBRARIES})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  kiteopt_warnings(${name})
endfunction()
