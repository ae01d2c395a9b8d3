set(KITEOPT_ITF1788 "" CACHE PATH "The folder with the .itl files of ITF1788")

# For the programs here that do not use doctest.
function(interval_program name source)
  add_executable(${name} ${ARGN} ${source})
  target_link_libraries(${name} PRIVATE kiteopt_headers)
  kiteopt_warnings(${name})
endfunction()

add_library(interval_rules STATIC rules.cpp)
target_link_libraries(interval_rules PUBLIC kiteopt_headers)
target_include_directories(interval_rules PUBLIC ${PROJECT_SOURCE_DIR}/tests)
kiteopt_warnings(interval_rules)

kiteopt_test(interval_lanes SOURCES lanes_test.cpp LIBRARIES interval_rules)

interval_program(interval_itf1788 itf1788.cpp)
target_link_libraries(interval_itf1788 PRIVATE interval_rules)
add_test(NAME interval_itf1788 COMMAND interval_itf1788 ${KITEOPT_ITF1788})
set_tests_properties(interval_itf1788 PROPERTIES SKIP_RETURN_CODE 77)

interval_program(interval_speed speed.cpp EXCLUDE_FROM_ALL)

if(CMAKE_CROSSCOMPILING)
  return()
endif()

find_library(MPFR_LIBRARY mpfr REQUIRED)
add_library(interval_oracle STATIC oracle.cpp)
target_link_libraries(interval_oracle PUBLIC kiteopt_headers ${MPFR_LIBRARY})
target_include_directories(interval_oracle PUBLIC ${PROJECT_SOURCE_DIR}/tests)
kiteopt_warnings(interval_oracle)

kiteopt_test(interval_mpfr SOURCES enclosure_test.cpp scalar_test.cpp affine_test.cpp
             LIBRARIES interval_rules interval_oracle)

interval_program(interval_trace proofs/trace.cpp)
find_program(PYTHON_PROGRAM python3)
if(PYTHON_PROGRAM)
  add_test(NAME interval_proofs COMMAND ${PYTHON_PROGRAM} ${CMAKE_CURRENT_SOURCE_DIR}/proofs/prove.py
                                        $<TARGET_FILE:interval_trace>)
else()
  add_test(NAME interval_proofs COMMAND sh -c "echo 'Skipped: the proofs need python3.'; exit 77")
endif()
set_tests_properties(interval_proofs PROPERTIES SKIP_RETURN_CODE 77)
