twicd_library(pki USES twicd_card PACKAGES jansson)
