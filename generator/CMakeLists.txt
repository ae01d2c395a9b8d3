# The driver that solver programs share, the Minibex reader, and the tool.

find_package(CLI11 2.0 REQUIRED CONFIG)
find_package(nlohmann_json 3 REQUIRED CONFIG)

function(generator_library name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(${name} STATIC ${sources})
  # Only this project's own targets see these headers.
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PUBLIC kiteopt_core ${ARGN})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  kiteopt_warnings(${name})
endfunction()

generator_library(kiteopt_text text)

generator_library(kiteopt_driver driver kiteopt_text)
target_sources(kiteopt_driver PRIVATE page/figures.cpp page/markup.cpp page/page.cpp)
target_link_libraries(kiteopt_driver PRIVATE CLI11::CLI11)
set_source_files_properties(driver/driver.cpp PROPERTIES INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/src)
set_source_files_properties(driver/flags.cpp PROPERTIES
  COMPILE_DEFINITIONS KITEOPT_VERSION="${PROJECT_VERSION}")
target_link_libraries(kiteopt INTERFACE kiteopt_driver)

generator_library(kiteopt_minibex minibex kiteopt_text)
target_include_directories(kiteopt_minibex INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})

generator_library(kiteopt_emit emit kiteopt_minibex)

file(GLOB tool_sources CONFIGURE_DEPENDS tool/*.cpp bench/*.cpp)
add_executable(kiteopt_tool ${tool_sources})
target_link_libraries(kiteopt_tool PRIVATE kiteopt_emit kiteopt_driver ${CMAKE_DL_LIBS}
  nlohmann_json::nlohmann_json)
target_include_directories(kiteopt_tool PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
set_target_properties(kiteopt_tool PROPERTIES
  OUTPUT_NAME kiteopt RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
kiteopt_warnings(kiteopt_tool)
add_executable(kiteopt::tool ALIAS kiteopt_tool)

if(NOT PROJECT_IS_TOP_LEVEL)
  # Built only if a solver comes from a Minibex file.
  set_target_properties(kiteopt_minibex kiteopt_emit kiteopt_tool PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
