#include "store/tables/certificates.h"

#include "store/internal.h"

static void known_certificate_free(void *pointer)
{
    struct known_certificate *known = pointer;

    blob_free(&known->der);
    g_free(known);
}

void load_certificates(struct load *load)
{
    g_auto(rows_t) rows = db_query(
        load->db,
        "SELECT role = 'anchor', role = 'signer', mark, der FROM certificates ORDER BY role, fingerprint");
    struct items *certificates = items_new(known_certificate_free);
    struct verdict why;

    while (rows_next(&rows)) {
        struct known_certificate *known = g_new0(struct known_certificate, 1);
        bool anchor = row_int(&rows), signer = row_int(&rows);

        known->role = anchor ? CERTIFICATE_ANCHOR : signer ? CERTIFICATE_SIGNER : CERTIFICATE_INTERMEDIATE;
        known->mark = (kind_set)row_int(&rows);
        known->der = blob_copy(row_bytes(&rows));
        g_ptr_array_add(certificates->all, known);
        if (!certificate_describe(blob_span(known->der), &known->facts, &why))
            db_fail(load->db, "A stored certificate cannot be read. %s", why.message);
    }
    SITE_REPLACE(load->site->certificates, certificates);
}

void certificate_save(struct change *change, struct span der, enum certificate_role role)
{
    change_touch(change, PART_CERTIFICATES);
    db_run(change->db, "INSERT INTO certificates VALUES (sha256($1), $2, $1) ON CONFLICT DO NOTHING",
           db_bytes(der.data, der.len), db_text(certificate_role_word(role)));
}

void certificate_mark(struct change *change, struct span der, kind_set mark)
{
    change_touch(change, PART_CERTIFICATES);
    db_run(change->db, "UPDATE certificates SET mark = $2 WHERE fingerprint = sha256($1)",
           db_bytes(der.data, der.len), db_int(mark));
}

void certificate_delete(struct change *change, const struct known_certificate *certificate)
{
    change_touch(change, PART_CERTIFICATES);
    db_run(change->db, "DELETE FROM certificates WHERE der = $1",
           db_bytes(certificate->der.data, certificate->der.len));
}

bool certificate_is_known(const struct site *site, struct span der)
{
    for (guint i = 0; i < site->certificates->all->len; i++) {
        if (span_equal(blob_span(((const struct known_certificate *)site->certificates->all->pdata[i])->der),
                       der))
            return true;
    }
    return false;
}

void certificate_remember_signer(struct change *change, struct span der)
{
    if (!certificate_is_known(change->before, der))
        certificate_save(change, der, CERTIFICATE_SIGNER);
}
