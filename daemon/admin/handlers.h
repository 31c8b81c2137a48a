/* The handlers of the route table, by file. Each returns false with call->why set, or true with its reply. */
#pragma once

#include "admin/call.h"

/* status.c */
bool status_show(struct call *call);
bool alerts_clear(struct call *call);

/* metrics.c */
bool metrics_show(struct call *call);

/* readers.c */
bool reader_list(struct call *call);
bool reader_add(struct call *call);
bool reader_show(struct call *call);
bool reader_set(struct call *call);
bool reader_remove(struct call *call);
bool reader_disable(struct call *call);
bool reader_enable(struct call *call);
bool reader_rotate(struct call *call);

/* cards.c */
bool card_list(struct call *call);
bool card_show(struct call *call);
bool card_picture(struct call *call);
bool card_set(struct call *call);
bool card_remove(struct call *call);
bool card_suspend(struct call *call);
bool card_resume(struct call *call);
bool card_unlock(struct call *call);
bool cin_check(struct call *call);

/* register.c */
bool challenge_open(struct call *call);
bool card_enroll(struct call *call);

/* roster.c */
bool roster_import(struct call *call);

/* exceptions.c */
bool exception_add(struct call *call);
bool exception_end(struct call *call);

/* grants.c */
bool grant_list(struct call *call);
bool grant_add(struct call *call);
bool grant_remove(struct call *call);

/* zones.c */
bool zone_list(struct call *call);
bool zone_add(struct call *call);
bool zone_set(struct call *call);
bool zone_remove(struct call *call);

/* marsec.c */
bool marsec_show(struct call *call);
bool marsec_set(struct call *call);

/* trust.c */
bool trust_list(struct call *call);
bool trust_add(struct call *call);
bool trust_remove(struct call *call);

/* lists.c */
bool lists_show(struct call *call);
bool lists_history(struct call *call);

/* list_import.c */
bool list_import(struct call *call);

/* sources.c */
bool source_list(struct call *call);
bool source_add(struct call *call);
bool source_remove(struct call *call);
bool source_claim(struct call *call);
bool source_result(struct call *call);

/* log.c */
bool log_page(struct call *call);
bool log_export(struct call *call);
bool log_activity(struct call *call);
bool log_verify(struct call *call);

/* inspection.c */
bool log_report(struct call *call);

/* accounts/manage.c */
bool user_list(struct call *call);
bool user_add(struct call *call);
bool user_reset(struct call *call);
bool user_remove(struct call *call);
bool token_list(struct call *call);
bool token_add(struct call *call);
bool token_remove(struct call *call);

/* accounts/attempts.c */
bool login_start(struct call *call);
bool password_change(struct call *call);
bool setup_begin(struct call *call);
bool setup_finish(struct call *call);

/* accounts/door.c */
bool login_show(struct call *call);
bool login_end(struct call *call);

/* database.c */
bool database_show(struct call *call);
bool database_reload(struct call *call);
bool database_backed_up(struct call *call);
