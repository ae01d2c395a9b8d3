find_package(Eigen3 3.4 REQUIRED CONFIG)

kiteopt_test(eigen_scalars SOURCES expressions_test.cpp limits_test.cpp
             LIBRARIES kiteopt_core Eigen3::Eigen)
# The two include Eigen and kiteopt in different orders.
set_source_files_properties(limits_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# They run for a moment, so optimizing them would only lengthen the build.
target_compile_options(eigen_scalars PRIVATE -O0)

if(CMAKE_CROSSCOMPILING)
  return()
endif()

find_package(Python3 REQUIRED)
add_test(NAME eigen_refusals COMMAND_EXPAND_LISTS
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/refusals_test.py ${CMAKE_CXX_COMPILER}
          "$<TARGET_PROPERTY:kiteopt_headers,INTERFACE_COMPILE_OPTIONS>"
          "-I$<JOIN:$<TARGET_PROPERTY:kiteopt_headers,INTERFACE_INCLUDE_DIRECTORIES>,;-I>"
          "-I$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,;-I>")
