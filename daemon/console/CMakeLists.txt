twicd_library(console USES twicd_base)
twicd_embed(twicd_console console_files *.html *.css *.js *.svg)
