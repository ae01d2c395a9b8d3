if(NOT TARGET kiteopt_check)
  return()
endif()

kiteopt_test(certificates_properties SOURCES rules_test.cpp solved_test.cpp refusals_test.cpp
             LIBRARIES kiteopt_checker kiteopt_core)
target_include_directories(certificates_properties PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(certificates_properties PRIVATE
  SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/format-1")

if(NOT CMAKE_CROSSCOMPILING)
  find_package(Python3 REQUIRED)
  add_test(NAME certificates_command
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/command_test.py)
  set(environment KITEOPT=$<TARGET_FILE:kiteopt_tool> KITEOPT_CHECK=$<TARGET_FILE:kiteopt_check>
                  DECAY_SOLVER=$<TARGET_FILE:decay> PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/generator)
  set_tests_properties(certificates_command PROPERTIES ENVIRONMENT "${environment}")
endif()

# .ci/fuzz runs the fuzzer, in a build of its own. In other builds this target serves the linter.
add_library(certificates_fuzz_target OBJECT EXCLUDE_FROM_ALL fuzz.cpp)
target_include_directories(certificates_fuzz_target PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(certificates_fuzz_target PUBLIC kiteopt_checker)
kiteopt_warnings(certificates_fuzz_target)
if(CMAKE_BUILD_TYPE STREQUAL Fuzz)
  add_executable(certificates_fuzz EXCLUDE_FROM_ALL)
  target_link_libraries(certificates_fuzz PRIVATE certificates_fuzz_target)
  target_link_options(certificates_fuzz PRIVATE -fsanitize=fuzzer)
endif()
