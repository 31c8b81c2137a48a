#include "unit.h"

#include "base/text.h"
#include "lists/roster.h"
#include "verdicts.h"

#define A "D70339DAA1822C10842125A1685821084216C1B9870339A3EB"
#define B "D70339DAA1822C10860185A1685AA1110210F03C870339A3F5"
#define GUID "94e28c68-84db-44db-8a0e-f502d6689b14"
#define KEY "00112233445566778899AABBCCDDEEFF"
#define HEADER "fascn,expires,tpk,name,employer,cin,zones\n"
#define ROW_A A ",2030-06-30," KEY ",\"SAMPLE, WORKER \u00c9\",Sample Inc,00123456,\"gate,dock\"\n"
#define ROW_B B ",2031-01-02,,,,,\n"
#define DATES(first, second) "fascn,expires\n" A "," first "\n" B "," second "\n"

static struct verdict why;

static const char *map[3], *ignore[2]; /* for the next file */

static struct roster *parse(const char *file)
{
    struct roster_options options = {map, ignore, .today = 20300101};
    struct roster_layout layout;
    struct roster *roster = roster_parse(span_of_string(file), &options, &layout, &why);

    roster_layout_clear(&layout);
    map[0] = map[1] = ignore[0] = NULL;
    return roster;
}

static struct roster *parsed(const char *file)
{
    struct roster *roster = parse(file);

    assert_accepted(roster != NULL, &why);
    return roster;
}

static const struct roster_row *row_at(const struct roster *roster, size_t index)
{
    assert_true(index < roster->rows->len);
    return &g_array_index(roster->rows, struct roster_row, index);
}

static const struct roster_fault *fault_at(const struct roster *roster, size_t index)
{
    assert_true(index < roster->faults->len);
    return &g_array_index(roster->faults, struct roster_fault, index);
}

/* `note` is NULL where there should be none. */
static void check_sound(const struct roster *roster, const char *note)
{
    if (roster->fault_count > 0)
        fail_msg("%s", fault_at(roster, 0)->message);
    assert_int_equal(roster->rows->len, 2);
    assert_int_equal(roster->notes->len, note != NULL);
    if (note != NULL)
        assert_contains((char *)roster->notes->pdata[0], note);
}

static void check_usual(const char *file, const char *note)
{
    struct roster *roster = parsed(file);
    char hex[FASCN_HEX_SIZE];

    check_sound(roster, note);
    const struct roster_row *a = row_at(roster, 0), *b = row_at(roster, 1);
    assert_string_equal(fascn_format_hex(&a->card.fascn, hex), A);
    assert_string_equal(hex_encode(span_of(a->tpk, TPK_BYTES), hex), KEY);
    assert_true(a->has_tpk && a->expires == 20300630 && a->cin == 123456);
    assert_string_equal(a->name, "SAMPLE, WORKER \u00c9");
    assert_string_equal(a->employer, "Sample Inc");
    assert_string_equal(a->zones, "gate,dock");
    assert_true(!b->has_tpk && b->expires == 20310102 && b->cin == CIN_NONE);
    assert_true(b->name == NULL && b->employer == NULL && b->zones == NULL);
    roster_free(roster);
}

static void check_refused(const char *file, const char *cause)
{
    assert_refused(parse(file) != NULL, &why, cause);
}

static void check_fault(const char *file, size_t line, const char *cause)
{
    struct roster *roster = parsed(file);

    assert_int_equal(roster->fault_count, 1);
    assert_int_equal(fault_at(roster, 0)->line, line);
    assert_contains(fault_at(roster, 0)->message, cause);
    assert_null(strstr(fault_at(roster, 0)->message, "2233"));
    roster_free(roster);
}

static void check_bad_row(const char *row, const char *cause)
{
    g_autofree char *file = g_strconcat(HEADER ROW_B "\n", row, NULL);

    check_fault(file, 4, cause);
}

static void check_dates(const char *file, civil_date first, const char *note)
{
    struct roster *roster = parsed(file);

    check_sound(roster, note);
    assert_int_equal(row_at(roster, 0)->expires, first);
    roster_free(roster);
}

