/* twic.references: the stored template and picture, which stay in PostgreSQL until they are asked for. */
#include "card/picture.h"
#include "rpc/rpc.h"
#include "rules/exception.h"
#include "store/tables/card_objects.h"

struct job {
    struct rpc rpc;
    struct subject subject;
    struct judgment judgment;
    bool wants_fingerprints, wants_picture;
    struct blob fingerprints, picture;
};

static bool choose(struct job *job, const struct situation *at)
{
    mode_set modes = reader_modes_at(job->rpc.reader, at->site->marsec.level);
    const struct card *card = job->subject.card;
    struct verdict *sum = &job->judgment.verdict;
    time_t valid_at = card != NULL && card_exception(card, at->now) != NULL ? 0 : at->now;

    if (!(modes & (MODES_WITH_FINGERPRINT | MODES_WITH_PICTURE)))
        verdict_note(sum, REASON_MODE_NOT_ALLOWED,
                     "None of this reader's modes needs fingerprints or a picture.");
    job->wants_fingerprints = modes & MODES_WITH_FINGERPRINT && card != NULL && card_has_fingerprints(card)
        && card->proof->fingerprints_end >= valid_at;
    job->wants_picture = modes & MODES_WITH_PICTURE && card != NULL && card_has_picture(card)
        && card->proof->picture_end >= valid_at;
    if (!job->wants_fingerprints && !job->wants_picture)
        verdict_note(sum, REASON_MISSING_EVIDENCE,
                     "No reference that this reader's modes can use is stored for this card. Read it from "
                     "the card, or register the card again.");
    return verdict_ok(sum)
        && (store_is_connected(job->rpc.service->options.store)
            || refuse(
                sum, REASON_UNAVAILABLE,
                "The database, which holds the references, cannot be reached. Read them from the card."));
}

static void fetch(void *pointer)
{
    struct job *job = pointer;
    struct store *store = job->rpc.service->options.store;
    struct db *db = store_borrow(store);
    card_id id = job->subject.card->id;

    if (job->wants_fingerprints)
        card_read_reference(store, db, id, SEALED_FINGERPRINTS, &job->fingerprints, &job->judgment.verdict);
    if (job->wants_picture)
        card_read_reference(store, db, id, SEALED_PICTURE, &job->picture, &job->judgment.verdict);
    store_give_back(store, db);
}

static xmlrpc_value *references_value(const struct job *job)
{
    xmlrpc_value *result = struct_value();

    struct_add(&result, "name", text_value(job->subject.card->name));
    if (job->wants_fingerprints)
        struct_add(&result, "fingerprints", bytes_value(blob_span(job->fingerprints)));
    if (job->wants_picture) {
        struct_add(&result, "picture", bytes_value(blob_span(job->picture)));
        struct_add(&result, "picture_type", text_value(PICTURE_TYPE));
    }
    return result;
}

static void answer(void *pointer)
{
    struct job *job = pointer;

    if (rpc_record_judgment(&job->rpc, QUESTION_REFERENCES, &job->subject, &job->judgment))
        rpc_return(&job->rpc, references_value(job));
    else
        rpc_refuse(&job->rpc, &job->judgment.verdict);
    blob_free(&job->fingerprints);
    blob_free(&job->picture);
    rpc_release(&job->rpc);
    g_free(job);
}

void method_references(struct rpc *rpc)
{
    struct job *job = g_new0(struct job, 1);
    struct situation at = rpc_situation(rpc);
    struct identifier identifier;
    bool wanted = false;

    job->rpc = rpc_hold(rpc);
    job->subject.cin = CIN_NONE;
    if (rpc_check_service(rpc, &job->judgment.verdict)
        && value_card(rpc->argument, &identifier, &job->judgment.verdict)) {
        job->subject = subject_of_identifier(rpc->site, &identifier);
        judge_references(&at, &job->subject, &job->judgment);
        wanted = choose(job, &at);
    }
    if (wanted)
        thread_pool_submit(rpc->service->queries, fetch, answer, job);
    else
        answer(job);
}
