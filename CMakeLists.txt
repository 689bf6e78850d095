cmake_minimum_required(VERSION 3.18)

set(header "${CMAKE_CURRENT_SOURCE_DIR}/include/cantle.h")
file(STRINGS "${header}" version REGEX "^#define CANTLE_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
project(cantle VERSION ${version} LANGUAGES C)

option(CANTLE_WERROR "Treat C warnings as errors" OFF)
option(CANTLE_MPI "Build cantle-mpi and the MPI examples, if MPI is found" ON)
option(CANTLE_CHECKED "For tests: build with AddressSanitizer, and with Go's full checks of cgo's rules" OFF)
find_program(GO go REQUIRED)
find_program(PYTHON NAMES python3 python) # for tests only

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${CANTLE_WERROR}>:-Werror>)

# Go's cache knows a C compiler by its name, so Go is told of ours only if it is not its own under another.
execute_process(COMMAND "${GO}" env CC OUTPUT_VARIABLE go_compiler OUTPUT_STRIP_TRAILING_WHITESPACE)
get_filename_component(go_compiler "${go_compiler}" PROGRAM)
get_filename_component(go_compiler "${go_compiler}" REALPATH)
get_filename_component(our_compiler "${CMAKE_C_COMPILER}" REALPATH)
if(NOT go_compiler STREQUAL our_compiler)
  set(go_environment "CC=${CMAKE_C_COMPILER}")
endif()
if(CANTLE_CHECKED)
  add_compile_options(-g -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  # Go wants to see the name gcc or clang, and cc does not show it.
  set(compiler clang)
  if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    set(compiler gcc)
  endif()
  set(go_environment CC=${compiler} GOEXPERIMENT=cgocheck2)
  set(go_flags -asan -gcflags=all=-dwarf=false -gcflags=cantle/...=) # reports give the lines of our own code
elseif(NOT CMAKE_BUILD_TYPE MATCHES Deb)
  # Like C, Go gets a debugger's tables only in a debug build. Its stack traces and profiles need none.
  set(go_flags -gcflags=all=-dwarf=false)
  set(go_link_flags "-w ")
endif()

# Go decides what is stale, so it runs on every build. It sees only the headers inside a package, which is why
# capi has a link to cantle.h. No compiler flag names a folder, so all checkouts and wheels share Go's cache.
set(library_name "${CMAKE_SHARED_LIBRARY_PREFIX}cantle${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(staged "${PROJECT_BINARY_DIR}/go/${library_name}")
# The interface only grows, so the soname changes with the major version alone.
if(APPLE)
  set(soname "libcantle.${PROJECT_VERSION_MAJOR}.dylib")
  set(real_name "libcantle.${PROJECT_VERSION}.dylib")
  set(link_flags "-Wl,-install_name,@rpath/${soname} -Wl,-exported_symbol,_cantle_*")
else()
  set(soname "${library_name}.${PROJECT_VERSION_MAJOR}")
  set(real_name "${library_name}.${PROJECT_VERSION}")
  # The Go runtime cannot be unloaded, hence nodelete.
  set(link_flags "-Wl,-soname,${soname} -Wl,-z,nodelete")
  string(APPEND link_flags " -Xlinker \"--version-script=${PROJECT_SOURCE_DIR}/capi/exports.map\"")
endif()
set(library_dir "${PROJECT_BINARY_DIR}/lib")
set(library "${library_dir}/${real_name}")
file(MAKE_DIRECTORY "${library_dir}")
# By default Go ends the process on meeting an address in the first page. A host may pass one: an
# unset handle, or Rust's pointer to an empty array.
string(APPEND go_link_flags "-X runtime.godebugDefault=invalidptr=0 -extldflags '${link_flags}'")
add_custom_target(go_library ALL
  COMMAND ${CMAKE_COMMAND} -E env CGO_ENABLED=1 GOGC=400 ${go_environment}
          ${GO} build -buildmode=c-shared -buildvcs=false -trimpath ${go_flags} "-ldflags=${go_link_flags}" -o "${staged}" ./capi
  COMMAND ${CMAKE_COMMAND} -E copy_if_different "${staged}" "${library}"
  COMMAND ${CMAKE_COMMAND} -E create_symlink "${real_name}" "${library_dir}/${soname}"
  COMMAND ${CMAKE_COMMAND} -E create_symlink "${soname}" "${library_dir}/${library_name}"
  BYPRODUCTS "${library}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  VERBATIM)

add_library(cantle::cantle SHARED IMPORTED GLOBAL)
set_target_properties(cantle::cantle PROPERTIES
  IMPORTED_LOCATION "${library}"
  IMPORTED_SONAME "${soname}"
  INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
add_dependencies(cantle::cantle go_library)

# A Python wheel holds what its own script installs, and nothing else.
if(SKBUILD)
  add_subdirectory(bindings/cli)
  include(bindings/python/install.cmake OPTIONAL)
  return()
endif()

if(CANTLE_MPI)
  find_package(MPI COMPONENTS C QUIET)
endif()

# Lets a test start more ranks than there are cores, also as root, and has waiting ranks yield.
function(cantle_mark_mpi_test name)
  set(environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1
    MPIR_CVAR_ENABLE_HEAVY_YIELD=1 MPIR_CVAR_POLLS_BEFORE_YIELD=10)
  set_tests_properties(${name} PROPERTIES LABELS mpi TIMEOUT 300 ENVIRONMENT "${environment}")
endfunction()

# `make test-quick` leaves a slow test out, and a full run starts with it.
function(cantle_mark_slow_test name)
  set_property(TEST ${name} APPEND PROPERTY LABELS slow)
  set_property(TEST ${name} PROPERTY COST 100)
endfunction()

enable_testing()
add_custom_target(c_tests) # built on request only: cmake --build DIR --target c_tests
add_subdirectory(bindings/cli)
add_subdirectory(examples)
add_subdirectory(capi/tests)
include(bindings/cpp/tests.cmake OPTIONAL)
include(capi/install/install.cmake)
