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
