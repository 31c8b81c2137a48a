/* What stands in the way of whole groups of cards, as facts and not as a sentence about one of them. */
#pragma once

#include "pki/trust/trust.h"

/* The labels last as long as the trust. */
struct trust_fault {
    enum reason reason;      /* as from trust_note_validity, or REASON_OK */
    const char *certificate; /* the CA at fault, or NULL for the certificate that was asked about */
    bool is_anchor;
    const char *issuer; /* of the one at fault, whose CRL counts; may be NULL */
    time_t date;        /* of the expiry, or the end of the CRL; 0 if there is no CRL */
    kind_set kinds;     /* untrusted: the CA is an anchor, but not for these */
};

struct trust_fault trust_find_fault(const struct trust *trust, const struct certificate_summary *summary,
                                    enum card_kind kind, time_t now);

/* A summary that stands for all certificates with the same issuer, paths and CRLs: it has no dates, serial
 * number or weakness of its own. */
struct certificate_summary certificate_summary_of_kin(const struct certificate_summary *summary);

/* As struct trust_fault: what any card of the kind would meet under each CA that may issue it, and that has
 * no CA below it. */
GArray *trust_survey_issuers(const struct trust *trust, enum card_kind kind, time_t now);

/* What the CAs with this subject may issue: 0 if none has a path. */
kind_set trust_kinds_of_issuer(const struct trust *trust, const char *subject);

/* The label of a CA with TWIC in its name and no path, if nothing that is meant for TWICs has one. Or NULL.
 */
const char *trust_stranded_twic_ca(const struct trust *trust);
