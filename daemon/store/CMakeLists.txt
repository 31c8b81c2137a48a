twicd_library(store USES twicd_rules PACKAGES libpq jansson)
