kiteopt_test(generator_reader
  SOURCES reader_test.cpp refusal_test.cpp text_test.cpp formula_test.cpp page_test.cpp
          parameters_test.cpp
  LIBRARIES kiteopt_minibex kiteopt_driver)

if(CMAKE_CROSSCOMPILING)
  return()
endif()

# One source holds the emitted form of each of these files, in both styles.
file(GLOB models CONFIGURE_DEPENDS models/*.bch ${PROJECT_SOURCE_DIR}/problems/awkward/*.bch)
foreach(name GP H3 Kowalik L5 Paviani)
  list(APPEND models ${PROJECT_SOURCE_DIR}/problems/classic/${name}.bch)
endforeach()
add_executable(generator_write_models write_models.cpp)
target_link_libraries(generator_write_models PRIVATE kiteopt_emit)
kiteopt_warnings(generator_write_models)
add_custom_command(OUTPUT models.cpp COMMAND generator_write_models models.cpp ${models}
                   DEPENDS generator_write_models ${models} VERBATIM)
kiteopt_test(generator_emitted SOURCES emitted_test.cpp models.cpp LIBRARIES kiteopt_minibex)
# It runs for a moment, so optimizing it would only lengthen the build.
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/models.cpp PROPERTIES COMPILE_OPTIONS -O0)

find_package(Python3 REQUIRED)
foreach(script tool build report exact notes limits fit everyday constraints relaxations ampl
               modelling usefulness uncertainty)
  add_test(NAME generator_${script}
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script}_test.py)
  set_tests_properties(generator_${script} PROPERTIES
    ENVIRONMENT "KITEOPT=$<TARGET_FILE:kiteopt_tool>;CXX=${CMAKE_CXX_COMPILER}")
endforeach()
find_package(Eigen3 3.4 REQUIRED CONFIG)
add_test(NAME generator_messages COMMAND_EXPAND_LISTS
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/messages_test.py ${CMAKE_CXX_COMPILER}
          "$<TARGET_PROPERTY:kiteopt_headers,INTERFACE_COMPILE_OPTIONS>"
          "-I$<JOIN:$<TARGET_PROPERTY:kiteopt_headers,INTERFACE_INCLUDE_DIRECTORIES>,;-I>"
          "-I$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,;-I>")

# .ci/fuzz runs the fuzzer, in a build of its own. In other builds this target serves the linter.
add_library(generator_fuzz_target OBJECT EXCLUDE_FROM_ALL fuzz.cpp)
target_link_libraries(generator_fuzz_target PUBLIC kiteopt_emit kiteopt_driver)
kiteopt_warnings(generator_fuzz_target)
if(CMAKE_BUILD_TYPE STREQUAL Fuzz)
  # From the sources: the libraries would bring the whole solver, which the readers do not need.
  set(src ${PROJECT_SOURCE_DIR}/src)
  set(generator ${PROJECT_SOURCE_DIR}/generator)
  file(GLOB readers CONFIGURE_DEPENDS ${src}/io/text/*.cpp ${src}/io/parameters/*.cpp
       ${src}/io/data/*.cpp ${src}/core/*.cpp ${generator}/minibex/*.cpp
       ${generator}/ampl/*.cpp ${generator}/builder/*.cpp ${generator}/emit/*.cpp)
  add_executable(generator_fuzz EXCLUDE_FROM_ALL fuzz.cpp ${readers})
  target_include_directories(generator_fuzz PRIVATE ${src} ${generator})
  target_link_libraries(generator_fuzz PRIVATE kiteopt_headers)
  target_link_options(generator_fuzz PRIVATE -fsanitize=fuzzer)
endif()
