# example(name expected argument...): builds name.cpp, and tests that its output matches.
function(example name expected)
  kiteopt_add_solver(${name} ${name}.cpp)
  kiteopt_warnings(${name})
  add_test(NAME example_${name} COMMAND ${name} ${ARGN})
  set_tests_properties(example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()

example(fit_csv "frequency 7\\.3039.*the only best fit" ${CMAKE_CURRENT_SOURCE_DIR}/ringing.csv)
example(many_fits "to 1000 of 1000 data sets" 1000)
example(approximation_error "between 1\\.109e-07 and 1\\.110e-07.*Certified")
example(user_step "about -8\\.9971.*user +removed [1-9]")
example(decay "24 rows of .*rate += 0\\.3365" --data ${CMAKE_CURRENT_SOURCE_DIR}/decay.csv)
