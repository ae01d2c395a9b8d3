find_package(Python3 REQUIRED)
add_test(NAME ci_strict COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/strict_test.py)
