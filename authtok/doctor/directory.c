/* The directory that accounts come from, if there is one. */

#include <grp.h>
#include <pthread.h>
#include <pwd.h>
#include <shadow.h>
#include <time.h>

#include "authtok/doctor/doctor.h"
#include "build-config.h"
#include "common/host/nsswitch.h"
#include "common/util/text.h"

#define DEADLINE_SECONDS 5
#define GROUPS_MAX 1024
/* These connect to their server from within whoever asks. So does "ldap", unless it is nslcd's. */
#define NETWORKED_SOURCES "nis nisplus hesiod pgsql mysql oslogin"

static void read_groups(UnixAccount *account, gid_t own) {
        gid_t ids[GROUPS_MAX];
        int count = GROUPS_MAX;

        (void) getgrouplist(account->name, own, ids, &count);
        for (int i = 0; i < count && i < GROUPS_MAX; i++) {
                const struct group *group = getgrgid(ids[i]);
                size_t used = strlen(account->groups);

                if (group)
                        snprintf(account->groups + used, sizeof account->groups - used, "%s\n",
                                 group->gr_name);
        }
}

static void *read_account(void *userdata) {
        UnixAccount *account = userdata;
        const struct passwd *entry = getpwnam(account->name);

        account->exists = entry && TEXT_COPY(entry->pw_name, account->name);
        if (!account->exists)
                return NULL;
        account->uid = entry->pw_uid;
        TEXT_COPY(entry->pw_shell, account->shell);
        TEXT_COPY(entry->pw_dir, account->home);
        read_groups(account, entry->pw_gid);

        const struct spwd *shadow = getspnam(account->name);
        if (shadow) {
                account->expiry_day = shadow->sp_expire;
                account->age = (PasswordAge){ shadow->sp_lstchg, shadow->sp_max, shadow->sp_inact,
                                              strempty(shadow->sp_pwdp)[0] };
        }
        return NULL;
}

bool unix_account_read(const char *name, UnixAccount *ret) {
        const struct timespec deadline = { time(NULL) + DEADLINE_SECONDS + 1 };
        UnixAccount *account = malloc(sizeof *account);
        pthread_t thread;

        *ret = (UnixAccount){ .expiry_day = -1, .age = { -1, -1, -1 } };
        TEXT_COPY(name, ret->name);
        if (account)
                *account = *ret;
        /* A call into NSS cannot be interrupted, so the thread may stay behind, and keep its memory. */
        if (!account || pthread_create(&thread, NULL, read_account, account) != 0 ||
            pthread_timedjoin_np(thread, NULL, &deadline) != 0)
                return false;
        *ret = *account;
        free(account);
        return true;
}

static bool needs_network(const char *source) {
        if (access("/run/nscd/socket", F_OK) == 0)
                return false;
        return words_contain(NETWORKED_SOURCES, source) ||
               (streq(source, "ldap") && access("/usr/sbin/nslcd", F_OK) < 0);
}

void check_directory(Doctor *doctor) {
        Directories directories;

        /* Even for a local account, the directory is asked for its groups. */
        doctor->directory_hangs = !unix_account_read(doctor->user ?: DAEMON_USER, &doctor->account);
        (void) nsswitch_directories(&directories);
        if (doctor->directory_hangs) {
                found(doctor, SEVERITY_FAULT,
                      "the directory of Unix accounts (%s) does not answer, so logins hang, with or without a token",
                      isempty(directories.names) ? "see " NSSWITCH_FILE : directories.names);
                fix(doctor, "check its server, and the service that talks to it, such as nslcd or sssd");
                return;
        }

        FOREACH_WORD(source, directories.names)
                if (needs_network(source.text) &&
                    streq(unit_property("authtokd.service", "PrivateNetwork").text, "yes")) {
                        found(doctor, SEVERITY_FAULT,
                              "accounts from \"%s\" get no tokens: looking them up takes the network, and authtokd has none",
                              source.text);
                        fix(doctor,
                            "install nscd, or add this with \"systemctl edit authtokd\":\n[Service]\n"
                            "PrivateNetwork=no\nIPAddressDeny=\nRestrictAddressFamilies=AF_INET AF_INET6");
                }
}
