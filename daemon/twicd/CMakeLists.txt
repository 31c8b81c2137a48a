twicd_library(twicd USES twicd_rpc twicd_admin PACKAGES libsystemd)

add_executable(twicd main.c)
target_link_libraries(twicd PRIVATE twicd_twicd)
install(TARGETS twicd RUNTIME DESTINATION ${CMAKE_INSTALL_SBINDIR})
