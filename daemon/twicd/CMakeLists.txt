twicd_library(twicd USES twicd_base PACKAGES yaml-0.1 libpq)
