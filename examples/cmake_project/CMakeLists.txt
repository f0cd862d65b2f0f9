cmake_minimum_required(VERSION 3.18)
project(analyser C)

find_package(Python REQUIRED COMPONENTS Interpreter)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -m qlm_codegen.cmake
  OUTPUT_VARIABLE qlm_codegen_file OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT qlm_codegen_file)
  message(FATAL_ERROR "Pass -DPython_EXECUTABLE=<a Python that has qlm_codegen>.")
endif()
include("${qlm_codegen_file}")

qlm_add_model(decay MODEL "y ~ a*exp(-k*t)" PARAMETERS a k)
qlm_add_model(calibration MODEL models.py:calibration DTYPE float32)

add_executable(analyser main.c)
target_link_libraries(analyser PRIVATE qlm::decay qlm::calibration)
