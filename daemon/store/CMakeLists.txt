twicd_library(store USES twicd_rules PACKAGES libpq jansson)
twicd_embed(twicd_store migration_files ${PROJECT_SOURCE_DIR}/schema/*.sql)
