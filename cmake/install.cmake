# An installation refers to its own files by relative paths, so it can be moved.

include(${CMAKE_CURRENT_LIST_DIR}/parts.cmake)

if(KITEOPT_PACKAGE_PART IN_LIST wide_parts)
  set(library_folder lib/kiteopt/${KITEOPT_PACKAGE_PART})
  set(headers ../../../include)
  list(TRANSFORM part_conditions PREPEND ../ OUTPUT_VARIABLE recipe_parts)
  list(APPEND recipe_parts ..)
  install(TARGETS kiteopt_tool DESTINATION ${library_folder})
else()
  set(library_folder lib/kiteopt)
  set(headers ../../include)
  set(recipe_parts ${part_conditions})
  install(TARGETS kiteopt_tool DESTINATION bin)
  install(DIRECTORY include/kiteopt DESTINATION include)
  install(DIRECTORY docs DESTINATION share/doc/kiteopt)
  install(DIRECTORY examples DESTINATION share/doc/kiteopt PATTERN CMakeLists.txt EXCLUDE)
  install(FILES README.md DESTINATION share/doc/kiteopt)

  include(CMakePackageConfigHelpers)
  configure_file(cmake/config.cmake.in install/kiteopt-config.cmake @ONLY)
  write_basic_package_version_file(install/kiteopt-config-version.cmake
    COMPATIBILITY SameMajorVersion)
  install(FILES cmake/add_solver.cmake
                ${PROJECT_BINARY_DIR}/install/kiteopt-config.cmake
                ${PROJECT_BINARY_DIR}/install/kiteopt-config-version.cmake
          DESTINATION lib/cmake/kiteopt)
endif()

install(TARGETS ${solver_libraries} DESTINATION ${library_folder})
if(TARGET kiteopt_python)
  install(TARGETS kiteopt_python DESTINATION ${library_folder} COMPONENT python EXCLUDE_FROM_ALL)
endif()

list(TRANSFORM solver_libraries REPLACE ".+" "lib\\0.a" OUTPUT_VARIABLE library_files)
kiteopt_write_recipe(${PROJECT_BINARY_DIR}/install/kiteopt.recipe
                     INCLUDE ${headers} LIBRARIES ${library_files} PARTS ${recipe_parts})
install(FILES ${PROJECT_BINARY_DIR}/install/kiteopt.recipe DESTINATION ${library_folder})
