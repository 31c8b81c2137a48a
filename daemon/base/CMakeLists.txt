twicd_library(base USES Threads::Threads csv PACKAGES glib-2.0 yaml-0.1)
