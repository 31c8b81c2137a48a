#include "twicd/config.h"

#include <string.h>
#include <sys/un.h>

#include "base/file.h"
#include "base/listen_url.h"
#include "base/text.h"
#include "twicd/config_yaml.h"

#define SOCKET_PATH_MAX (sizeof((struct sockaddr_un *)NULL)->sun_path - 1)

static bool require(const struct config_file *file, const char *name, const char *example)
{
    return config_line(file, name) != 0
        || config_fault(file, 1, "%s is required. Add a line such as \"%s: %s\".", name, name, example);
}

static bool apply_defaults(const struct config_file *file)
{
    struct config *config = file->config;

    for (const struct setting *setting = settings; setting->name != NULL; setting++) {
        if (setting->fallback != NULL && config_line(file, setting->name) == 0
            && !setting_apply(setting, setting->fallback, file->folder, config, file->why))
            return false;
    }
    if (config->master_key_file == NULL)
        config->master_key_file = g_build_filename(config->state_dir, "master.key", NULL);
    if (config->time_zone == NULL)
        config->time_zone = g_time_zone_new_local();
    if (config->readers_listen == NULL)
        config->readers_listen = g_new0(char *, 1);
    if (config->admin_listen == NULL)
        config->admin_listen = g_new0(char *, 1);
    return true;
}

static bool settle_tls(const struct config_file *file)
{
    struct config *config = file->config;

    if ((config->tls_certificate == NULL) != (config->tls_key == NULL))
        return config_fault(file, config_line(file, "tls"),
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
static bool check_listen(const struct config_file *file, const char *name, char **urls, const char *remedy,
                         GArray *taken)
{
    size_t line = config_line(file, name);
    struct listen_url url;

    /* A default can only clash with an address that the readers were given. */
    if (line == 0)
        line = config_line(file, "readers.listen");
    for (; *urls != NULL; urls++) {
        if (!listen_url_parse(*urls, &url, file->why))
            return false;
        if (!url.tls && !url.loopback && remedy != NULL)
            return config_fault(file, line, "%s: %s is not encrypted and not on loopback. %s", name, *urls,
                                remedy);
        if (is_taken(taken, &url))
            return config_fault(file, line, "%s: %s is listened on twice. Give each its own port.", name,
                                *urls);
        g_array_append_val(taken, url);
    }
    return true;
}

static bool check_together(const struct config_file *file)
{
    const struct config *config = file->config;
    g_autoptr(GArray) taken = g_array_new(FALSE, FALSE, sizeof(struct listen_url));
    const char *remedy = "Use https://, or set readers.allow_plain_http to true if the network is protected.";

    if (!config->cards_accept_twic && !config->cards_accept_piv)
        return config_fault(file, config_line(file, "cards.accept"),
                            "cards.accept is empty. Give twic, piv or both.");
    if (strlen(config->admin_socket) > SOCKET_PATH_MAX)
        return config_fault(
            file, config_line(file, "admin.socket"),
            "admin.socket: The full path of a socket has at most %zu bytes. Choose a shorter one.",
            SOCKET_PATH_MAX);
    return check_listen(file, "readers.listen", config->readers_listen,
                        config->readers_allow_plain_http ? NULL : remedy, taken)
        && check_listen(file, "admin.listen", config->admin_listen, "Use https://.", taken);
}

static bool decode(const struct config_file *file, struct span bytes, struct text_view *text)
{
    return text_view(bytes, text, file->why)
        || config_fault(file, MAX(text->guessed_line, 1), "%s", file->why->message);
}

bool config_parse(const char *path, struct span bytes, struct config *out, struct verdict *why)
{
    g_autofree char *here = g_get_current_dir();
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *absolute =
        g_path_is_absolute(folder) ? g_strdup(folder) : g_build_filename(here, folder, NULL);
    g_autoptr(GHashTable) lines = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    struct config_file file = {path, strcmp(folder, ".") == 0 ? here : absolute, out, lines, why};
    struct text_view text;

    *out = (struct config){0};
    bool ok = decode(&file, bytes, &text) && config_read_yaml(&file, text.utf8)
        && require(&file, "state_dir", "/var/lib/twicd") && require(&file, "database", "dbname=twicd")
        && apply_defaults(&file) && settle_tls(&file) && check_together(&file);
    blob_free(&text.storage);
    if (!ok)
        config_free(out);
    return ok;
}

bool config_load(const char *path, struct config *out, struct verdict *why)
{
    g_auto(blob_t) bytes = {0};

    *out = (struct config){0};
    return file_read(path, CONFIG_MAX_BYTES, &bytes, why) && config_parse(path, blob_span(bytes), out, why);
}

void config_free(struct config *config)
{
    if (config->database != NULL)
        explicit_bzero(config->database, strlen(config->database));
    g_free(config->database);
    g_free(config->state_dir);
    g_free(config->master_key_file);
    g_clear_pointer(&config->time_zone, g_time_zone_unref);
    g_free(config->tls_certificate);
    g_free(config->tls_key);
    g_strfreev(config->readers_listen);
    g_free(config->admin_socket);
    g_strfreev(config->admin_listen);
    *config = (struct config){0};
}
