twicd_library(http USES twicd_base PACKAGES libmicrohttpd gnutls libuv)
