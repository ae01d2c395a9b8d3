find_package(Python3 REQUIRED)
foreach(script strict layers)
  add_test(NAME ci_${script}
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script}_test.py)
endforeach()
