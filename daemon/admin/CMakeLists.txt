twicd_library(admin USES twicd_store twicd_http twicd_console PACKAGES jansson liboath libqrencode xlsxwriter)
