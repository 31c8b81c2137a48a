twicd_library(rpc USES twicd_store twicd_http xmlrpc xmlrpc_util)
