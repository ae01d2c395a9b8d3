# The compiled half of the Python package. backend.py puts an installation with it into the wheel.

set(Python_EXECUTABLE "${KITEOPT_PYTHON}")
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_path(KITEOPT_PYBIND11_INCLUDE pybind11/pybind11.h REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS native/*.cpp)
Python_add_library(kiteopt_python MODULE WITH_SOABI ${sources})
target_include_directories(kiteopt_python SYSTEM PRIVATE ${KITEOPT_PYBIND11_INCLUDE})
target_link_libraries(kiteopt_python PRIVATE kiteopt_emit kiteopt_driver ${CMAKE_DL_LIBS})
# A compiled solver has its own copy of the libraries, perhaps for another instruction set.
target_link_options(kiteopt_python PRIVATE -Wl,--exclude-libs,ALL)
set_target_properties(kiteopt_python PROPERTIES
  OUTPUT_NAME _native CXX_VISIBILITY_PRESET hidden EXCLUDE_FROM_ALL ON)
kiteopt_warnings(kiteopt_python)
