# CMakeLists.txt: written by qlm_codegen. Edits will be lost.
# Builds every model in this folder. From another project, add_subdirectory() it and link qlm::<name>.
cmake_minimum_required(VERSION 3.18)
project(qlm_models C)

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  option(QLM_BUILD_PROGRAMS "Build each model's example and self-test" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release)
  endif()
  enable_testing()
endif()

# Brackets and wildcards in this folder's path must match themselves.
string(REGEX REPLACE "([[*?])" "[\\1]" here "${CMAKE_CURRENT_SOURCE_DIR}")
file(GLOB models RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS "${here}/*.qlm.cmake")
foreach(model IN LISTS models)
  include("${CMAKE_CURRENT_SOURCE_DIR}/${model}")
endforeach()
