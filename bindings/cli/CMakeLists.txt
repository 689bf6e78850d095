add_executable(cantle_command main.c arguments.c help.c report.c)
set_target_properties(cantle_command PROPERTIES OUTPUT_NAME cantle)
target_link_libraries(cantle_command PRIVATE cantle::cantle)

add_test(NAME command COMMAND "${PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/tests/test_command.py")
set_tests_properties(command PROPERTIES ENVIRONMENT "CANTLE_COMMAND=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/cantle")
