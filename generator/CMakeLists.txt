# From a model's text to a graph, and from a graph to a compiled solver. No solver links these.

kiteopt_library(kiteopt_minibex FOLDERS builder minibex ampl LIBRARIES kiteopt_text)
target_include_directories(kiteopt_minibex
  PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)

kiteopt_library(kiteopt_emit FOLDERS emit compile LIBRARIES kiteopt_minibex)

if(NOT PROJECT_IS_TOP_LEVEL)
  # Built only if a solver comes from a Minibex file.
  set_target_properties(kiteopt_minibex kiteopt_emit PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
