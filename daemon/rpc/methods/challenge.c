/* twic.challenge. Reading an unusual certificate is work for a thread. */
#include "pki/card/challenge.h"
#include "rpc/rpc.h"

struct job {
    struct rpc rpc;
    struct blob card_auth, challenge;
    char id[CHALLENGE_ID_SIZE];
    struct judgment judgment;
};

static void open_challenge(void *pointer)
{
    struct job *job = pointer;

    if (challenges_open(job->rpc.service->options.challenges, job->rpc.reader->name,
                        blob_span(job->card_auth), monotonic_ms(), job->id, &job->challenge,
                        &job->judgment.verdict))
        approve(&job->judgment.verdict);
}

static void answer(void *pointer)
{
    struct job *job = pointer;

    if (rpc_record_judgment(&job->rpc, QUESTION_CHALLENGE, NULL, &job->judgment)) {
        GString *result = flat_reply_new();

        flat_add_text(result, "id", job->id);
        flat_add_bytes(result, "challenge", blob_span(job->challenge));
        rpc_return_flat(&job->rpc, result);
    } else {
        rpc_refuse(&job->rpc, &job->judgment.verdict);
    }
    blob_free(&job->card_auth);
    blob_free(&job->challenge);
    rpc_release(&job->rpc);
    g_free(job);
}

void method_challenge(struct rpc *rpc)
{
    struct job *job = g_new0(struct job, 1);

    job->rpc = rpc_hold(rpc);
    value_bytes(rpc->argument, &job->card_auth);
    if (!rpc_check_service(rpc, &job->judgment.verdict)) {
        answer(job);
    } else if (challenge_is_quick(blob_span(job->card_auth))) {
        open_challenge(job);
        answer(job);
    } else {
        thread_pool_submit(rpc->service->checks, open_challenge, answer, job);
    }
}
