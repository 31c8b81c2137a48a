# What is installed beside the programs.
set(top ${PROJECT_SOURCE_DIR})
set(TWICD_UNIT_DIR lib/systemd/system CACHE STRING "Where systemd's units are installed")

install(PROGRAMS twicd-setup TYPE SBIN)
install(FILES ${top}/config/twicd.yaml DESTINATION ${CMAKE_INSTALL_DATADIR}/twicd)
install(FILES twicctl.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME twicctl)
install(FILES 50-twicd.rules DESTINATION ${CMAKE_INSTALL_DATADIR}/polkit-1/rules.d)
install(DIRECTORY ${top}/systemd/ DESTINATION ${TWICD_UNIT_DIR})
install(FILES ${top}/docs/man/twicctl.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${top}/docs/man/twicd.8 ${top}/docs/man/twicd-setup.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)

install(PROGRAMS pulse-relay DESTINATION ${CMAKE_INSTALL_DATADIR}/twicgate)
install(FILES ${top}/config/twicgate.yaml DESTINATION ${CMAKE_INSTALL_DATADIR}/twicgate)
install(FILES 50-twicd.rules DESTINATION ${CMAKE_INSTALL_DATADIR}/polkit-1/rules.d RENAME 50-twicgate.rules)
install(FILES ${top}/docs/man/twicgate.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
