kiteopt_test(rows SOURCES data_test.cpp roll_test.cpp LIBRARIES kiteopt_core)
