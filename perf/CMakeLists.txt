add_executable(perf_schedules schedules.cpp)
target_link_libraries(perf_schedules PRIVATE acgm::acgm)
acgm_configure_target(perf_schedules)
set_target_properties(perf_schedules PROPERTIES OUTPUT_NAME acgm-perf-schedules)
