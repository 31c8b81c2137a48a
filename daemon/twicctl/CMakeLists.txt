twicd_library(twicctl USES twicd_lists twicd_chip twicd_wire PACKAGES libpq)
twicd_embed(twicd_twicctl postgres_scripts backup/sql/*.sql)

add_executable(twicctl main.c)
target_link_libraries(twicctl PRIVATE twicd_twicctl)
install(TARGETS twicctl DESTINATION ${CMAKE_INSTALL_BINDIR})
