cmake_minimum_required(VERSION 3.18)
project(assay CXX)

find_package(Python REQUIRED COMPONENTS Interpreter)
execute_process(COMMAND "${Python_EXECUTABLE}" -m qlm_codegen.cmake
                OUTPUT_VARIABLE qlm_codegen_file OUTPUT_STRIP_TRAILING_WHITESPACE)
include("${qlm_codegen_file}")

qlm_add_model(enzyme MODEL "rate ~ V*enzyme*substrate/(K + substrate)" PARAMETERS V K
              FEATURES bounds covariance vectors
              COLUMNS substrate=strided rate=float32,strided enzyme=scalar NO_EXAMPLES)

add_executable(assay main.cpp)
target_compile_features(assay PRIVATE cxx_std_11)
target_link_libraries(assay PRIVATE qlm::enzyme)
