# kiteopt-check. It uses none of the solver's headers, libraries or flags, and also builds with
#   c++ -std=c++20 -O2 checker/*.cpp -lmpfi -lmpfr -lgmp -o kiteopt-check

option(KITEOPT_CHECKER "Build kiteopt-check, which needs MPFI" ${PROJECT_IS_TOP_LEVEL})
if(NOT KITEOPT_CHECKER)
  return()
endif()

find_path(KITEOPT_MPFI_INCLUDE mpfi.h)
if(NOT KITEOPT_MPFI_INCLUDE)
  message(FATAL_ERROR "kiteopt-check needs MPFI. Install it (libmpfi-dev on Debian), or configure "
                      "with -DKITEOPT_CHECKER=OFF.")
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(kiteopt_checker STATIC ${sources})
target_compile_features(kiteopt_checker PUBLIC cxx_std_20)
target_include_directories(kiteopt_checker SYSTEM PUBLIC ${KITEOPT_MPFI_INCLUDE})
kiteopt_warnings(kiteopt_checker)
# The static libraries go first, so that the checker of a wheel or a tarball runs without them.
foreach(name mpfi mpfr gmp)
  find_library(KITEOPT_CHECKER_${name} NAMES lib${name}.a ${name} REQUIRED)
  target_link_libraries(kiteopt_checker PUBLIC ${KITEOPT_CHECKER_${name}})
endforeach()

add_executable(kiteopt_check main.cpp)
target_link_libraries(kiteopt_check PRIVATE kiteopt_checker)
set_target_properties(kiteopt_check PROPERTIES
  OUTPUT_NAME kiteopt-check RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
kiteopt_warnings(kiteopt_check)
if(KITEOPT_INSTALL)
  install(TARGETS kiteopt_check DESTINATION bin)
endif()
