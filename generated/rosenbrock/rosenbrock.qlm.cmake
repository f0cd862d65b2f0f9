# rosenbrock.qlm.cmake: written by qlm_codegen for the model rosenbrock. Edits will be lost.
add_library(qlm_rosenbrock STATIC "${CMAKE_CURRENT_LIST_DIR}/rosenbrock.c")
add_library(qlm::rosenbrock ALIAS qlm_rosenbrock)
target_include_directories(qlm_rosenbrock PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_LIST_DIR}>"
                           "$<INSTALL_INTERFACE:include>")
set_target_properties(qlm_rosenbrock PROPERTIES PUBLIC_HEADER "${CMAKE_CURRENT_LIST_DIR}/rosenbrock.h")
target_compile_features(qlm_rosenbrock PRIVATE c_std_99)
if(NOT MSVC)
  target_compile_options(qlm_rosenbrock PRIVATE $<$<C_COMPILER_ID:GNU,Clang,AppleClang>:-fno-math-errno>)
  target_link_libraries(qlm_rosenbrock PUBLIC m)
endif()

if(QLM_BUILD_PROGRAMS)
  foreach(program rosenbrock_example rosenbrock_selftest)
    add_executable(${program} "${CMAKE_CURRENT_LIST_DIR}/${program}.c")
    target_link_libraries(${program} PRIVATE qlm::rosenbrock)
  endforeach()
  add_test(NAME rosenbrock_selftest COMMAND rosenbrock_selftest)
endif()
