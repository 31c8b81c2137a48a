twicd_library(chip USES twicd_card PACKAGES libpcsclite)
