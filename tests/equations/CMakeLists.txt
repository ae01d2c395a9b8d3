if(CMAKE_CROSSCOMPILING)
  return()
endif()

kiteopt_test(equations_properties SOURCES claims_test.cpp roots_test.cpp search_test.cpp LIBRARIES kiteopt_minibex)

if(TARGET kiteopt_check)
  find_package(Python3 REQUIRED)
  add_test(NAME equations_command
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/command_test.py)
  set(environment KITEOPT=$<TARGET_FILE:kiteopt_tool> KITEOPT_CHECK=$<TARGET_FILE:kiteopt_check>
                  PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/generator)
  set_tests_properties(equations_command PROPERTIES ENVIRONMENT "${environment}")
endif()