static void a_roster_may_be_saved_in_many_ways(void **state G_GNUC_UNUSED)
{
    check_usual(HEADER ROW_A ROW_B, NULL);
    check_usual(HEADER ROW_A ROW_B ROW_A, NULL);
    check_usual("Roster, by company\nCompany,Sample\n,,\n" HEADER ROW_A ",,,\n" B ",2031-01-02\n", NULL);
    check_usual(
        "Zone;CIN;Company;Full Name;Privacy Key;Expiration Date;TWIC FASC-N (hex);;\r\n"
        "\"gate; dock\";=\"00123456\";Sample Inc ;SAMPLE, WORKER \xc9;ABEiM0RVZneImaq7zN3u/w==;6/30/2030;"
        "7099-5012-000004-1-1-0000006163-1-7099-2;;\r\n;N/A;;;NULL;1/2/2031;" B ";;",
        "Windows-1252");
    check_usual("FASCN\tExpiry\tTPK\tFirst name\tLast name\tEmployer\tCIN\tZones\tPIN\n" A
                "\t30-Jun-30\tC010" KEY
                "C10108C20100\tWORKER \u00c9\tSAMPLE\tSample Inc\t00123456\tgate|dock\t1\n" B "\t2-Jan-31\n",
                "\"PIN\" was left out");
}

static void the_header_must_be_clear(void **state G_GNUC_UNUSED)
{
    check_refused("", "empty");
    check_refused("<html>", "web page");
    check_refused("Some words\n", "no header");
    check_refused(ROW_A, "Line 1 names a card, but no header");
    check_refused(HEADER, "no rows");
    check_refused("fascn,name\n" ROW_B, "no column \"expires\"");
    check_refused("fascn,expries\n" ROW_B, "\"expries\" looks like a misspelling of \"expires\"");
    check_refused("fascn,expires,tkp\n" ROW_B, "misspelling of \"tpk\"");
    check_refused("fascn,expires,emplyer\n" ROW_B, "misspelling of \"employer\"");
    check_refused("fascn,expires,name,Name\n" ROW_B, "columns 3 and 4");
    check_dates("fascn,expires,Employee\n" A ",2030-06-30,x\n" ROW_B, 20300630, "\"Employee\" was left out");
    check_dates("Exp,fascn,expires\nx," A ",2030-06-30\nx," ROW_B, 20300630, "\"Exp\" was left out");
    check_dates(",fascn,expires\n0," A ",2030-06-30\n1," ROW_B, 20300630, "Column 1 has no name");
}

/* Two rows, of which the first has `cell` in one more column. */
static const char *with_column(const char *title, const char *cell)
{
    static char file[512];

    g_snprintf(file, sizeof file, "fascn,expires,%s\n" A ",2030-06-30,%s\n" B ",2031-01-02,\n", title, cell);
    return file;
}

static void an_unrelated_column_is_left_out(void **state G_GNUC_UNUSED)
{
    static const char *const titles[] = {"PIN Number", "Username",       "Employee Num", "Nickname",
                                         "Ext",        "State",          "ID",           "Agency",
                                         "Hire Date",  "Form",           "Last Access",  "Terminal",
                                         "Area code",  "Marital status", "Start Date",   "Vendor"};

    for (size_t i = 0; i < G_N_ELEMENTS(titles); i++)
        check_dates(with_column(titles[i], "2020-01-02"), 20300630, "was left out");
    roster_free(parsed(with_column("ID,Card ID", "1,70995012000004")));
    check_refused(with_column("Zoens", "dock"), "misspelling of \"zones\"");
    check_refused(with_column("Stauts", "lost"), "misspelling of \"status\"");
}

static void a_column_that_may_bar_a_worker_is_never_passed_over(void **state G_GNUC_UNUSED)
{
    static const char *const titles[] = {"Access Level", "AccessLevel1", "End Date",   "Badge Expiration",
                                         "Deactivate",   "Emp_Status",   "Terminated", "Clearance",
                                         "Last day",     "Valid"};

    for (size_t i = 0; i < G_N_ELEMENTS(titles); i++) {
        check_refused(with_column(titles[i], "x"), "seems to bear on who gets in");
        ignore[0] = titles[i];
        check_dates(with_column(titles[i], "x"), 20300630, "was left out");
    }
    check_refused(with_column("State", "Stolen"), "line 2 has \"Stolen\"");
    check_refused(with_column("Start Date", "2030-01-02"), "seems to bear");
}

