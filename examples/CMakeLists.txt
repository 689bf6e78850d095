add_executable(farmer farmer.c)
target_link_libraries(farmer PRIVATE cantle::cantle)
add_test(NAME example_farmer COMMAND farmer)
set_tests_properties(example_farmer PROPERTIES
  PASS_REGULAR_EXPRESSION "cost -108390 with 170 acres of wheat, 80 of corn, 250 of beets.* 310 t.* 225 t.* 140 t")

add_executable(nearest nearest.c)
target_link_libraries(nearest PRIVATE cantle::cantle)
add_test(NAME example_nearest COMMAND nearest)
set_tests_properties(example_nearest PROPERTIES PASS_REGULAR_EXPRESSION "make 8.00, 4.00 and 0.00 .the nearest")

if(MPI_C_FOUND)
  add_executable(newsvendor_mpi newsvendor_mpi.c)
  target_link_libraries(newsvendor_mpi PRIVATE cantle::cantle MPI::MPI_C)
  add_test(NAME mpi_example COMMAND "${MPIEXEC_EXECUTABLE}" -n 2 $<TARGET_FILE:newsvendor_mpi>)
  cantle_mark_mpi_test(mpi_example)
  set_tests_properties(mpi_example PROPERTIES PASS_REGULAR_EXPRESSION "buy 67 papers, to earn 67.67; sell 1 ")
endif()
