# qlm_add_model(<name> MODEL <formula or file.py:object> [PARAMETERS <name>...] [DTYPE float64|float32]
#               [FEATURES <feature>...|none] [COLUMNS <name>=<how>...] [NO_EXAMPLES] [DEPENDS <file>...])
#
# Adds the static library qlm_<name>, also called qlm::<name>. Its <name>.h and <name>.c are generated in the build
# tree, and again whenever the arguments, the model's file or a file in DEPENDS changes; and from CMake 3.21 on,
# whenever a module that the model imports does.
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
  foreach(variable keyword model options depfile)
    set(${variable} "")
  endforeach()
  foreach(index RANGE ${ARGC})
    if(index EQUAL 0 OR index EQUAL ARGC)
      continue()
    endif()
    set(word "${ARGV${index}}")
    if(word MATCHES "^(MODEL|DEPENDS|EXAMPLES)$")
      set(keyword "${word}")
    elseif(word MATCHES "^(PARAMETERS|DTYPE|FEATURES|COLUMNS?|NO_EXAMPLES)$")
      # Each is a flag of `qlm generate`, which checks the words that follow.
      set(keyword FLAG)
      string(REPLACE COLUMNS COLUMN word "${word}")
      string(REPLACE _ - word "${word}")
      string(TOLOWER "--${word}" word)
      string(HEX "${word}" word)
      list(APPEND options "${word}")
    elseif(keyword MATCHES "MODEL" AND model STREQUAL "")
      if(word MATCHES "^(.+\\.py):([A-Za-z_][A-Za-z0-9_.]*)$")
        get_filename_component(file "${CMAKE_MATCH_1}" ABSOLUTE)
        set(word "${file}:${CMAKE_MATCH_2}")
        list(APPEND depends "${file}")
      endif()
      string(HEX "${word}" model)
    elseif(keyword MATCHES "FLAG")
      string(HEX "${word}" word)
      list(APPEND options "${word}")
    elseif(keyword MATCHES "EXAMPLES")
      if(NOT word)
        string(HEX "--no-examples" word)
        list(APPEND options "${word}")
      endif()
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
  if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.21)
    set(depfile DEPFILE "${folder}/${name}.d")
  endif()
  set(command "")
  foreach(word generate "--name=${name}" --depfile "${folder}/${name}.d" -o "${folder}" --)
    string(HEX "${word}" word)
    list(APPEND command "${word}")
  endforeach()
  list(INSERT command 1 ${options} "")

  set(outputs "${folder}/${name}.c" "${folder}/${name}.h")
  add_custom_command(
    OUTPUT ${outputs}
    COMMAND "${Python_EXECUTABLE}" -m qlm_codegen.cmake --encoded ${command} "${model}"
    # An unchanged file is not rewritten, and would look out of date for ever.
    COMMAND "${CMAKE_COMMAND}" -E touch ${outputs}
    DEPENDS ${depends}
    ${depfile}
    COMMENT "Generating the model ${name}"
    VERBATIM)

  add_library(qlm_${name} STATIC ${outputs})
  add_library(qlm::${name} ALIAS qlm_${name})
  target_include_directories(qlm_${name} PUBLIC "$<BUILD_INTERFACE:${folder}>" "$<INSTALL_INTERFACE:include>")
  set_target_properties(qlm_${name} PROPERTIES PUBLIC_HEADER "${folder}/${name}.h")
  # A function cannot enable C for a project that lacks it, and the file is C++ too.
  if(CMAKE_C_COMPILER_LOADED)
    set(language C)
    target_compile_features(qlm_${name} PRIVATE c_std_99)
  elseif(CMAKE_CXX_COMPILER_LOADED)
    set(language CXX)
    target_compile_features(qlm_${name} PRIVATE cxx_std_11)
    set_source_files_properties("${folder}/${name}.c" PROPERTIES LANGUAGE CXX)
  else()
    message(FATAL_ERROR "qlm_add_model(${name}): the project must enable C or CXX.")
  endif()
  if(NOT MSVC)
    target_compile_options(qlm_${name} PRIVATE $<$<${language}_COMPILER_ID:GNU,Clang,AppleClang>:-fno-math-errno>)
    target_link_libraries(qlm_${name} PUBLIC m)
  endif()
endfunction()