static void a_column_is_judged_by_its_title_and_its_cells(void **state G_GNUC_UNUSED)
{
    /* A cell that stops the import, and one that does not. */
    static const struct {
        const char *title, *stops, *passes;
    } columns[] = {
        {"Effective End Date", "x", NULL},
        {"Effective To", "x", NULL},
        {"Activation End", "x", NULL},
        {"Activation Status", "x", NULL},
        {"Deact Date", "x", NULL},
        {"Good Till", "x", NULL},
        {"Disable", "Yes", NULL},
        {"Card Stat", "L", NULL},
        {"Expires (site badge)", "x", NULL},
        {"Last Day of Access", "2029-01-02", "N/A"},
        {"Last Valid Day", "Dec 2029", ""},
        {"Finish Date", "2031-01-02", "-"},
        {"Exit", "1/2/2029", "Gate 3"},
        {"Activated", "No", "Yes"},
        {"Approved", "No", "2020-01-02"},
        {"On Hold", "Yes", "No"},
        {"Do Not Admit", "X", "N/A"},
        {"State", "Expired", "TX"},
        {"State", "Canceled", "OK"},
        {"Remarks", "LOST CARD", "Lost a glove"},
        {"Block", "Y", "B"},
        {"Lock", "2030-01-02", "112"},
        {"Last Date Used", NULL, "2029-01-02"},
        {"Last Valid Read", NULL, "2029-01-02"},
        {"Last Workstation", NULL, "WS-2019"},
        {"Exit Time", NULL, "1/2/2029 17:02"},
        {"Area Manager", NULL, "Bob"},
        {"Authorized By", NULL, "Bob"},
        {"Reports To", NULL, "47664"},
        {"Front End", NULL, "x"},
        {"Hazmat Approved", NULL, "No"},
        {"Status (marital)", NULL, "Single"},
        {"Expiration (Driver License)", NULL, "2039-01-01"},
        {"From", NULL, "Houston"},
        {"ID", NULL, GUID},
        {"ID", NULL, "20240105093011"},
        {"Card ID", NULL, "4000123412341234"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        if (columns[i].stops != NULL)
            check_refused(with_column(columns[i].title, columns[i].stops), "seems to bear on who gets in");
        if (columns[i].passes != NULL)
            check_dates(with_column(columns[i].title, columns[i].passes), 20300630, "was left out");
    }
    check_dates("fascn,Expires (MM/DD/YYYY UTC)\n" A ",6/30/2030\n" ROW_B, 20300630, NULL);
    check_dates("fascn,TWIC Expiration (Eastern)\n" A ",6/30/2030\n" ROW_B, 20300630, NULL);
    check_dates("fascn,Expires (per card)\n" A ",6/30/2030\n" ROW_B, 20300630, NULL);
    check_refused("fascn,Expiration (Driver License)\n" ROW_B, "no column \"expires\"");
    check_fault(with_column("From", "May 2031"), 2, "from is not a date");
    check_fault(with_column("Access From", "Houston"), 2, "from is not a date");
    check_fault("fascn,expires,from\n" A ",2030-06-30,soon\n" B ",2031-01-02,2020-01-02\n", 2, "not a date");
    check_fault("fascn,expires,id\n,2030-06-30," GUID "\n", 2, "fascn is empty");
    map[0] = "ID=id";
    check_fault(with_column("ID", GUID), 2, "another card");
}

static void check_passed_over(const char *title, const char *cell, const char *note)
{
    struct roster *roster = parsed(with_column(title, cell));
    const struct roster_row *row = row_at(roster, 0);

    assert_true(roster->fault_count == 0 && row->name == NULL && row->employer == NULL && row->badge == NULL);
    assert_contains((char *)roster->notes->pdata[roster->notes->len - 1], note);
    roster_free(roster);
}

static void a_spoiled_cell_overwrites_nothing(void **state G_GNUC_UNUSED)
{
    check_dates(with_column("Badge", "#12"), 20300630, NULL);
    check_passed_over("Badge", "#N/A", "badge was left out");
    check_fault(with_column("zones,schedule", "dock,#REF!"), 2, "schedule is #REF!");
    check_passed_over("Employer", "#REF!", "employer was left out of 1 row, first on line 2");
    check_passed_over("Last name,First name", "#N/A,ANNA", "name was left out");
    check_passed_over("Badge", "1.2E+11", "badge was left out");
    check_passed_over("Badge", KEY KEY "0", "badge was left out");
    check_passed_over("Badge ID,Badge Number", "1,2", "none was read");
    map[0] = "Badge=badge";
    check_fault(with_column("Badge", "#N/A"), 2, "badge is #N/A");
    map[0] = "Badge=badge";
    check_fault(with_column("Badge", "1.2E+11"), 2, "scientific notation");
}

static void of_two_columns_that_differ_neither_is_picked(void **state G_GNUC_UNUSED)
{
    check_refused(with_column("TWIC Expiration", "2029-06-30"), "could both be expires");
    check_refused(with_column("FASC-N hex", B), "could both be fascn");
    check_dates(with_column("TWIC Expiration", "6/30/2030"), 20300630, "\"TWIC Expiration\" was left out");
    check_fault(with_column("ID", "70995012000005"), 2, "another card");
    ignore[0] = "twic expiration";
    check_dates(with_column("TWIC Expiration", "2029-06-30"), 20300630, "\"TWIC Expiration\" was left out");
    map[0] = "A=B=expires";
    check_dates("fascn,expires,A=B\n" A ",2030-06-30,2029-06-30\n" B ",,2031-01-02\n", 20290630,
                "\"expires\" was");
}

static void a_mapping_must_fit_the_file(void **state G_GNUC_UNUSED)
{
    map[0] = "Frim=employer";
    check_refused(with_column("Firm", "x"), "no column \"Frim\"");
    map[0] = "Firm=boss";
    check_refused(with_column("Firm", "x"), "is not HEADER=COLUMN");
    map[0] = "Firm=employer";
    ignore[0] = "#3";
    check_refused(with_column("Firm", "x"), "two meanings");
    map[0] = "Firm=agency";
    check_refused(with_column("Firm", "x"), "a column each");
}

static void check_id(const char *file, card_id id, uint8_t issue)
{
    struct roster *roster = parsed(file);
    const struct roster_row *row = row_at(roster, 0);

    assert_true(roster->fault_count == 0 && !row->card.has_fascn && row->expires == 0);
    assert_true(row->card.id == id && row->card.issue == issue);
    roster_free(roster);
}

static void a_row_may_have_only_the_id(void **state G_GNUC_UNUSED)
{
    check_id("Export,20300102030405\nID,Name\n0032-0001-092446,A\n", 320001092446, 0);
    check_id("ID,Name\n70995012000004.0,A\n", 70995012000004, 0);
    check_id("ID\n70995012000004\n", 70995012000004, 0);
    check_id("Cards\nCard ID;Name\n7099501200000412;SAMPLE, WORKER\n", 70995012000004, 12);
    check_id("ID\tAgency Code\tSystem\tCredential No.\n1\t7099\t12\t66.0\n", 70990012000066, 0);
    check_id("fascn,id,expires\n,7099-5012-000004,\n", 70995012000004, 0);
    check_fault("agency,system,credential\n7099,12,1234567\n", 2, "credential is not");
    check_fault("id\n70995012000004\n" A "\n", 3, "expires is empty");
    check_fault("id,name\n70995012000004,\n7099501200005,\n", 3, "id is not");
}

static void check_status(const char *title, const char *cell, enum roster_status status)
{
    map[0] = "#3=status";
    struct roster *roster = parsed(with_column(title, cell));

    check_sound(roster, NULL);
    assert_true(row_at(roster, 0)->status == status && row_at(roster, 1)->status == STATUS_NONE);
    roster_free(roster);
}

static void a_status_is_understood_or_is_a_bad_row(void **state G_GNUC_UNUSED)
{
    check_status("Status", "ACTIVE", STATUS_ACTIVE);
    check_status("Status", "Not active", STATUS_SUSPENDED);
    check_status("Status", "Lost/Stolen", STATUS_LOST);
    check_status("Status", "Replaced", STATUS_REPLACED);
    check_status("Status", "no", STATUS_SUSPENDED);
    check_status("Enabled", "1", STATUS_ACTIVE);
    check_status("Inactive", "Yes", STATUS_SUSPENDED);
    check_status("Is disabled", "FALSE", STATUS_ACTIVE);
    check_fault(with_column("Status", "1"), 2, "status is \"1\"");
    check_fault(with_column("Status", "Active until May"), 2, "neither");
}

static void a_title_never_turns_a_no_into_a_yes(void **state G_GNUC_UNUSED)
{
    static const char *const admit[] = {"\"Active (Y=active, N=inactive)\"",
                                        "Enabled (0=disabled)",
                                        "ISACTIVE",
                                        "Active (1=Yes 0=No)",
                                        "Not suspended",
                                        "Card status",
                                        "Status (Y/N)",
                                        "In good standing",
                                        "Access"};
    static const char *const bar[] = {"Not Active", "In-Active",    "Suspend",      "Deactivate",
                                      "Revoke",     "Unauthorized", "On Hold",      "Termination",
                                      "No access",  "Lost/Stolen?", "Do not admit", "Status (suspended)"};
    static const char *const unclear[] = {"Active/Inactive", "Status (Active/Inactive)", "Flag",
                                          "Never active",    "Status (Y=barred)",        "Active (0=active)"};

    for (size_t i = 0; i < G_N_ELEMENTS(admit); i++) {
        check_status(admit[i], "Y", STATUS_ACTIVE);
        check_status(admit[i], "N", STATUS_SUSPENDED);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(bar); i++) {
        check_status(bar[i], "Y", STATUS_SUSPENDED);
        check_status(bar[i], "0", STATUS_ACTIVE);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(unclear); i++) {
        check_status(unclear[i], "Active", STATUS_ACTIVE);
        map[0] = "#3=status";
        check_fault(with_column(unclear[i], "N"), 2, "could mean either");
    }
    map[0] = "#3=status";
    check_fault(with_column("Suspension", "Active"), 2, "could mean either");
}

static void an_end_date_needs_zones(void **state G_GNUC_UNUSED)
{
    struct roster *roster =
        parsed("id,zones,Access From,Access Until\n70995012000004,dock,1/2/2030,13/2/2030\n");

    assert_true(row_at(roster, 0)->from == 20300201 && row_at(roster, 0)->until == 20300213);
    roster_free(roster);
    check_fault(with_column("until", "2030-01-31"), 2, "would limit nothing");
    check_fault(with_column("zones,from,until", "dock,2030-02-01,2030-01-31"), 2, "before from");
    check_fault(with_column("zones,until", "dock,soon"), 2, "until is not a date");
}

static void a_report_is_read_but_no_damaged_row_is_skipped(void **state G_GNUC_UNUSED)
{
    check_usual("Cardholders,Page 1\nStatus,Active\n" HEADER "-----\n" ROW_A
                "Subtotal: 1\nPrinted 1/2/2030 Page 1 of 2\n"
                "\fCardholders,Page 2\n" HEADER ROW_B
                "Subtotal: 1\n,,Page 2 of 2\nTotal,,2 records\n(2 rows)",
                NULL);
    check_bad_row("Total: 2 records\n", "The total is 2");
    check_bad_row("Company: Sample Inc\n", "not a FASC-N");
    check_bad_row(",,,PAGE\n", "fascn is empty");
    check_refused(HEADER ROW_A "Page 1 of 2\n", "cut short");
    map[0] = "Number=fascn";
    map[1] = "Date=expires";
    check_fault("Number,Date\nD70339DA,2030-06-30\n" A ",2030-06-30\n", 2, "not a FASC-N");
}

static void totals_and_titles_come_in_many_forms(void **state G_GNUC_UNUSED)
{
    static const char *const totals[] = {"Total: # record(s)",         "(# row(s) affected)",
                                         "Total TWIC cards: #",        "Report Total: #",
                                         "Total for Acme:,#",          "Total: #,,Page 1 of 1",
                                         "1/2/2030 10:15 AM,Total: #", "Total,#,2030-01-02",
                                         "Printed 1/2/2030,# records"};

    for (size_t i = 0; i < G_N_ELEMENTS(totals); i++) {
        g_autofree char *right = g_strconcat(HEADER ROW_A ROW_B, totals[i], "\n", NULL),
                        *wrong = g_strdup(right);

        check_usual(g_strdelimit(right, "#", '2'), NULL);
        check_fault(g_strdelimit(wrong, "#", '3'), 4, "The total is 3");
    }
    check_usual(HEADER ROW_A ROW_B "1/2/2030,,Page 1\nConfidential\n", NULL);
    check_bad_row(",2030-06-30,,PAGE,1\n", "fascn is empty");
    check_bad_row(",,,,Total Marine,1\n", "fascn is empty");
    check_usual("Company:,Acme,ID:,17\n" HEADER ROW_A ROW_B, NULL);
    check_usual("Company,Acme,ID,17\n" HEADER ROW_A ROW_B, NULL);
    check_id("Company:,Acme,ID:,17\nID\n70995012000004\n", 70995012000004, 0);
    check_id("Company,Acme,ID,17\nID,Name\n70995012000004,A\n", 70995012000004, 0);
    check_id("ID:,Name:\n70995012000004,A\n", 70995012000004, 0);
    check_fault("ID,Name\n,A\nID,Name\n70995012000004,B\n", 2, "id is empty");
}

static void the_column_settles_its_dates(void **state G_GNUC_UNUSED)
{
    check_dates(DATES("1/2/2030", "1/13/2030"), 20300102, NULL);
    check_dates(DATES("1/2/2030", "13/1/2030"), 20300201, "day first: line 2 expires on 2030-02-01");
    check_dates(DATES("1/2/2030", "3/4/2030"), 20300102, "month first: line 2 expires on 2030-01-02");
    check_dates(DATES("01.02.30", "29.06.30"), 20300201, "day first");
    check_dates(DATES("47664", "47665"), 20300630, "count of days");
    check_refused(DATES("01.02.2030", "03.04.2030"), "line 2 is ambiguous");
    check_refused(DATES("29-06-30", "28-07-30"), "line 2 is ambiguous");
    check_refused("fascn;expires\n" A ";1/2/2030\n", "line 2 is ambiguous");
    check_fault(DATES("1/13/2030", "13/1/2030"), 3, "another order");
}

static void a_bad_row_is_named_with_its_cause(void **state G_GNUC_UNUSED)
{
    g_autofree char *wordy = g_strdup_printf(A ",2030-06-30,,%0*d\n", PERSON_NAME_MAX + 1, 0);

    check_bad_row(",2030-06-30\n", "fascn is empty");
    check_bad_row(KEY ",2030-06-30\n", "not a FASC-N");
    check_bad_row("D70339DAA1822C10842125A1685821084216C1B9870339A3EA,2030-06-30\n", "LRC");
    check_bad_row("70995000000000,2030-06-30\n", "rounded fascn");
    check_bad_row("9999-9999-999999-1-1-0000006163-1-7099-2,2030-06-30\n", "placeholder");
    check_bad_row("7.0995E+31,2030-06-30\n", "scientific notation");
    check_bad_row("70995012000004100000000000000000,2030-06-30\n", "rounded fascn");
    check_bad_row(A ",\n", "expires is empty");
    check_bad_row(A ",2030-02-30\n", "\"2030-02-30\"");
    check_bad_row(A "," KEY "\n", "not a date");
    check_bad_row(A ",2030-06-30," KEY "0\n", "not a key");
    check_bad_row(A ",2030-06-30,3.03132E+31\n", "turned tpk");
    check_bad_row(A ",2030-06-30,,,,123456\n", "6 of its 8");
    check_bad_row(A ",2030-06-30,,,,1234567X\n", "cin is not");
    check_bad_row(wordy, "name is longer");
    check_bad_row(A ",2030-06-30,,,,,gate,dock\n", "more cells");
    check_bad_row(A ",2030-06-30,,SAMPLE, WORKER,,,\n", "more cells");
    check_bad_row(A ",2030-06-30,,SAMP", "cut short");
    check_fault("fascn,expires\n" A ",2030-06-30\n" B ",2030-06-3", 3, "cut short");
}

static void a_card_or_cin_given_twice_must_agree(void **state G_GNUC_UNUSED)
{
    check_bad_row(B ",2031-01-03\n", "on line 2 too, with another value for expires");
    check_bad_row(B ",2031-01-02," KEY "\n", "for tpk");
    check_bad_row(B ",2031-01-02,,SAMPLE\n", "for name");
    check_bad_row(B ",2031-01-02,,,Sample\n", "for employer");
    check_bad_row(B ",2031-01-02,,,,12345678\n", "for cin");
    check_bad_row(B ",2031-01-02,,,,,gate\n", "for zones");
    check_fault(HEADER A ",2030-06-30\n7099-5012-000004-1-2-0000006163-1-7099-2,2030-06-30\n", 3,
                "for fascn");
    check_fault(HEADER ROW_A B ",2030-06-30,,,,00123456\n", 3, "CIN 00123456 is on line 2 too");
}

static void faults_are_in_order_and_the_surplus_is_counted(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) file = g_string_new(HEADER ROW_A A ",2030-01-31\nbad\n");
    struct roster *roster = parsed(file->str);

    assert_true(fault_at(roster, 0)->line == 3 && fault_at(roster, 1)->line == 4);
    roster_free(roster);
    for (int i = 0; i < ROSTER_MAX_FAULTS; i++)
        g_string_append(file, "bad\n");
    roster = parsed(file->str);
    assert_int_equal(roster->faults->len, ROSTER_MAX_FAULTS);
    assert_int_equal(roster->fault_count, ROSTER_MAX_FAULTS + 2);
    roster_free(roster);
}

