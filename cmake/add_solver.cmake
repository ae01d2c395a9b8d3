# kiteopt_add_solver(name file [flag...])
#
# A solver program from a C++ source or from a model file. The flags choose the method of a
# model file, as in `kiteopt_add_solver(camel camel.bch --method kite)`.
function(kiteopt_add_solver name file)
  get_filename_component(source "${file}" ABSOLUTE)
  if(source MATCHES "\\.(bch|mbx|nl)$")
    set(emitted "${CMAKE_CURRENT_BINARY_DIR}/${name}.kiteopt.cpp")
    add_custom_command(OUTPUT "${emitted}"
      COMMAND kiteopt::tool emit "${source}" --tapes -o "${emitted}" ${ARGN}
      DEPENDS "${source}" kiteopt::tool
      VERBATIM)
    set(source "${emitted}")
  elseif(ARGN)
    message(FATAL_ERROR "kiteopt_add_solver(${name}): only a Minibex file takes flags: ${ARGN}")
  endif()
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE kiteopt::kiteopt)
  # The kernels are unrolled already, so -O3 only takes longer.
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O2>)
endfunction()

# kiteopt_add_model(target file [source...])
#
# Builds and runs the program in `file`, and gives the target what it prints as a header: model.cpp
# becomes model.hpp. The program gets the target's include folders, definitions and libraries.
function(kiteopt_add_model target file)
  get_filename_component(stem "${file}" NAME_WLE)
  set(writer ${target}_${stem})
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${target}.models")
  add_executable(${writer} EXCLUDE_FROM_ALL "${file}" ${ARGN})
  target_link_libraries(${writer} PRIVATE kiteopt::kiteopt "$<TARGET_PROPERTY:${target},LINK_LIBRARIES>")
  target_include_directories(${writer} PRIVATE "$<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>")
  target_compile_definitions(${writer} PRIVATE "$<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>")
  # A program that fails leaves no header, so the next build runs it again.
  add_custom_command(OUTPUT "${folder}/${stem}.hpp"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
    COMMAND ${writer} > "${folder}/${stem}.part"
    COMMAND "${CMAKE_COMMAND}" -E rename "${folder}/${stem}.part" "${folder}/${stem}.hpp"
    DEPENDS ${writer}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    VERBATIM)
  add_custom_target(${writer}_header DEPENDS "${folder}/${stem}.hpp")
  add_dependencies(${target} ${writer}_header)
  target_include_directories(${target} PRIVATE "${folder}")
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES kiteopt::kiteopt)
endfunction()
