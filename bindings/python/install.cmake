# What the wheel holds beside the Python sources. A wheel cannot hold links, so the library goes
# in once, under the name that the command asks the loader for.
get_target_property(built cantle::cantle IMPORTED_LOCATION)
get_target_property(soname cantle::cantle IMPORTED_SONAME)
get_filename_component(soname "${soname}" NAME)
install(CODE "
  get_filename_component(real \"${built}\" REALPATH)
  file(INSTALL \"\${real}\" DESTINATION \"\${CMAKE_INSTALL_PREFIX}/cantle/lib\" TYPE PROGRAM RENAME \"${soname}\")")

if(APPLE)
  set(origin "@loader_path")
else()
  set(origin "$ORIGIN")
endif()
set_target_properties(cantle_command PROPERTIES INSTALL_RPATH "${origin}/../lib")
install(TARGETS cantle_command RUNTIME DESTINATION cantle/bin)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/" DESTINATION cantle/include)
