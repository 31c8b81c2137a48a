twicd_library(base USES Threads::Threads csv PACKAGES glib-2.0 yaml-0.1)
twicd_embed(twicd_base migration_files ${PROJECT_SOURCE_DIR}/schema/*.sql)
