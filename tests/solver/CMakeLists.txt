if(CMAKE_CROSSCOMPILING)
  return()
endif()

add_library(solver_testing STATIC judge.cpp planted.cpp)
target_link_libraries(solver_testing PUBLIC graph_testing)
kiteopt_warnings(solver_testing)

kiteopt_test(solver_properties SOURCES random_test.cpp fits_test.cpp singular_test.cpp
  LIBRARIES solver_testing)
kiteopt_test(solver_cases SOURCES awkward_test.cpp caller_test.cpp names_test.cpp pool_test.cpp
             LIBRARIES solver_testing kiteopt_minibex)
kiteopt_test(solver_specialized SOURCES specialized_test.cpp LIBRARIES solver_testing)
kiteopt_test(solver_repeated SOURCES repeated_test.cpp LIBRARIES solver_testing)
