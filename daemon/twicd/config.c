#include "twicd/config.h"

#include <string.h>
#include <sys/un.h>

#include "base/file.h"
#include "base/listen_url.h"
#include "twicd/config_settings.h"

#define SOCKET_PATH_MAX (sizeof((struct sockaddr_un *)NULL)->sun_path - 1)

static void apply_defaults(struct config *config)
{
    if (config->master_key_file == NULL)
        config->master_key_file = g_build_filename(config->state_dir, "master.key", NULL);
    if (config->time_zone == NULL)
        config->time_zone = g_time_zone_new_local();
}

static bool settle_tls(const struct settings_file *file)
{
    struct config *config = file->values;

    if ((config->tls_certificate == NULL) != (config->tls_key == NULL))
        return settings_fault(file, settings_line(file, "tls"),
                              "tls needs both a certificate and a key, or neither for a self-signed pair.");
    config->tls_self_signed = config->tls_key == NULL;
    if (config->tls_self_signed) {
        config->tls_certificate = g_build_filename(config->state_dir, "server.crt", NULL);
        config->tls_key = g_build_filename(config->state_dir, "server.key", NULL);
    }
    return true;
}

static bool is_taken(const GArray *taken, const struct listen_url *url)
{
    for (size_t i = 0; i < taken->len; i++) {
        if (memcmp(&g_array_index(taken, struct listen_url, i).address, &url->address, url->address_len) == 0)
            return true;
    }
    return false;
}

/* `remedy` is NULL where plain HTTP is allowed on any address. */
static bool check_listen(const struct settings_file *file, const char *name, char **urls, const char *remedy,
                         GArray *taken)
{
    size_t line = settings_line(file, name);
    struct listen_url url;

    /* A default can only clash with an address that the readers were given. */
    if (line == 0)
        line = settings_line(file, "readers.listen");
    for (; *urls != NULL; urls++) {
        if (!listen_url_parse(*urls, &url, file->why))
            return false;
        if (!url.tls && !url.loopback && remedy != NULL)
            return settings_fault(file, line, "%s: %s is not encrypted and not on loopback. %s", name, *urls,
                                  remedy);
        if (is_taken(taken, &url))
            return settings_fault(file, line, "%s: %s is listened on twice. Give each its own port.", name,
                                  *urls);
        g_array_append_val(taken, url);
    }
    return true;
}

static bool check_together(const struct settings_file *file)
{
    const struct config *config = file->values;
    g_autoptr(GArray) taken = g_array_new(FALSE, FALSE, sizeof(struct listen_url));
    const char *remedy = "Use https://, or set readers.allow_plain_http to true if the network is protected.";

    if (config->cards_accept == 0)
        return settings_fault(file, settings_line(file, "cards.accept"),
                              "cards.accept is empty. Give twic, piv, piv-i or several of them.");
    if (strlen(config->admin_socket) > SOCKET_PATH_MAX)
        return settings_fault(
            file, settings_line(file, "admin.socket"),
            "admin.socket: The full path of a socket has at most %zu bytes. Choose a shorter one.",
            SOCKET_PATH_MAX);
    return check_listen(file, "readers.listen", config->readers_listen,
                        config->readers_allow_plain_http ? NULL : remedy, taken)
        && check_listen(file, "admin.listen", config->admin_listen, "Use https://.", taken);
}

static bool finish(const struct settings_file *file)
{
    apply_defaults(file->values);
    return settle_tls(file) && check_together(file);
}

static const struct settings_format format = {settings, finish};

bool config_parse(const char *path, struct span bytes, struct config *out, struct verdict *why)
{
    *out = (struct config){0};
    bool ok = settings_parse(&format, path, bytes, out, why);
    if (!ok)
        config_free(out);
    return ok;
}

bool config_load(const char *path, struct config *out, struct verdict *why)
{
    g_auto(blob_t) bytes = {0};

    *out = (struct config){0};
    return file_read(path, SETTINGS_MAX_BYTES, &bytes, why) && config_parse(path, blob_span(bytes), out, why);
}

void config_free(struct config *config)
{
    if (config->database != NULL)
        explicit_bzero(config->database, strlen(config->database));
    g_free(config->database);
    g_clear_pointer(&config->time_zone, g_time_zone_unref);
    settings_free(settings, config);
    *config = (struct config){0};
}
