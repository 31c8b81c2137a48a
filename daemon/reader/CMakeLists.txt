twicd_library(reader USES twicd_store twicd_http xmlrpc xmlrpc_util)
