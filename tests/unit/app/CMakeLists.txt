add_unit_test(verdict SOURCES test_verdict.c ${PROJECT_SOURCE_DIR}/app/verdict.c)
target_include_directories(test_verdict PRIVATE ${PROJECT_SOURCE_DIR}/app)
add_unit_test(governor SOURCES test_governor.c ${PROJECT_SOURCE_DIR}/app/governor.c)
target_include_directories(test_governor PRIVATE ${PROJECT_SOURCE_DIR}/app)
