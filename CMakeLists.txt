cmake_minimum_required(VERSION 3.25)
project(kiteopt VERSION 0.1.0 DESCRIPTION "Global optimization with proofs" LANGUAGES CXX)

option(KITEOPT_PORTABLE "Compile for any processor of this family, not for this machine" OFF)
option(KITEOPT_TESTS "Build the tests, problems, examples and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(KITEOPT_INSTALL "Add the install rules and the package target" ${PROJECT_IS_TOP_LEVEL})
option(KITEOPT_WERROR "Treat warnings in kiteopt's own targets as errors" OFF)
option(KITEOPT_UNITY "Compile the sources of a folder as one: quicker, unless you edit them" ON)
set(KITEOPT_ARCH_FLAGS "" CACHE STRING "Instruction-set flags, in place of -march=native")
set(KITEOPT_PYTHON "" CACHE FILEPATH "The interpreter to build the Python package for")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "Flags of a Release build" FORCE)
endif()

include(cmake/targets.cmake)
include(cmake/add_solver.cmake)

# What users link. Each folder adds its library to it.
add_library(kiteopt INTERFACE)
add_library(kiteopt::kiteopt ALIAS kiteopt)
target_link_libraries(kiteopt INTERFACE kiteopt_headers)

add_subdirectory(src)
add_subdirectory(generator)
add_subdirectory(tool)
if(KITEOPT_PYTHON)
  add_subdirectory(python)
endif()

include(cmake/recipe.cmake)
if(KITEOPT_INSTALL)
  include(cmake/install.cmake)
  include(cmake/package.cmake)
endif()

if(KITEOPT_TESTS)
  enable_testing()
  add_subdirectory(problems)
  add_subdirectory(bench/papers)
  add_subdirectory(tests)
  add_subdirectory(examples)
  add_subdirectory(bench)
endif()

if(KITEOPT_UNITY)
  include(cmake/unity.cmake)
endif()
