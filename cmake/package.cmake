# The `package` target leaves a tarball, and on Debian a .deb, in the build folder. The target
# `package_for_python` leaves the same files and the Python modules in packaging/prefix, for the wheel.
#
# A package runs on any processor of its family, so it does not come from this build, but from one
# for each part in parts.cmake. They never share an object file, so no instruction of a wide part
# can reach a narrower one through an inline function.

include(${CMAKE_CURRENT_LIST_DIR}/parts.cmake)

# kiteopt_package_target(name destination type [BUILT part...] [BORROWED part])
# This build stands in for a borrowed part. KITEOPT_TRIAL_COMPILER may then name a quicker compiler.
function(kiteopt_package_target name destination type)
  cmake_parse_arguments(PARSE_ARGV 3 parts "" BORROWED BUILT)
  set(root "${PROJECT_BINARY_DIR}/packaging/${type}")
  set(prefix "${PROJECT_BINARY_DIR}/packaging/prefix")
  set(compiler "${CMAKE_CXX_COMPILER}")
  if(parts_BORROWED AND KITEOPT_TRIAL_COMPILER)
    set(compiler "${KITEOPT_TRIAL_COMPILER}")
  endif()
  list(JOIN parts_BUILT " " built)
  set(commands "")
  set(python_commands COMMAND ${CMAKE_COMMAND} -E rm -rf ${prefix})
  foreach(part baseline ${parts_BUILT} ${parts_BORROWED})
    set(folder "${root}/${part}")
    if(part STREQUAL parts_BORROWED)
      set(folder "${PROJECT_BINARY_DIR}")
    else()
      list(APPEND commands
        COMMAND ${CMAKE_COMMAND} -S ${PROJECT_SOURCE_DIR} -B ${folder} -G ${CMAKE_GENERATOR}
                --log-level=WARNING --no-warn-unused-cli -DCMAKE_CXX_COMPILER=${compiler}
                -DCMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
                -DCMAKE_BUILD_TYPE=${type} "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG"
                -DKITEOPT_TESTS=OFF -DKITEOPT_CLP=OFF -DKITEOPT_PORTABLE=ON
                -DKITEOPT_CHECKER=$<STREQUAL:${part},baseline>
                -DKITEOPT_PACKAGE_PART=${part} -DKITEOPT_BORROWED_PART=${parts_BORROWED}
                "-DKITEOPT_BUILT_PARTS=${built}"
                "-DKITEOPT_ARCH_FLAGS=${${part}_flags}" "-DKITEOPT_PYTHON=${KITEOPT_PYTHON}"
        COMMAND ${CMAKE_COMMAND} --build ${folder})
      list(APPEND python_commands COMMAND ${CMAKE_COMMAND} --build ${folder} --target kiteopt_python)
    endif()
    set(install COMMAND ${CMAKE_COMMAND} --install ${folder} --prefix ${prefix} --strip)
    if(part STREQUAL baseline)
      list(APPEND python_commands ${install} ${install} --component python_kiteopt)
    else()
      list(APPEND python_commands ${install} --component ${part} ${install} --component python_${part})
    endif()
  endforeach()
  add_custom_target(${name} ${commands}
    COMMAND ${CMAKE_CPACK_COMMAND} -B ${destination} --config ${root}/baseline/CPackConfig.cmake
    USES_TERMINAL VERBATIM)
  add_custom_target(${name}_for_python ${commands} ${python_commands} USES_TERMINAL VERBATIM)
  if(parts_BORROWED)
    add_dependencies(${name} kiteopt_tool)
    if(KITEOPT_PYTHON)
      add_dependencies(${name}_for_python kiteopt_tool kiteopt_python)
    endif()
  endif()
endfunction()

if(NOT KITEOPT_PACKAGE_PART)
  kiteopt_package_target(package ${PROJECT_BINARY_DIR} Release BUILT ${wide_parts})
  # For the quick checks of .ci/package: a baseline without optimization, and one wide part.
  foreach(part IN LISTS wide_parts)
    kiteopt_package_target(trial_package_${part} ${PROJECT_BINARY_DIR}/packaging/trial Quick
                           BORROWED ${part})
    # pip builds only the one wide part that the processor runs.
    kiteopt_package_target(package_${part} ${PROJECT_BINARY_DIR} Release BUILT ${part})
  endforeach()
elseif(KITEOPT_PACKAGE_PART STREQUAL baseline)
  set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR}" kiteopt ALL /)
  if(KITEOPT_BORROWED_PART)
    list(APPEND CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR}/../../.." kiteopt ${KITEOPT_BORROWED_PART} /)
  endif()
  separate_arguments(parts UNIX_COMMAND "${KITEOPT_BUILT_PARTS}")
  foreach(part IN LISTS parts)
    list(APPEND CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR}/../${part}" kiteopt ${part} /)
  endforeach()
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME kiteopt-${PROJECT_VERSION}-${CMAKE_SYSTEM_PROCESSOR})
  set(CPACK_STRIP_FILES ON)
  set(CPACK_VERBATIM_VARIABLES ON)
  find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
  if(DPKG_SHLIBDEPS)
    list(APPEND CPACK_GENERATOR DEB)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The kiteopt project")
    set(CPACK_DEBIAN_PACKAGE_SECTION math)
    set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
        "Encloses the global minimum of a function on a box, and all of its minimizers.")
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "libboost-dev (>= 1.74)")
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++ (>= 4:12)")
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake (>= 3.25)")
  endif()
  include(CPack)
endif()
