/* twic.access: signatures that have no receipt are checked on a thread, and the decision is made on the loop
 * by the newest snapshot. */
#include "rpc/capture_queue.h"
#include "rpc/rpc.h"
#include "rules/panel.h"
#include "rules/verification.h"

struct job {
    struct rpc rpc;
    struct presentation presentation;
    int64_t arrived_ms;
    GString *result;
};

static void send_result(void *pointer)
{
    struct job *job = pointer;

    rpc_return_flat(&job->rpc, job->result);
    presentation_free(&job->presentation);
    rpc_release(&job->rpc);
    g_free(job);
}

static void record_decision(const struct job *job, const struct situation *at, struct decision *decision,
                            char id[EVENT_ID_SIZE])
{
    struct store *store = job->rpc.service->options.store;
    struct event event = {0};
    struct subject_text text;

    event_set_decision(&event, at, &job->presentation.evidence, decision, &text);

    uint64_t sequence = rpc_record(&job->rpc, QUESTION_ACCESS, &event, &decision->judgment.verdict);
    if (sequence == 0)
        return;
    event_id_format(journal_node(store_journal(store)), sequence, id);
    if (event.match != NULL)
        tally_add(at->tally, sequence, decision->subject.identifier.id, decision->match == MATCH_PASSED,
                  at->now);
}

static void make_result(struct job *job, const struct situation *at, struct decision *decision)
{
    const struct verdict *verdict = &decision->judgment.verdict;
    const struct reader *reader = job->rpc.reader;
    char event[EVENT_ID_SIZE] = "", frame[WIEGAND200_SIZE];

    record_decision(job, at, decision, event);
    job->result = verdict_reply("granted", verdict, "Access granted.");
    reply_add_subject(job->result, &decision->subject, verdict);
    flat_add_text(job->result, "wiegand75", panel_frame(decision, WIEGAND_75, reader->parity, frame));
    if (verdict_ok(verdict) && reader->wiegand != WIEGAND_NONE)
        flat_add_text(job->result, "wiegand", panel_frame(decision, reader->wiegand, reader->parity, frame));
    flat_add_text(job->result, "event", event);
}

static void refuse_undecided(struct job *job, const struct verdict *why)
{
    struct situation at = rpc_situation(&job->rpc);
    struct decision decision = {.judgment.verdict = *why, .subject.cin = CIN_NONE};

    make_result(job, &at, &decision);
    send_result(job);
}

static void take_site_challenge(struct job *job)
{
    struct presentation *presentation = &job->presentation;
    struct profile_evidence *sent = &presentation->evidence.profile;
    struct verdict *verdict = &presentation->evidence.challenge;
    g_auto(blob_t) card = profile_text(sent->chuid, blob_span(sent->cuid));

    if (presentation->objects.of[OBJECT_RESPONSE].len > 0)
        refuse(verdict, REASON_MALFORMED,
               "A challenge has one answer. Send response or site_response, not both.");
    else if (presentation->challenge_id == NULL || sent->chuid.len == 0 || sent->cuid.len == 0)
        refuse(verdict, REASON_MISSING_EVIDENCE,
               "Send chuid, cuid, challenge_id and site_response together.");
    else
        challenges_take_site(job->rpc.service->options.challenges, job->rpc.reader->name,
                             presentation->challenge_id, blob_span(card), job->arrived_ms, &sent->challenge,
                             verdict);
}

static void take_challenge(struct job *job)
{
    struct presentation *presentation = &job->presentation;
    struct blob *objects = presentation->objects.of;
    struct verdict *verdict = &presentation->evidence.challenge;

    approve(verdict);
    if (presentation->evidence.profile.response.len > 0)
        take_site_challenge(job);
    else if (presentation->challenge_id == NULL && objects[OBJECT_RESPONSE].len == 0)
        return;
    else if (presentation->challenge_id == NULL || objects[OBJECT_CARD_AUTH].len == 0
             || objects[OBJECT_RESPONSE].len == 0)
        refuse(verdict, REASON_MISSING_EVIDENCE, "Send card_auth, challenge_id and response together.");
    else
        challenges_take(job->rpc.service->options.challenges, job->rpc.reader->name,
                        presentation->challenge_id, blob_span(objects[OBJECT_CARD_AUTH]), job->arrived_ms,
                        &objects[OBJECT_CHALLENGE], verdict);
    if (!verdict_ok(verdict))
        blob_free(&objects[OBJECT_RESPONSE]);
}

static void check_objects(void *pointer)
{
    struct job *job = pointer;
    struct presentation *presentation = &job->presentation;

    if (presentation->evidence.objects_sent)
        site_verify(job->rpc.site, time(NULL), false, &presentation->objects, &presentation->evidence.report);
}

static void conclude(void *pointer)
{
    struct job *job = pointer;
    const struct site *checked_by = shared_ref(job->rpc.site);
    struct decision decision;
    bool known = rpc_renew(&job->rpc, &decision.judgment.verdict);
    bool trust_changed = checked_by->trust != job->rpc.site->trust;

    shared_unref(checked_by);
    if (!known) {
        refuse_undecided(job, &decision.judgment.verdict);
        return;
    }
    /* A removed anchor or a new CRL holds for the very next answer, this one included. */
    if (trust_changed && job->presentation.evidence.objects_sent) {
        card_report_free(&job->presentation.evidence.report);
        thread_pool_submit(job->rpc.service->checks, check_objects, conclude, job);
        return;
    }
    struct situation at = rpc_situation(&job->rpc);

    decide(&at, job->rpc.reader, &job->presentation.evidence, &decision);
    make_result(job, &at, &decision);
    if (reason_is_inauthentic(decision.judgment.verdict.reason))
        send_result(job);
    else
        capture_queue_offer(job->rpc.service->captures, job->rpc.site, job->rpc.reader->name,
                            &job->presentation, send_result, job);
}

void method_access(struct rpc *rpc)
{
    struct job *job = g_new0(struct job, 1);
    struct verdict why;

    job->rpc = rpc_hold(rpc);
    job->arrived_ms = monotonic_ms();
    if (!presentation_read(rpc->argument, rpc->reader->parity, &job->presentation, &why)
        || !store_check_current(rpc->service->options.store, &why)) {
        refuse_undecided(job, &why);
        return;
    }
    struct evidence *evidence = &job->presentation.evidence;

    take_challenge(job);
    if (!evidence->objects_sent
        || site_recall(rpc->site, time(NULL), &job->presentation.objects, &evidence->report))
        conclude(job);
    else
        thread_pool_submit(rpc->service->checks, check_objects, conclude, job);
}
