#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/process.h"
#include "store/db/migrate.h"
#include "twicd/node.h"

#define EXIT_USAGE 2

static const char usage[] =
    "Usage: twicd --config FILE [--check-config]\n"
    "       twicd --migrate CONNECTION [--grant ROLE]\n"
    "\n"
    "A back end for TWIC access control. It runs in the foreground; twicctl manages it.\n"
    "\n"
    "  --config FILE         the YAML configuration\n"
    "  --check-config        check it and exit\n"
    "  --migrate CONNECTION  bring a database's schema up to date, as its owner, and exit\n"
    "  --grant ROLE          and give ROLE the rights that the daemon needs\n"
    "  --version, --help\n";

struct arguments {
    const char *config, *migrate, *grant;
    bool check;
};

static struct arguments read_arguments(int argc, char **argv)
{
    static const struct option options[] = {{"config", required_argument, NULL, 'c'},
                                            {"check-config", no_argument, NULL, 'k'},
                                            {"migrate", required_argument, NULL, 'm'},
                                            {"grant", required_argument, NULL, 'g'},
                                            {"version", no_argument, NULL, 'V'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    struct arguments arguments = {0};
    int option;

    while ((option = getopt_long(argc, argv, "c:h", options, NULL)) != -1 && option != '?') {
        if (option == 'V' || option == 'h') {
            fputs(option == 'V' ? "twicd " TWICD_VERSION "\n" : usage, stdout);
            exit(EXIT_SUCCESS);
        }
        if (option == 'k')
            arguments.check = true;
        else
            *(option == 'c'       ? &arguments.config
                  : option == 'm' ? &arguments.migrate
                                  : &arguments.grant) = optarg;
    }
    bool serving = arguments.config != NULL && arguments.migrate == NULL && arguments.grant == NULL;
    bool migrating = arguments.migrate != NULL && arguments.config == NULL && !arguments.check;
    if (option == '?' || optind < argc || !(serving || migrating)) {
        fputs(usage, stderr);
        exit(EXIT_USAGE);
    }
    return arguments;
}

static bool migrate(const struct arguments *arguments, struct verdict *why)
{
    struct db_pulse pulse = {0};
    struct db *db = db_new(arguments->migrate, &pulse);

    db_start(db);
    bool ok =
        schema_migrate(db, why) && (arguments->grant == NULL || schema_grant(db, arguments->grant, why));
    db_free(db);
    return ok;
}

static bool serve(const struct arguments *arguments, struct verdict *why)
{
    struct config config;

    if (!config_load(arguments->config, &config, why))
        return false;
    bool ok = arguments->check ? node_check(&config, why) : node_run(&config, why);
    if (ok && arguments->check)
        printf("%s is valid.\n", arguments->config);
    config_free(&config);
    return ok;
}

int main(int argc, char **argv)
{
    struct arguments arguments = read_arguments(argc, argv);
    struct verdict why = {0};

    process_prepare();
    if (arguments.migrate != NULL ? migrate(&arguments, &why) : serve(&arguments, &why))
        return EXIT_SUCCESS;
    log_error("%s", why.message);
    return EXIT_FAILURE;
}
