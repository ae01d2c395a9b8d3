if(CMAKE_CROSSCOMPILING)
  return()
endif()

add_library(graph_testing STATIC exact.cpp expressions.cpp kernels.cpp)
target_link_libraries(graph_testing PUBLIC interval_oracle kiteopt_core doctest::doctest)
target_include_directories(graph_testing PUBLIC ${PROJECT_SOURCE_DIR}/src)
kiteopt_warnings(graph_testing)

kiteopt_test(graph_properties SOURCES kernel_test.cpp LIBRARIES graph_testing)
