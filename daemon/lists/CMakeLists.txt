twicd_library(lists USES twicd_card PACKAGES libzip zlib expat)
