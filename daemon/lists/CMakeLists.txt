twicd_library(lists USES twicd_card)
