# Most of a small source's compile time, and of its lint time, goes into the headers. So the sources
# that a target has in one folder are compiled as one.

function(kiteopt_unite folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    get_target_property(sources ${target} SOURCES)
    list(LENGTH sources count)
    if(count LESS 2 OR type MATCHES "UTILITY|INTERFACE")
      continue()
    endif()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    foreach(source IN LISTS sources)
      cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${folder} NORMALIZE)
      cmake_path(GET source PARENT_PATH group)
      cmake_path(GET group FILENAME group)
      set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
    endforeach()
  endforeach()
  get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(child IN LISTS children)
    kiteopt_unite(${child})
  endforeach()
endfunction()

kiteopt_unite(${PROJECT_SOURCE_DIR})

# The speed of the generic version should not depend on what else the optimizer sees.
set_source_files_properties(src/coordinator/generic.cpp src/core/interpreter.cpp src/algebra/eigenvalues.cpp
  TARGET_DIRECTORY kiteopt_core PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# A test links another object in this one's place.
set_source_files_properties(src/core/solver/optimal_weights.cpp TARGET_DIRECTORY kiteopt_core
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
