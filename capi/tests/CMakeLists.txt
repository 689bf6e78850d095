function(add_test_program name)
  add_executable(test_${name} EXCLUDE_FROM_ALL test_${name}.c)
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  target_compile_definitions(test_${name} PRIVATE EXAMPLES="${PROJECT_SOURCE_DIR}/examples" HEADER="${header}")
  target_link_libraries(test_${name} PRIVATE cantle::cantle m -pthread)
  add_dependencies(abi_tests test_${name})
endfunction()

# What `make test-checked` builds and, by the label abi, runs.
add_custom_target(abi_tests)
add_dependencies(c_tests abi_tests)

foreach(name handles options problem update solver host saddle ldl abuse cycles)
  add_test_program(${name})
  add_test(NAME ${name} COMMAND test_${name})
  # They print nothing when they pass, and neither may the library.
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "." TIMEOUT 300 LABELS abi)
endforeach()
cantle_mark_slow_test(cycles)

if(MPI_C_FOUND)
  foreach(name ranks grid)
    add_test_program(${name})
    target_link_libraries(test_${name} PRIVATE MPI::MPI_C)
    foreach(ranks 1 2 3 4 6 7)
      add_test(NAME mpi_${name}_${ranks} COMMAND "${MPIEXEC_EXECUTABLE}" -n ${ranks} $<TARGET_FILE:test_${name}>)
      cantle_mark_mpi_test(mpi_${name}_${ranks})
    endforeach()
    set_property(TEST mpi_${name}_2 APPEND PROPERTY LABELS abi)
    set_property(TEST mpi_${name}_2 APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=detect_leaks=0) # MPI has its own
  endforeach()
endif()

add_test(NAME install COMMAND "${PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/test_install.py"
  "${CMAKE_COMMAND}" "${PROJECT_BINARY_DIR}" "${CMAKE_C_COMPILER}")
cantle_mark_slow_test(install)

add_test(NAME interface COMMAND "${PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/test_interface.py"
  "${library}" $<TARGET_FILE:cantle_command> "${CMAKE_C_COMPILER}")

if(NOT APPLE)
  add_test(NAME linkage COMMAND "${PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/test_linkage.py" "${library}")
endif()
