/* Times calls to authtokd on one connection, and the least that each could cost.
 * Usage: bus_client ROUNDS CANDIDATE..., in a folder where it may make a database.
 * Standard input has a line each for a user's name, their password, and any number of refresh tokens. The
 * calls go round those sessions, or use one of that user's. For 0 rounds it goes on until it is killed.
 * Prints a line for each sample: what was timed, and its nanoseconds.
 * Exit status: 0 if every call succeeded, 1 if one failed, 2 for bad usage. */

#define _GNU_SOURCE

#include <sodium.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-bus.h>
#include <time.h>

#define NAME "org.authtok.Authtok1"
#define PATH "/org/authtok/Authtok1"
#define AUDIENCE "bench"
#define WARM_UP_ROUNDS 5
#define SESSIONS_MAX 4096
#define CANDIDATES_MAX 8

/* The daemon's defaults. */
#define HASH_PASSES 3
#define HASH_MEMORY (64 << 20)

/* SQLite starts its log over after 1000 pages. Until then each commit also makes the file longer. */
#define COMMITS_TO_SETTLE 1100

typedef struct Session {
        char access_token[1024], refresh_token[1024];
} Session;

static sd_bus *bus;
static sqlite3 *database;
static char user[256], password[1024], hash[crypto_pwhash_STRBYTES];
static Session sessions[SESSIONS_MAX];
static uint32_t n_sessions;

static bool succeeded(int r, sd_bus_error *error) {
        if (r < 0)
                fprintf(stderr, "%s\n", error->message ?: strerror(-r));
        sd_bus_error_free(error);
        return r >= 0;
}

static bool ping(Session *session) {
        sd_bus_error error = SD_BUS_ERROR_NULL;

        int r = sd_bus_call_method(bus, NAME, PATH, "org.freedesktop.DBus.Peer", "Ping", &error, NULL, "");
        return succeeded(r, &error);
}

static bool verify(Session *session) {
        sd_bus_error error = SD_BUS_ERROR_NULL;

        int r = sd_bus_call_method(bus, NAME, PATH, NAME ".Auth", "Verify", &error, NULL, "sa{sv}",
                                   session->access_token, 1, "audience", "s", AUDIENCE);
        return succeeded(r, &error);
}

/* Takes over the reply. */
static int keep_tokens(sd_bus_message *grant, Session *session) {
        const char *key, *token;

        int r = sd_bus_message_enter_container(grant, 'a', "{sv}");
        while (r >= 0 && (r = sd_bus_message_enter_container(grant, 'e', "sv")) > 0 &&
               (r = sd_bus_message_read(grant, "s", &key)) > 0) {
                char *place = strcmp(key, "access_token") == 0    ? session->access_token
                              : strcmp(key, "refresh_token") == 0 ? session->refresh_token
                                                                  : NULL;

                if (!place)
                        r = sd_bus_message_skip(grant, "v");
                else if ((r = sd_bus_message_read(grant, "v", "s", &token)) > 0)
                        snprintf(place, sizeof(session->access_token), "%s", token);
                if (r >= 0)
                        r = sd_bus_message_exit_container(grant);
        }
        sd_bus_message_unref(grant);
        return r;
}

static bool login(Session *session) {
        sd_bus_error error = SD_BUS_ERROR_NULL;
        sd_bus_message *grant = NULL;

        int r = sd_bus_call_method(bus, NAME, PATH, NAME ".Auth", "Login", &error, &grant, "ssa{sv}", user,
                                   password, 1, "audience", "s", AUDIENCE);
        return succeeded(r < 0 ? r : keep_tokens(grant, session), &error);
}

static bool refresh(Session *session) {
        sd_bus_error error = SD_BUS_ERROR_NULL;
        sd_bus_message *grant = NULL;

        int r = sd_bus_call_method(bus, NAME, PATH, NAME ".Auth", "Refresh", &error, &grant, "sa{sv}",
                                   session->refresh_token, 0);
        return succeeded(r < 0 ? r : keep_tokens(grant, session), &error);
}

