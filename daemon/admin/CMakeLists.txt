twicd_library(admin USES twicd_store twicd_http twicd_wire twicd_console PACKAGES jansson liboath libqrencode xlsxwriter)
