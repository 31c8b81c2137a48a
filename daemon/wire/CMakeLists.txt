twicd_library(wire USES twicd_rules xmlrpc xmlrpc_util PACKAGES libcurl jansson)
