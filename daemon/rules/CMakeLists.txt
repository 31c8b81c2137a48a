twicd_library(rules USES twicd_site)
