if(CMAKE_CROSSCOMPILING)
  return()
endif()

find_package(nlohmann_json 3 REQUIRED CONFIG)

kiteopt_test(methods_steps
  SOURCES options_test.cpp papers_test.cpp specialized_test.cpp steps_test.cpp weights_test.cpp
          ../problems/references.cpp
  LIBRARIES solver_testing papers_loops kiteopt_problems nlohmann_json::nlohmann_json)

kiteopt_test(methods_user_step SOURCES user_step_test.cpp LIBRARIES kiteopt_core)

# This source takes the place of the library's, as a build without Clp has it.
kiteopt_test(methods_without_clp
  SOURCES without_clp_test.cpp ${PROJECT_SOURCE_DIR}/src/core/solver/optimal_weights.cpp
  LIBRARIES kiteopt_minibex)
