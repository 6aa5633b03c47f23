add_unit_test(orders SOURCES test_orders.c ${PROJECT_SOURCE_DIR}/app/study/orders.c)
target_include_directories(test_orders PRIVATE ${PROJECT_SOURCE_DIR}/app)
add_unit_test(thread_count SOURCES test_thread_count.c ${PROJECT_SOURCE_DIR}/app/run/thread_count.c)
target_include_directories(test_thread_count PRIVATE ${PROJECT_SOURCE_DIR}/app)
