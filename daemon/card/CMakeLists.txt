twicd_library(card USES twicd_base PACKAGES libcrypto zlib libopenjp2 libjpeg)