static void random_rosters_keep_each_card_once_in_order(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(GString) file = g_string_new("fascn,expires,cin\n");
    size_t first_line[500] = {0}, cards = 0;

    for (size_t line = 2; line < 1000; line++) {
        unsigned n = g_rand_int(random) % G_N_ELEMENTS(first_line);

        g_string_append_printf(file, "70995012%06u110000006163170992,%u/%u/2030,%08u\n", n, 1 + n % 28,
                               1 + n % 12, n);
        if (first_line[n] == 0) {
            first_line[n] = line;
            cards++;
        }
    }
    struct roster *roster = parsed(file->str);
    assert_true(roster->fault_count == 0 && roster->rows->len == cards);
    for (size_t i = 0; i < cards; i++) {
        const struct roster_row *row = row_at(roster, i);
        unsigned n = card_id_credential(row->card.id);

        assert_true(row->line == first_line[n] && row->cin == n);
        assert_int_equal(row->expires, 20300000 + (1 + n % 12) * 100 + 1 + n % 28);
        assert_true(i == 0 || row_at(roster, i - 1)->line < row->line);
    }
    roster_free(roster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_roster_may_be_saved_in_many_ways),
        cmocka_unit_test(the_header_must_be_clear),
        cmocka_unit_test(an_unrelated_column_is_left_out),
        cmocka_unit_test(a_column_that_may_bar_a_worker_is_never_passed_over),
        cmocka_unit_test(a_column_is_judged_by_its_title_and_its_cells),
        cmocka_unit_test(a_spoiled_cell_overwrites_nothing),
        cmocka_unit_test(of_two_columns_that_differ_neither_is_picked),
        cmocka_unit_test(a_mapping_must_fit_the_file),
        cmocka_unit_test(a_row_may_have_only_the_id),
        cmocka_unit_test(a_status_is_understood_or_is_a_bad_row),
        cmocka_unit_test(a_title_never_turns_a_no_into_a_yes),
        cmocka_unit_test(an_end_date_needs_zones),
        cmocka_unit_test(a_report_is_read_but_no_damaged_row_is_skipped),
        cmocka_unit_test(totals_and_titles_come_in_many_forms),
        cmocka_unit_test(the_column_settles_its_dates),
        cmocka_unit_test(a_bad_row_is_named_with_its_cause),
        cmocka_unit_test(a_card_or_cin_given_twice_must_agree),
        cmocka_unit_test(faults_are_in_order_and_the_surplus_is_counted),
        cmocka_unit_test(random_rosters_keep_each_card_once_in_order),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
