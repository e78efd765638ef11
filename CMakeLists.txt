cmake_minimum_required(VERSION 3.21)
project(nsga_core LANGUAGES C)

option(NSGA_CHECKED "Bounds checks, exact-size scratch buffers, and the sanitisers" OFF)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(SOURCES "${PROJECT_SOURCE_DIR}/src")
set(NATIVE "${SOURCES}/nsga_core/_core/native")
include_directories("${NATIVE}" "${PROJECT_SOURCE_DIR}/python/nsga_core/include")
include_directories(SYSTEM ${Python_NumPy_INCLUDE_DIRS})
add_compile_definitions(NPY_NO_DEPRECATED_API=NPY_1_7_API_VERSION)

if(NOT MSVC)
  # Fused multiply-adds would make one seed give different runs on different processors.
  add_compile_options(-ffp-contract=off -fno-math-errno)
endif()

set(BOUNDS_CHECKS False)
if(NSGA_CHECKED)
  set(BOUNDS_CHECKS True)
  add_compile_definitions(NSGA_CHECKED=1)
  add_compile_options(-O1 -g -fno-omit-frame-pointer -fno-sanitize-recover=all
                      -fsanitize=address,undefined,float-cast-overflow)
  add_link_options(-fsanitize=address,undefined)
endif()

set(CYTHON "${Python_EXECUTABLE}" -m cython -3)
set(DIRECTIVES "boundscheck=${BOUNDS_CHECKS},initializedcheck=${BOUNDS_CHECKS}")
string(APPEND DIRECTIVES ",wraparound=False,cdivision=True,auto_pickle=False")

# Further arguments are targets that must be built first.
function(add_extension module c_file)
  string(REPLACE "." "_" target "${module}")
  string(REPLACE "." "/" path "${module}")
  cmake_path(GET path FILENAME name)
  cmake_path(GET path PARENT_PATH folder)
  python_add_library(${target} MODULE WITH_SOABI "${c_file}")
  set_target_properties(${target} PROPERTIES OUTPUT_NAME "${name}"
                        LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${folder}")
  if(ARGN)
    add_dependencies(${target} ${ARGN})
  endif()
  install(TARGETS ${target} DESTINATION "${folder}")
endfunction()

# Cython's memoryview support is compiled once, and not into every module.
add_custom_command(OUTPUT _cyutility.c VERBATIM
                   COMMAND ${CYTHON} "--generate-shared=${PROJECT_BINARY_DIR}/_cyutility.c")
add_extension(nsga_core._core._cyutility _cyutility.c)

# Every .pyx under src/ becomes the module of the same path. A folder is translated in one process,
# which takes half as long as one for each file.
file(GLOB_RECURSE PYX_FILES CONFIGURE_DEPENDS RELATIVE "${SOURCES}" "${SOURCES}/*.pyx")
file(GLOB SHARED_PXD CONFIGURE_DEPENDS "${SOURCES}/nsga_core/_core/*.pxd"
     "${SOURCES}/nsga_core/_core/solvers/*.pxd" "${SOURCES}/nsga_core/_core/models/*.pxd")
list(TRANSFORM PYX_FILES REPLACE "/[^/]*$" "" OUTPUT_VARIABLE FOLDERS)
list(REMOVE_DUPLICATES FOLDERS)
foreach(folder IN LISTS FOLDERS)
  file(GLOB pyx_files "${SOURCES}/${folder}/*.pyx")
  file(GLOB pxd_files CONFIGURE_DEPENDS "${SOURCES}/${folder}/*.pxd"
       "${SOURCES}/${folder}/../*.pxd")
  set(output "${PROJECT_BINARY_DIR}/c/${folder}")
  file(MAKE_DIRECTORY "${output}")
  list(TRANSFORM pyx_files REPLACE "^.*/([^/]*)\\.pyx$" "\\1" OUTPUT_VARIABLE names)
  list(TRANSFORM names REPLACE "^(.+)$" "${output}/\\1.c" OUTPUT_VARIABLE c_files)
  add_custom_command(
    OUTPUT ${c_files} DEPENDS ${pyx_files} ${pxd_files} ${SHARED_PXD} VERBATIM
    COMMAND ${CYTHON} -X "${DIRECTIVES}" -I "${SOURCES}" --shared nsga_core._core._cyutility
            ${pyx_files} -o "${output}")
  string(REPLACE "/" "." package "${folder}")
  string(REPLACE "/" "_" translation "translate/${folder}")
  add_custom_target(${translation} DEPENDS ${c_files})
  foreach(name IN LISTS names)
    add_extension("${package}.${name}" "${output}/${name}.c" ${translation})
  endforeach()
endforeach()

install(FILES "${SOURCES}/nsga_core/capi.pxd" DESTINATION nsga_core)

# The vector kernels are compiled for each instruction set, and one is chosen at run time.
function(add_vector_kernels name)
  string(TOUPPER ${name} upper)
  add_library(vectors_${name} OBJECT "${NATIVE}/vectors.c")
  target_compile_definitions(vectors_${name} PRIVATE VECTOR_KERNELS=nsga_kernels_${name}
                             NSGA_LANES_${upper}=1)
  target_compile_options(vectors_${name} PRIVATE ${ARGN})
  target_compile_definitions(nsga_core__core_vectors PRIVATE NSGA_BUILT_${upper}=1)
  target_link_libraries(nsga_core__core_vectors PRIVATE vectors_${name})
endfunction()

include(CheckCSourceCompiles)
check_c_source_compiles("#if !defined(__x86_64__) && !defined(_M_X64)\n#error\n#endif
                         int main(void) { return 0; }" TARGET_IS_X86_64)
check_c_source_compiles("#if !defined(__AARCH64EL__) || !defined(__ARM_NEON)\n#error\n#endif
                         int main(void) { return 0; }" TARGET_HAS_NEON)
add_vector_kernels(portable)
if(TARGET_IS_X86_64)
  add_vector_kernels(avx2 $<IF:$<BOOL:${MSVC}>,/arch:AVX2,-mavx2>)
elseif(TARGET_HAS_NEON)
  add_vector_kernels(neon)
endif()

if(NSGA_CHECKED)
  # Cython's code for a call without arguments, Workspace(), adds zero to a null pointer.
  target_compile_options(nsga_core__core_workspace PRIVATE -fno-sanitize=pointer-overflow)
endif()
