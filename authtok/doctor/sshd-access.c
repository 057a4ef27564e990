/* The settings by which sshd keeps one user out. See sshd_config(5), and PATTERNS in ssh_config(5). */

#include <arpa/inet.h>
#include <fnmatch.h>
#include <limits.h>
#include <sys/stat.h>

#include "authtok/doctor/doctor.h"
#include "common/util/text.h"

typedef enum Match {
        MATCH_NO,
        MATCH_MAYBE, /* It depends on where the client is. */
        MATCH_YES,
} Match;

static bool matches(const char *pattern, const char *text) {
        return fnmatch(pattern, text, FNM_NOESCAPE) == 0;
}

static bool is_in_network(const char *address, char *network) {
        int family = strchr(address, ':') ? AF_INET6 : AF_INET;
        uint8_t host[16], base[16];
        int64_t bits;

        if (inet_pton(family, address, host) <= 0 || inet_pton(family, strsep(&network, "/"), base) <= 0 ||
            !text_to_number(strempty(network), 0, family == AF_INET ? 32 : 128, &bits))
                return false;
        for (int64_t bit = 0; bit < bits; bit++)
                if ((host[bit / 8] ^ base[bit / 8]) & (0x80 >> bit % 8))
                        return false;
        return true;
}

static Match match_host(const Doctor *doctor, char *patterns) {
        Match match = streq(json_text(doctor->sshd, "usedns"), "yes") ? MATCH_MAYBE : MATCH_NO;

        if (!doctor->address)
                return streq(patterns, "*") ? MATCH_YES : MATCH_MAYBE;
        for (char *pattern; (pattern = strsep(&patterns, ","));) {
                bool negated = pattern[0] == '!';

                pattern += negated;
                if (!(strchr(pattern, '/') ? is_in_network(doctor->address, pattern)
                                           : matches(pattern, doctor->address)))
                        continue;
                if (negated)
                        return MATCH_NO;
                match = MATCH_YES;
        }
        return match;
}

static Match match_user(const Doctor *doctor, char *pattern) {
        char *host = strrchr(pattern, '@');

        if (host)
                *host++ = 0;
        if (!matches(pattern, doctor->account.name))
                return MATCH_NO;
        return host ? match_host(doctor, host) : MATCH_YES;
}

/* sshd prints a name that has spaces as it would several. */
static Match match_group(const Doctor *doctor, char *pattern) {
        char groups[sizeof doctor->account.groups], *rest = groups;
        Match match = MATCH_NO;

        TEXT_COPY(doctor->account.groups, groups);
        for (const char *group; !isempty(group = strsep(&rest, "\n"));)
                if (matches(pattern, group))
                        return MATCH_YES;
                else if (strchr(group, ' ') && words_contain(group, pattern))
                        match = MATCH_MAYBE;
        return match;
}

static void check_lists(Doctor *doctor) {
        static const struct {
                const char *keyword, *name;
                Match (*match)(const Doctor *doctor, char *pattern);
                Match refuses;
        } lists[] = {
                { "denyusers", "DenyUsers", match_user, MATCH_YES },
                { "allowusers", "AllowUsers", match_user, MATCH_NO },
                { "denygroups", "DenyGroups", match_group, MATCH_YES },
                { "allowgroups", "AllowGroups", match_group, MATCH_NO },
        };

        FOREACH_ELEMENT(list, lists) {
                const char *patterns = json_text(doctor->sshd, list->keyword);
                _cleanup_(freep) char *copy = isempty(patterns) ? NULL : strdup(patterns);
                Match best = MATCH_NO;

                if (!copy)
                        continue;
                for (char *rest = copy, *pattern; (pattern = strsep(&rest, " "));) {
                        Match match = list->match(doctor, pattern);

                        best = match > best ? match : best;
                }
                if (best == MATCH_MAYBE)
                        found(doctor, SEVERITY_WARNING,
                              "sshd's %s (%s) may keep %s out: give the client's address with --from",
                              list->name, patterns, doctor->user);
                if (best == list->refuses) {
                        found(doctor, SEVERITY_FAULT, "sshd's %s (%s) keeps %s out", list->name, patterns,
                              doctor->user);
                        fix(doctor, "change %s " SSHD_WHERE, list->name);
                }
        }
}

static void expand(const Doctor *doctor, const char *text, char ret[PATH_MAX]) {
        char uid[16];
        size_t used = 0;

        snprintf(uid, sizeof uid, "%u", doctor->account.uid);
        for (ret[0] = 0; *text && used < PATH_MAX; text++) {
                const char letter[] = { *text, 0 }, *part = letter;

                if (text[0] == '%' && text[1]) {
                        text++;
                        part = *text == 'h'   ? doctor->account.home
                               : *text == 'u' ? doctor->account.name
                               : *text == 'U' ? uid
                                              : "%";
                }
                used += (size_t) snprintf(ret + used, PATH_MAX - used, "%s", part);
        }
}

static void check_chroot(Doctor *doctor) {
        char path[PATH_MAX];
        struct stat st;

        expand(doctor, json_text(doctor->sshd, "chrootdirectory"), path);
        for (; path[0] == '/'; *strrchr(path, '/') = 0)
                if (stat(path, &st) < 0 || st.st_uid != 0 || (st.st_mode & 0022)) {
                        found(doctor, SEVERITY_FAULT,
                              "sshd's ChrootDirectory needs %s to exist, and only root to be able to write it",
                              path);
                        fix(doctor, "give it to root with mode 0755, or change ChrootDirectory " SSHD_WHERE);
                        return;
                }
}

void check_sshd_access(Doctor *doctor) {
        if (!doctor->user || !doctor->account.exists)
                return;
        check_lists(doctor);
        check_chroot(doctor);
        if (doctor->account.uid == 0 && !streq(json_text(doctor->sshd, "permitrootlogin"), "yes")) {
                found(doctor, SEVERITY_FAULT, "sshd takes no password for root, and so no token");
                fix(doctor, "set \"PermitRootLogin yes\" " SSHD_WHERE);
        }
}
