# peak.qlm.cmake: written by qlm_codegen for the model peak. Edits will be lost.
add_library(qlm_peak STATIC "${CMAKE_CURRENT_LIST_DIR}/peak.c")
add_library(qlm::peak ALIAS qlm_peak)
target_include_directories(qlm_peak PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_LIST_DIR}>"
                           "$<INSTALL_INTERFACE:include>")
set_target_properties(qlm_peak PROPERTIES PUBLIC_HEADER "${CMAKE_CURRENT_LIST_DIR}/peak.h")
target_compile_features(qlm_peak PRIVATE c_std_99)
if(NOT MSVC)
  target_compile_options(qlm_peak PRIVATE $<$<C_COMPILER_ID:GNU,Clang,AppleClang>:-fno-math-errno>)
  target_link_libraries(qlm_peak PUBLIC m)
endif()

if(QLM_BUILD_PROGRAMS)
  foreach(program peak_example peak_selftest)
    add_executable(${program} "${CMAKE_CURRENT_LIST_DIR}/${program}.c")
    target_link_libraries(${program} PRIVATE qlm::peak)
  endforeach()
  add_test(NAME peak_selftest COMMAND peak_selftest)
endif()
