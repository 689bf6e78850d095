add_executable(farmer farmer.c)
target_link_libraries(farmer PRIVATE cantle::cantle)
add_test(NAME example_farmer COMMAND farmer)
set_tests_properties(example_farmer PROPERTIES
  PASS_REGULAR_EXPRESSION "cost -108390 with 170 acres of wheat, 80 of corn, 250 of beets.* 310 t.* 225 t.* 140 t")
