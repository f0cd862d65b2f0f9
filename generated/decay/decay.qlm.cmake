# decay.qlm.cmake: written by qlm_codegen for the model decay. Edits will be lost.
add_library(qlm_decay STATIC "${CMAKE_CURRENT_LIST_DIR}/decay.c")
add_library(qlm::decay ALIAS qlm_decay)
target_include_directories(qlm_decay PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_LIST_DIR}>"
                           "$<INSTALL_INTERFACE:include>")
set_target_properties(qlm_decay PROPERTIES PUBLIC_HEADER "${CMAKE_CURRENT_LIST_DIR}/decay.h")
target_compile_features(qlm_decay PRIVATE c_std_99)
if(NOT MSVC)
  target_compile_options(qlm_decay PRIVATE $<$<C_COMPILER_ID:GNU,Clang,AppleClang>:-fno-math-errno>)
  target_link_libraries(qlm_decay PUBLIC m)
endif()

if(QLM_BUILD_PROGRAMS)
  foreach(program decay_example decay_selftest)
    add_executable(${program} "${CMAKE_CURRENT_LIST_DIR}/${program}.c")
    target_link_libraries(${program} PRIVATE qlm::decay)
  endforeach()
  add_test(NAME decay_selftest COMMAND decay_selftest)
endif()
