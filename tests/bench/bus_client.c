/* Times calls to authtokd on one connection, each beside the least that it could cost.
 * Usage: bus_client USER VERIFY_ROUNDS LOGIN_ROUNDS, with the user's password on standard input.
 * Prints a line for each sample: what was timed, and its nanoseconds.
 * Exit status: 0 if every call succeeded, 1 if one failed, 2 for bad usage. */

#define _GNU_SOURCE

#include <sodium.h>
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

/* The daemon's defaults. */
#define HASH_PASSES 3
#define HASH_MEMORY (64 << 20)

typedef struct Client {
        sd_bus *bus;
        const char *user;
        char password[1025], hash[crypto_pwhash_STRBYTES], access_token[8193];
} Client;

typedef struct Candidate {
        const char *name;
        bool (*run)(Client *client);
} Candidate;

static bool succeeded(int r, sd_bus_error *error) {
        if (r < 0)
                fprintf(stderr, "%s\n", error->message ?: strerror(-r));
        sd_bus_error_free(error);
        return r >= 0;
}

static bool ping(Client *client) {
        sd_bus_error error = SD_BUS_ERROR_NULL;

        int r = sd_bus_call_method(client->bus, NAME, PATH, "org.freedesktop.DBus.Peer", "Ping", &error, NULL,
                                   "");
        return succeeded(r, &error);
}

static bool verify(Client *client) {
        sd_bus_error error = SD_BUS_ERROR_NULL;

        int r = sd_bus_call_method(client->bus, NAME, PATH, NAME ".Auth", "Verify", &error, NULL, "sa{sv}",
                                   client->access_token, 1, "audience", "s", AUDIENCE);
        return succeeded(r, &error);
}

static int keep_access_token(Client *client, sd_bus_message *grant) {
        const char *key, *token;

        int r = sd_bus_message_enter_container(grant, 'a', "{sv}");
        while (r >= 0 && (r = sd_bus_message_enter_container(grant, 'e', "sv")) > 0 &&
               (r = sd_bus_message_read(grant, "s", &key)) > 0) {
                if (strcmp(key, "access_token") != 0)
                        r = sd_bus_message_skip(grant, "v");
                else if ((r = sd_bus_message_read(grant, "v", "s", &token)) > 0)
                        snprintf(client->access_token, sizeof(client->access_token), "%s", token);
                if (r >= 0)
                        r = sd_bus_message_exit_container(grant);
        }
        return r;
}

static bool login(Client *client) {
        sd_bus_error error = SD_BUS_ERROR_NULL;
        sd_bus_message *grant = NULL;

        int r = sd_bus_call_method(client->bus, NAME, PATH, NAME ".Auth", "Login", &error, &grant, "ssa{sv}",
                                   client->user, client->password, 1, "audience", "s", AUDIENCE);
        if (r >= 0)
                r = keep_access_token(client, grant);
        sd_bus_message_unref(grant);
        return succeeded(r, &error);
}

static bool check_hash(Client *client) {
        return crypto_pwhash_str_verify(client->hash, client->password, strlen(client->password)) == 0;
}

static long long now_nanoseconds(void) {
        struct timespec now;

        clock_gettime(CLOCK_MONOTONIC, &now);
        return now.tv_sec * 1000000000LL + now.tv_nsec;
}

/* The turns are taken here and not by the script, which would empty the caches between two calls. */
static bool interleave(Client *client, const Candidate pair[2], long rounds) {
        for (long round = -WARM_UP_ROUNDS; round < rounds; round++) {
                unsigned first = randombytes_uniform(2);

                for (unsigned turn = 0; turn < 2; turn++) {
                        const Candidate *candidate = &pair[first ^ turn];
                        long long start = now_nanoseconds();

                        if (!candidate->run(client))
                                return false;
                        if (round >= 0)
                                printf("%s %lld\n", candidate->name, now_nanoseconds() - start);
                }
        }
        return true;
}

int main(int argc, char **argv) {
        static const Candidate verifying[] = { { "Peer.Ping", ping }, { "Verify", verify } };
        static const Candidate signing_in[] = { { "Argon2id", check_hash }, { "Login", login } };
        static Client client;

        if (argc != 4) {
                fputs("Usage: bus_client USER VERIFY_ROUNDS LOGIN_ROUNDS <PASSWORD\n", stderr);
                return 2;
        }
        client.user = argv[1];
        size_t length = fread(client.password, 1, sizeof(client.password) - 1, stdin);

        bool good = sodium_init() >= 0 &&
                    crypto_pwhash_argon2id_str(client.hash, client.password, length, HASH_PASSES,
                                               HASH_MEMORY) == 0 &&
                    succeeded(sd_bus_open_system(&client.bus), &(sd_bus_error){}) && login(&client) &&
                    interleave(&client, verifying, strtol(argv[2], NULL, 10)) &&
                    interleave(&client, signing_in, strtol(argv[3], NULL, 10));
        sd_bus_flush_close_unref(client.bus);
        return good ? 0 : 1;
}
