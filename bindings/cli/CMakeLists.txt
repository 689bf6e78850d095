set(sources main.c address_space.c arguments.c failure.c help.c ranks.c report.c)
list(TRANSFORM sources PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/")

add_executable(cantle_command ${sources})
set_target_properties(cantle_command PROPERTIES OUTPUT_NAME cantle)
target_link_libraries(cantle_command PRIVATE cantle::cantle)

if(SKBUILD) # a wheel has no tests
  return()
endif()

add_test(NAME command COMMAND "${PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/tests/test_command.py")
add_test(NAME limits COMMAND "${PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/tests/test_limits.py")
set_tests_properties(command limits PROPERTIES ENVIRONMENT "CANTLE_COMMAND=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/cantle")
cantle_mark_slow_test(limits)
add_test(NAME command_order COMMAND "${PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/tests/test_order.py")

if(MPI_C_FOUND)
  add_executable(cantle-mpi ${sources})
  add_executable(cantle-mpi-faulty EXCLUDE_FROM_ALL ${sources} tests/faulty_mpi.c)
  set_target_properties(cantle-mpi-faulty PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  add_dependencies(c_tests cantle-mpi-faulty)
  foreach(target cantle-mpi cantle-mpi-faulty)
    target_compile_definitions(${target} PRIVATE CANTLE_WITH_MPI)
    target_link_libraries(${target} PRIVATE cantle::cantle MPI::MPI_C)
  endforeach()

  add_test(NAME mpi_command COMMAND "${PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/tests/test_ranks.py"
    "${MPIEXEC_EXECUTABLE}" $<TARGET_FILE:cantle-mpi> $<TARGET_FILE:cantle-mpi-faulty> $<TARGET_FILE:cantle_command>)
  cantle_mark_mpi_test(mpi_command)
endif()
