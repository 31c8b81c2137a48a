twicd_library(twicgate USES twicd_chip twicd_wire twicd_http PACKAGES libsystemd)
twicd_embed(twicd_twicgate booth_files booth/page/*)

add_executable(twicgate main.c)
target_link_libraries(twicgate PRIVATE twicd_twicgate)
install(TARGETS twicgate RUNTIME DESTINATION ${CMAKE_INSTALL_SBINDIR})
