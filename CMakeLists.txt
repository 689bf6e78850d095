cmake_minimum_required(VERSION 3.18)

set(header "${CMAKE_CURRENT_SOURCE_DIR}/include/cantle.h")
file(STRINGS "${header}" version REGEX "^#define CANTLE_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(cantle VERSION ${version} LANGUAGES C)

option(CANTLE_WERROR "Treat C warnings as errors" OFF)
find_program(GO go REQUIRED)
find_program(PYTHON NAMES python3 python) # for tests only

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${CANTLE_WERROR}>:-Werror>)

# Go decides what is stale, so it runs on every build. Its cache does not see headers outside
# a package: the header's hash on the command line stands in for it.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
file(SHA256 "${header}" header_hash)
set(library_name "${CMAKE_SHARED_LIBRARY_PREFIX}cantle${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(staged "${PROJECT_BINARY_DIR}/go/${library_name}")
set(library "${PROJECT_BINARY_DIR}/lib/${library_name}")
if(APPLE)
  set(link_flags "-Wl,-install_name,@rpath/${library_name} -Wl,-exported_symbol,_cantle_*")
else()
  # The Go runtime cannot be unloaded, hence nodelete.
  set(link_flags "-Wl,-soname,${library_name} -Wl,-z,nodelete")
  string(APPEND link_flags " -Xlinker \"--version-script=${PROJECT_SOURCE_DIR}/capi/exports.map\"")
endif()
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
add_custom_target(go_library ALL
  COMMAND ${CMAKE_COMMAND} -E env CGO_ENABLED=1 "CC=${CMAKE_C_COMPILER}" "CGO_CPPFLAGS=-DHEADER_${header_hash}"
          ${GO} build -buildmode=c-shared -buildvcs=false "-ldflags=-extldflags '${link_flags}'" -o "${staged}" ./capi
  COMMAND ${CMAKE_COMMAND} -E copy_if_different "${staged}" "${library}"
  BYPRODUCTS "${library}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  VERBATIM)

add_library(cantle::cantle SHARED IMPORTED GLOBAL)
set_target_properties(cantle::cantle PROPERTIES
  IMPORTED_LOCATION "${library}"
  IMPORTED_SONAME "${library_name}"
  INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
add_dependencies(cantle::cantle go_library)

# A Python wheel holds what its own script installs, and nothing else.
if(SKBUILD)
  add_subdirectory(bindings/cli EXCLUDE_FROM_ALL)
  include(bindings/python/install.cmake OPTIONAL)
  return()
endif()

enable_testing()
add_subdirectory(bindings/cli)
add_subdirectory(examples)
add_subdirectory(capi/tests)
include(bindings/cpp/tests.cmake OPTIONAL)
