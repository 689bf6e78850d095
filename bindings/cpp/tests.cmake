# The tests of cantle.hpp and the C++ examples, as part of the target c_tests. The library itself
# needs no C++ compiler.
include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  add_custom_target(cpp_skipped COMMAND "${CMAKE_COMMAND}" -E echo "skipping the C++ tests: there is no C++ compiler")
  add_dependencies(c_tests cpp_skipped)
  return()
endif()
enable_language(CXX)

function(add_cpp_program name)
  add_executable(${name} EXCLUDE_FROM_ALL ${ARGN})
  set_target_properties(${name} PROPERTIES CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
    RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bindings/cpp")
  # The time goes to compiling, hence -O0.
  target_compile_options(${name} PRIVATE -O0 -Wshadow)
  target_link_libraries(${name} PRIVATE cantle::cantle)
  add_dependencies(c_tests ${name})
endfunction()

set(sources main.cpp test_problems.cpp test_studies.cpp test_linear.cpp test_ranks.cpp)
list(TRANSFORM sources PREPEND "${CMAKE_CURRENT_LIST_DIR}/")
add_cpp_program(test_cpp ${sources})
target_compile_definitions(test_cpp PRIVATE _GLIBCXX_ASSERTIONS EXAMPLES="${PROJECT_SOURCE_DIR}/examples")
target_link_libraries(test_cpp PRIVATE -pthread)
add_test(NAME cpp COMMAND test_cpp)
set_tests_properties(cpp PROPERTIES TIMEOUT 300)

function(add_cpp_example name output)
  add_cpp_program(${name}_cpp "${PROJECT_SOURCE_DIR}/examples/${name}.cpp")
  add_test(NAME cpp_example_${name} COMMAND ${name}_cpp)
  set_tests_properties(cpp_example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${output}")
  if(MPI_C_FOUND)
    add_cpp_program(${name}_cpp_mpi "${PROJECT_SOURCE_DIR}/examples/${name}.cpp")
    # Only MPI's C interface is linked.
    target_compile_definitions(${name}_cpp_mpi PRIVATE WITH_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
    target_link_libraries(${name}_cpp_mpi PRIVATE MPI::MPI_C)
    add_test(NAME mpi_cpp_example_${name} COMMAND "${MPIEXEC_EXECUTABLE}" -n 2 $<TARGET_FILE:${name}_cpp_mpi>)
    cantle_mark_mpi_test(mpi_cpp_example_${name})
    set_tests_properties(mpi_cpp_example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${output}")
  endif()
endfunction()

add_cpp_example(farmer "cost -108390 with 170 acres of wheat, 80 of corn, 250 of beets.* 310 t.* 140 t")
add_cpp_example(saddle "= 1.000000, the others total 0.000000, multiplier -1.000000")
add_cpp_example(nearest "cost 100 from 100 suppliers, at most 1.000 t from each")
