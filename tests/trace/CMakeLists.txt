find_package(Eigen3 3.4 REQUIRED CONFIG)

kiteopt_test(trace_branches SOURCES branches_test.cpp random_test.cpp LIBRARIES kiteopt)

kiteopt_test(trace_compiled SOURCES compiled_test.cpp kernels_test.cpp LIBRARIES kiteopt Eigen3::Eigen)
kiteopt_add_model(trace_compiled written_model.cpp)
target_compile_options(trace_compiled PRIVATE -O1)

kiteopt_test(trace_eigen SOURCES eigen_test.cpp LIBRARIES kiteopt Eigen3::Eigen)
# It runs for a moment, so optimizing it would only lengthen the build.
target_compile_options(trace_eigen PRIVATE -O0)
