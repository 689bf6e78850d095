# What cmake --install copies. The installed tree finds its own parts, so it can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/cantle")
set(generated "${PROJECT_BINARY_DIR}/package")
file(RELATIVE_PATH library_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH command_to_library "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
configure_file("${CMAKE_CURRENT_LIST_DIR}/cantle.pc.in" "${generated}/cantle.pc" @ONLY)
configure_package_config_file("${CMAKE_CURRENT_LIST_DIR}/cantle-config.cmake.in" "${generated}/cantle-config.cmake"
  INSTALL_DESTINATION "${package_dir}" PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file("${generated}/cantle-config-version.cmake" COMPATIBILITY SameMajorVersion)

install(PROGRAMS "${library}" "${library_dir}/${soname}" "${library_dir}/${library_name}" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES "${generated}/cantle-config.cmake" "${generated}/cantle-config-version.cmake" DESTINATION "${package_dir}")
install(FILES "${generated}/cantle.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

set(origin "$ORIGIN")
if(APPLE)
  set(origin "@loader_path")
endif()
foreach(command cantle_command cantle-mpi)
  if(TARGET ${command})
    set_target_properties(${command} PROPERTIES INSTALL_RPATH "${origin}/${command_to_library}" INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS ${command} RUNTIME DESTINATION "${CMAKE_INSTALL_BINDIR}")
  endif()
endforeach()
