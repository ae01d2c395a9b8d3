# An installation refers to its own files by relative paths, so it can be moved.

include(${CMAKE_CURRENT_LIST_DIR}/parts.cmake)

# kiteopt_install_libraries(folder INCLUDE folder [PARTS condition...] [AS keyword...])
# The Python module is a component of its own, which only the wheel has.
function(kiteopt_install_libraries folder)
  cmake_parse_arguments(PARSE_ARGV 1 given "" INCLUDE "PARTS;AS")
  list(TRANSFORM solver_libraries REPLACE ".+" "lib\\0.a" OUTPUT_VARIABLE files)
  set(recipe ${PROJECT_BINARY_DIR}/install/${folder}/kiteopt.recipe)
  kiteopt_write_recipe(${recipe} INCLUDE ${given_INCLUDE} LIBRARIES ${files} PARTS ${given_PARTS})
  install(FILES ${recipe} DESTINATION ${folder} ${given_AS})
  install(TARGETS ${solver_libraries} DESTINATION ${folder} ${given_AS})
  if(TARGET kiteopt_python)
    cmake_path(GET folder FILENAME name)
    install(TARGETS kiteopt_python DESTINATION ${folder} COMPONENT python_${name} EXCLUDE_FROM_ALL)
  endif()
endfunction()

# A wide part is a component of its name. Any build has them, so that it can stand in for one.
list(TRANSFORM all_part_conditions PREPEND ../ OUTPUT_VARIABLE neighbours)
foreach(part IN LISTS wide_parts)
  set(component COMPONENT ${part} EXCLUDE_FROM_ALL)
  install(TARGETS kiteopt_tool DESTINATION lib/kiteopt/${part} ${component})
  kiteopt_install_libraries(lib/kiteopt/${part} INCLUDE ../../../include PARTS ${neighbours} ..
                            AS ${component})
endforeach()

kiteopt_install_libraries(lib/kiteopt INCLUDE ../../include PARTS ${part_conditions})
install(TARGETS kiteopt_tool DESTINATION bin)
install(DIRECTORY include/kiteopt DESTINATION include)
install(DIRECTORY docs examples DESTINATION share/doc/kiteopt PATTERN CMakeLists.txt EXCLUDE)
install(FILES README.md DESTINATION share/doc/kiteopt)

include(CMakePackageConfigHelpers)
configure_file(cmake/config.cmake.in install/kiteopt-config.cmake @ONLY)
write_basic_package_version_file(install/kiteopt-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/add_solver.cmake
              ${PROJECT_BINARY_DIR}/install/kiteopt-config.cmake
              ${PROJECT_BINARY_DIR}/install/kiteopt-config-version.cmake
        DESTINATION lib/cmake/kiteopt)
