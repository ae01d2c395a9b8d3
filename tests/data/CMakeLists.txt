kiteopt_test(data_csv SOURCES csv_test.cpp csv_rows_test.cpp dialects_test.cpp LIBRARIES kiteopt_driver)
target_include_directories(data_csv PRIVATE ${PROJECT_SOURCE_DIR}/src)
