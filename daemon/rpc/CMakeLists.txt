twicd_library(rpc USES twicd_store twicd_http twicd_wire PACKAGES expat)
