# These are built on request only: cmake --build DIR --target c_tests
add_custom_target(c_tests)
foreach(name handles options problem solver host saddle ldl)
  add_executable(test_${name} EXCLUDE_FROM_ALL test_${name}.c)
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  target_compile_definitions(test_${name} PRIVATE EXAMPLES="${PROJECT_SOURCE_DIR}/examples")
  target_link_libraries(test_${name} PRIVATE cantle::cantle m -pthread)
  add_dependencies(c_tests test_${name})
  add_test(NAME ${name} COMMAND test_${name})
  # They print nothing when they pass, and neither may the library.
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "." TIMEOUT 300)
endforeach()

if(NOT APPLE)
  add_test(NAME linkage COMMAND "${PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/test_linkage.py" "${library}")
endif()
