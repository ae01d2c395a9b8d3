if(CMAKE_CROSSCOMPILING)
  return()
endif()

kiteopt_test(structure_properties SOURCES random_test.cpp compiled_test.cpp quadratic_test.cpp
             LIBRARIES solver_testing)
