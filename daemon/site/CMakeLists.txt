twicd_library(site USES twicd_lists twicd_pki)
