if(CMAKE_CROSSCOMPILING)
  return()
endif()

kiteopt_test(constraints_properties SOURCES witness.cpp planted_test.cpp proofs_test.cpp steps_test.cpp
  LIBRARIES solver_testing kiteopt_minibex)
kiteopt_test(constraints_large SOURCES witness.cpp mixed.cpp cuts_test.cpp convex_test.cpp
  LIBRARIES solver_testing kiteopt_minibex)
kiteopt_test(constraints_specialized SOURCES specialized_test.cpp LIBRARIES kiteopt_core)
