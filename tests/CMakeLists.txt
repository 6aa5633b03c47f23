pkg_check_modules(cunit REQUIRED IMPORTED_TARGET cunit)

add_library(check STATIC unit/check.c)
target_include_directories(check PUBLIC unit)
target_link_libraries(check PUBLIC PkgConfig::cunit m)
target_compile_definitions(check PUBLIC TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")

# add_unit_test(NAME SOURCES ... LIBRARIES ...) builds one CUnit program, test_NAME.
function(add_unit_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" "SOURCES;LIBRARIES")
  add_executable(test_${name} ${test_SOURCES})
  target_link_libraries(test_${name} PRIVATE check ${test_LIBRARIES})
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND test_${name})
  set_tests_properties(${name} PROPERTIES LABELS unit)
endfunction()

file(GLOB suites CONFIGURE_DEPENDS unit/*/CMakeLists.txt bench/CMakeLists.txt paper/CMakeLists.txt)
foreach(suite ${suites})
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
