#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/process.h"
#include "twicgate/logbook.h"
#include "twicgate/service.h"
#include "twicgate/stop.h"
#include "wire/transfer.h"

#define EXIT_USAGE 2

static const char usage[] =
    "Usage: twicgate --config FILE [--check-config | --card DIR | --log]\n"
    "\n"
    "Makes a TWIC reader of this computer and its card reader. It runs in the foreground, and prints a line\n"
    "of JSON for each presentation.\n"
    "\n"
    "  --config FILE   the YAML configuration\n"
    "  --check-config  check it and exit\n"
    "  --card DIR      present a card folder once; exit 0 for a yes and 1 for a no\n"
    "  --log           print the reader's own log and exit\n"
    "  --version, --help\n";

struct arguments {
    const char *config, *card;
    enum task {
        TASK_SERVE,
        TASK_CHECK = 'k',
        TASK_CARD = 'p',
        TASK_LOG = 'l'
    } task;
};

static struct arguments read_arguments(int argc, char **argv)
{
    static const struct option options[] = {{"config", required_argument, NULL, 'c'},
                                            {"check-config", no_argument, NULL, TASK_CHECK},
                                            {"card", required_argument, NULL, TASK_CARD},
                                            {"log", no_argument, NULL, TASK_LOG},
                                            {"version", no_argument, NULL, 'V'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    struct arguments arguments = {0};
    int option, tasks = 0;

    while ((option = getopt_long(argc, argv, "c:h", options, NULL)) != -1 && option != '?') {
        if (option == 'V' || option == 'h') {
            fputs(option == 'V' ? "twicgate " TWICD_VERSION "\n" : usage, stdout);
            exit(EXIT_SUCCESS);
        }
        if (option == 'c') {
            arguments.config = optarg;
        } else {
            arguments.task = (enum task)option;
            arguments.card = optarg;
            tasks++;
        }
    }
    if (option == '?' || optind < argc || arguments.config == NULL || tasks > 1) {
        fputs(usage, stderr);
        exit(EXIT_USAGE);
    }
    return arguments;
}

static bool check(const struct gate_config *config, const char *path, struct verdict *why)
{
    struct client *client = client_new(config, NULL, why);
    bool ok = client != NULL && gate_config_check_programs(config, why);

    client_free(client);
    if (ok)
        printf("%s is valid.\n", path);
    return ok;
}

static bool run(const struct arguments *arguments, const struct gate_config *config, bool *refused,
                struct verdict *why)
{
    if (arguments->task == TASK_CHECK)
        return check(config, arguments->config, why);
    if (arguments->task == TASK_LOG)
        return logbook_print(config->state_dir, stdout, why);
    /* A missing program shuts the gate only when it is needed, and may be back by then. */
    if (!gate_config_check_programs(config, why))
        log_warning("%s", why->message);
    stop_on_signals();
    return arguments->task == TASK_CARD ? serve_folder(config, arguments->card, refused, why)
                                        : serve(config, why);
}

int main(int argc, char **argv)
{
    struct arguments arguments = read_arguments(argc, argv);
    struct gate_config config;
    struct verdict why = {0};
    bool refused = false;

    process_prepare();
    curl_global_init(CURL_GLOBAL_DEFAULT);
    bool ok = gate_config_load(arguments.config, &config, &why) && run(&arguments, &config, &refused, &why);

    if (!ok)
        log_error("%s", why.message);
    gate_config_free(&config);
    curl_global_cleanup();
    return ok && !refused ? EXIT_SUCCESS : EXIT_FAILURE;
}
