# qlm_add_model(<name> MODEL <formula or file.py:object> [PARAMETERS <name>...]
#               [DTYPE float64|float32] [DEPENDS <file>...])
#
# Adds the static library qlm::<name>, whose <name>.h and <name>.c are generated in the build tree,
# and again whenever the formula, the model's file or a file in DEPENDS changes.
# Python_EXECUTABLE must be a Python that has qlm_codegen.

include_guard(GLOBAL)
if(CMAKE_VERSION VERSION_LESS 3.18)
  message(FATAL_ERROR "qlm_add_model needs CMake 3.18 or later.")
endif()
cmake_policy(VERSION 3.18...3.25)

function(qlm_add_model name)
  if(NOT name MATCHES "^[A-Za-z][A-Za-z0-9_]*$")
    message(FATAL_ERROR "qlm_add_model: the name '${name}' is not a C identifier.")
  endif()
  if(NOT Python_EXECUTABLE)
    find_package(Python REQUIRED COMPONENTS Interpreter)
  endif()
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/qlm_models/${name}")
  set(depends "${CMAKE_CURRENT_FUNCTION_LIST_FILE}")

  # The user's text goes into no list and no command until it is encoded.
  foreach(variable keyword model parameters options)
    set(${variable} "")
  endforeach()
  foreach(index RANGE ${ARGC})
    if(index EQUAL 0 OR index EQUAL ARGC)
      continue()
    endif()
    set(word "${ARGV${index}}")
    if(word MATCHES "^(MODEL|PARAMETERS|DTYPE|DEPENDS)$")
      set(keyword "${word}")
    elseif(keyword MATCHES "MODEL" AND model STREQUAL "")
      if(word MATCHES "^(.+\\.py):([A-Za-z_][A-Za-z0-9_.]*)$")
        get_filename_component(file "${CMAKE_MATCH_1}" ABSOLUTE)
        set(word "${file}:${CMAKE_MATCH_2}")
        list(APPEND depends "${file}")
      endif()
      string(HEX "${word}" model)
    elseif(keyword MATCHES "PARAMETERS")
      string(HEX "${word}" word)
      list(APPEND parameters "${word}")
    elseif(keyword MATCHES "DTYPE")
      string(HEX "--dtype=${word}" options)
    elseif(keyword MATCHES "DEPENDS")
      get_filename_component(file "${word}" ABSOLUTE)
      list(APPEND depends "${file}")
    else()
      message(FATAL_ERROR "qlm_add_model(${name}): unexpected argument '${word}'. A formula needs quotes.")
    endif()
  endforeach()
  if(model STREQUAL "")
    message(FATAL_ERROR "qlm_add_model(${name}): MODEL is missing.")
  endif()
  if(NOT parameters STREQUAL "")
    string(HEX "--parameters" flag)
    list(PREPEND parameters "${flag}")
  endif()
  set(command "")
  foreach(word generate "--name=${name}" -o "${folder}" --)
    string(HEX "${word}" word)
    list(APPEND command "${word}")
  endforeach()
  list(INSERT command 1 ${options} ${parameters} "")

  set(outputs "${folder}/${name}.c" "${folder}/${name}.h")
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND "${Python_EXECUTABLE}" -m qlm_codegen.cmake --encoded ${command} "${model}"
    # An unchanged file is not rewritten, and would look out of date for ever.
    COMMAND "${CMAKE_COMMAND}" -E touch ${outputs}
    DEPENDS ${depends}
    COMMENT "Generating the model ${name}"
    VERBATIM)

  add_library(qlm_${name} STATIC ${outputs})
  add_library(qlm::${name} ALIAS qlm_${name})
  target_include_directories(qlm_${name} PUBLIC "${folder}")
  target_compile_features(qlm_${name} PRIVATE c_std_99)
  if(NOT MSVC)
    target_compile_options(qlm_${name} PRIVATE $<$<C_COMPILER_ID:GNU,Clang,AppleClang>:-fno-math-errno>)
    target_link_libraries(qlm_${name} PUBLIC m)
  endif()
endfunction()
