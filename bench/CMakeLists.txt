# Nothing here is part of the default build.

add_custom_target(bench COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/run.sh ${PROJECT_BINARY_DIR}
                  USES_TERMINAL VERBATIM)
add_dependencies(bench kiteopt_tool many_fits problem_S10 problem_H6)

find_library(KITEOPT_NLOPT_LIBRARY nlopt)
find_path(KITEOPT_NLOPT_INCLUDE nlopt.h)
if(KITEOPT_NLOPT_LIBRARY AND KITEOPT_NLOPT_INCLUDE)
  find_package(Eigen3 3.4 REQUIRED CONFIG)
  add_executable(stochastic_tables EXCLUDE_FROM_ALL stochastic.cpp)
  target_include_directories(stochastic_tables SYSTEM PRIVATE ${KITEOPT_NLOPT_INCLUDE})
  target_link_libraries(stochastic_tables PRIVATE
    kiteopt_problems kiteopt_minibex Eigen3::Eigen ${KITEOPT_NLOPT_LIBRARY})
  kiteopt_warnings(stochastic_tables)
  add_custom_target(bench_stochastic COMMAND stochastic_tables USES_TERMINAL)
else()
  add_custom_target(bench_stochastic
    COMMAND ${CMAKE_COMMAND} -E echo "This needs NLopt (Debian: libnlopt-dev). Then run cmake again."
    COMMAND ${CMAKE_COMMAND} -E false VERBATIM)
endif()

find_library(KITEOPT_CERES_LIBRARY ceres)
find_library(KITEOPT_GLOG_LIBRARY glog)
if(KITEOPT_CERES_LIBRARY AND KITEOPT_GLOG_LIBRARY)
  find_package(Eigen3 3.4 REQUIRED CONFIG)
  add_executable(against_ceres EXCLUDE_FROM_ALL against_ceres.cpp)
  target_link_libraries(against_ceres PRIVATE
    kiteopt::kiteopt Eigen3::Eigen ${KITEOPT_CERES_LIBRARY} ${KITEOPT_GLOG_LIBRARY})
  kiteopt_warnings(against_ceres)
  add_custom_target(bench_ceres COMMAND against_ceres USES_TERMINAL)
else()
  add_custom_target(bench_ceres
    COMMAND ${CMAKE_COMMAND} -E echo "This needs Ceres (Debian: libceres-dev). Then run cmake again."
    COMMAND ${CMAKE_COMMAND} -E false VERBATIM)
endif()
