twicd_library(store USES twicd_site PACKAGES libpq)