static bool commit(Session *session) {
        return sqlite3_exec(database, "UPDATE counter SET value = value + 1", NULL, NULL, NULL) == SQLITE_OK;
}

static bool open_database(void) {
        bool good =
                sqlite3_open("floor.db", &database) == SQLITE_OK &&
                sqlite3_exec(
                        database,
                        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; DROP TABLE IF EXISTS counter;"
                        "CREATE TABLE counter (value INTEGER); INSERT INTO counter VALUES (0)",
                        NULL, NULL, NULL) == SQLITE_OK;

        for (int i = 0; good && i < COMMITS_TO_SETTLE; i++)
                good = commit(NULL);
        return good;
}

static bool check_hash(Session *session) {
        return crypto_pwhash_str_verify(hash, password, strlen(password)) == 0;
}

static bool make_hash(void) {
        return crypto_pwhash_argon2id_str(hash, password, strlen(password), HASH_PASSES, HASH_MEMORY) == 0;
}

static const struct Candidate {
        const char *name;
        bool (*run)(Session *session), (*prepare)(void);
} candidates[] = {
        { "Peer.Ping", ping, NULL },
        { "Verify", verify, NULL },
        { "Refresh", refresh, NULL },
        { "Login", login, NULL },
        { "commit", commit, open_database },
        { "Argon2id", check_hash, make_hash },
        { NULL, NULL, NULL },
};

static long long now_nanoseconds(void) {
        struct timespec now;

        clock_gettime(CLOCK_MONOTONIC, &now);
        return now.tv_sec * 1000000000LL + now.tv_nsec;
}

/* The turns are taken here and not by the script, which would empty the caches between two calls. */
static bool interleave(const struct Candidate **chosen, uint32_t count, long rounds) {
        for (long round = -WARM_UP_ROUNDS; round < rounds || rounds == 0; round++)
                for (uint32_t turn = 0; turn < count; turn++) {
                        uint32_t drawn = turn + randombytes_uniform(count - turn);
                        const struct Candidate *candidate = chosen[drawn];
                        Session *session = &sessions[randombytes_uniform(n_sessions)];

                        chosen[drawn] = chosen[turn];
                        chosen[turn] = candidate;

                        long long start = now_nanoseconds();
                        if (!candidate->run(session))
                                return false;
                        if (round >= 0)
                                printf("%s %lld\n", candidate->name, now_nanoseconds() - start);
                }
        return true;
}

static bool read_line(char *line, int size) {
        if (!fgets(line, size, stdin))
                return false;
        line[strcspn(line, "\n")] = '\0';
        return true;
}

static bool open_sessions(void) {
        if (!read_line(user, sizeof(user)) || !read_line(password, sizeof(password)))
                return false;
        while (n_sessions < SESSIONS_MAX &&
               read_line(sessions[n_sessions].refresh_token, sizeof(sessions->refresh_token)))
                if (!refresh(&sessions[n_sessions++]))
                        return false;
        return n_sessions > 0 || login(&sessions[n_sessions++]);
}

int main(int argc, char **argv) {
        const struct Candidate *chosen[CANDIDATES_MAX];
        uint32_t count = 0;

        for (int i = 2; i < argc && count < CANDIDATES_MAX; i++)
                for (const struct Candidate *candidate = candidates; candidate->name; candidate++)
                        if (strcmp(candidate->name, argv[i]) == 0)
                                chosen[count++] = candidate;
        if (count == 0 || (int) count != argc - 2) {
                fputs("Usage: bus_client ROUNDS CANDIDATE... <CREDENTIALS\n", stderr);
                return 2;
        }

        bool good = sodium_init() >= 0 && succeeded(sd_bus_open_system(&bus), &(sd_bus_error){}) &&
                    open_sessions();
        for (uint32_t i = 0; good && i < count; i++)
                good = !chosen[i]->prepare || chosen[i]->prepare();
        good = good && interleave(chosen, count, strtol(argv[1], NULL, 10));

        sqlite3_close(database);
        sd_bus_flush_close_unref(bus);
        return good ? 0 : 1;
}
