#include "authtok/import/marks.h"

#include "authtok/import/timestamp.h"
#include "authtok/import/values.h"
#include "common/util/macros.h"
#include "common/util/words.h"

#define OPEN "active enabled activated approved"
#define SHUT                                                                                           \
        "inactive disabled deactivated blocked banned suspended locked lockedout deleted softdeleted " \
        "removed archived discarded trashed expired revoked frozen terminated closed "                 \
        "blacklisted blocklisted denylisted denied disallowed barred"
#define SHUT_NOUNS \
        "ban block lock lockout suspension suspend disable deactivation deletion delete del blacklist blocklist denylist"
/* These are as often about one thing that a user may do, so only the plainest titles are understood. */
#define PERMISSIONS "valid allowed permitted authorized authorised whitelist whitelisted allowlisted"
#define EXPIRY "expires expire expiry expiration"
#define WHEN "at on date time since timestamp datetime utc flag yn"
#define UNTIL \
        "until till untilat untildate end ends endat endsat enddate enddateutc endtime expires expiresat expiry"

/* A title that is understood is any number of these, then a stem and perhaps an ending. Some are the objects
 * in which JSON nests a mark. */
#define OPENINGS                                                                                          \
        "is has been account acct user member login signin flags flag status state security access auth " \
        "local profile attributes settings raw app meta data ns pwd"

static const struct Pattern {
        const char *stems, *endings;
        bool needs_ending;
        Mark mark;
} patterns[] = {
        { OPEN " enable canlogin cansignin allowlogin loginallowed", WHEN, false, MARK_OPEN },
        { PERMISSIONS " hasaccess", "flag yn", false, MARK_OPEN },
        { SHUT " " SHUT_NOUNS " prohibitlogin nologin noaccess", WHEN, false, MARK_SHUT },
        { SHUT " " SHUT_NOUNS, UNTIL, true, MARK_SHUT_UNTIL },
        { EXPIRY, WHEN, false, MARK_OPEN_UNTIL },
        { "active enabled valid", "until till to", true, MARK_OPEN_UNTIL },
        { "status", "", false, MARK_STATUS },
        { "state", "", false, MARK_STATE },
};

/* A title with one of these words looks like a mark's, unless it also has one that shows that it is about
 * something else: mfa_enabled, last_active_at. */
#define TELLING                                 \
        OPEN " " SHUT " " SHUT_NOUNS " " EXPIRY \
             " status state enable bans dormant spam forbidden unauthorized quarantined restricted termination offboarded deprovisioned deactivate"
#define OTHER_SUBJECTS                                                                                       \
        "mfa 2fa tfa totp otp factor twofactor webauthn passkey sso sms push notification notifications "    \
        "notify newsletter marketing subscription billing payment card trial plan order marital employment " \
        "address shipping country last change count version token tokens session "                           \
        "sessions key theme mode feature features online presence onboarding verification invite invitation"
/* The other subjects over which an account may be closed, and those that are only messages. */
#define ACCOUNT_SUBJECTS "billing payment subscription plan trial employment"
#define MESSAGES "sms push notification notifications notify newsletter marketing"
/* Said of a user, whatever else the title names. "disabled" and "revoked" are said of anything. */
#define BARRED \
        "banned suspended blocked locked lockedout barred terminated blacklisted blocklisted denylisted"
#define OTHER_PERMISSIONS \
        "email emails mail phone password admin staff api impersonate manage failed attempts"
#define NEGATIONS "no non not never"
#define DETAILS "reason by note message comment code"
#define SECRETS "password passwords pwd credentials code reset"
/* ASP.NET Identity's says that the user can be locked out, not that they are. */
#define NO_MARKS "lockoutenabled"
#define UNCLEAR_MARKS "useraccountcontrol shadowexpire"

/* Gives what follows the word if the text starts with it. */
static const char *after(const char *text, const char *word) {
        return startswith(text, word) ? text + strlen(word) : NULL;
}

static Mark match_pattern(const char *letters) {
        FOREACH_ELEMENT(pattern, patterns)
                FOREACH_WORD(stem, pattern->stems) {
                        const char *ending = after(letters, stem.text);

                        if (ending &&
                            (*ending ? words_contain(pattern->endings, ending) : !pattern->needs_ending))
                                return pattern->mark;
                }
        return MARK_NONE;
}

static Mark match(const char *letters) {
        const char *negated = after(letters, "non") ?: after(letters, "not");
        Mark mark = match_pattern(negated ?: letters);

        if (negated)
                return mark == MARK_OPEN ? MARK_SHUT : mark == MARK_SHUT ? MARK_OPEN : MARK_NONE;
        if (mark != MARK_NONE)
                return mark;

        FOREACH_WORD(opening, OPENINGS) {
                const char *rest = after(letters, opening.text);

                if (rest && (mark = match(rest)) != MARK_NONE)
                        return mark == MARK_STATE ? MARK_STATUS : mark;
        }
        return MARK_NONE;
}

static bool has_any(const char *words, const char *wanted) {
        FOREACH_WORD(word, words)
                if (words_contain(wanted, word.text))
                        return true;
        return false;
}

/* PostgreSQL folds isBannedForever into one word. */
static bool holds_shut_word(const char *letters) {
        FOREACH_WORD(word, "inactive disabled deactivated locked banned suspended deleted blacklist")
                if (strstr(letters, word.text))
                        return true;
        return false;
}

static bool is_expiry_of_secret(const char *words) {
        return has_any(words, SECRETS) && has_any(words, EXPIRY " expired");
}

/* suspended_for_billing is about the user, whatever else it names. */
static bool opens_with_shut_word(const char *words) {
        FOREACH_WORD(word, words)
                if (!words_contain(OPENINGS, word.text))
                        return words_contain(SHUT, word.text);
        return false;
}

static bool has_shut_word_but_expired(const char *words) {
        FOREACH_WORD(word, words)
                if (words_contain(SHUT " " SHUT_NOUNS, word.text) && !streq(word.text, "expired"))
                        return true;
        return false;
}

static Mark mark_of_other_subject(const char *words) {
        if (opens_with_shut_word(words))
                return MARK_DETAIL;
        if (has_any(words, MESSAGES))
                return MARK_NONE;
        if (has_any(words, BARRED) || (has_any(words, ACCOUNT_SUBJECTS) && has_shut_word_but_expired(words)))
                return MARK_DETAIL;
        return has_any(words, "status state") ? MARK_OTHER_STATUS : MARK_NONE;
}

static Mark mark_of_permission(const char *words) {
        if (has_any(words, OTHER_PERMISSIONS))
                return MARK_NONE;
        if (has_any(words, "invalid deny"))
                return MARK_UNCLEAR;
        if (!has_any(words, PERMISSIONS " access allow") &&
            !(has_any(words, "can may cannot") && has_any(words, "login logon signin log sign authenticate")))
                return MARK_NONE;
        return has_any(words, NEGATIONS " cannot") ? MARK_UNCLEAR : MARK_PERMISSION;
}

Mark mark_of(const char *words, const char *letters) {
        if (words_contain(NO_MARKS, letters) || is_expiry_of_secret(words))
                return MARK_NONE;

        Mark mark = match(letters);
        if (mark != MARK_NONE)
                return mark;
        if (has_any(words, OTHER_SUBJECTS))
                return mark_of_other_subject(words);
        if (!has_any(words, TELLING) && !holds_shut_word(letters) && !words_contain(UNCLEAR_MARKS, letters))
                return mark_of_permission(words);
        return has_any(words, DETAILS) ? MARK_DETAIL : MARK_UNCLEAR;
}

enum {
        STEM_STATUS,
        STEM_ACTIVE,
        STEM_ENABLED,
        STEM_APPROVED,
        STEM_EXPIRY,
        STEM_FIRST_SHUT, /* From here on, yes shuts a user out. */
        STEM_OTHER = N_STEMS - 1
};

static const char *const words_of_stem[STEM_OTHER] = {
        [STEM_STATUS] = "status state",
        [STEM_ACTIVE] = "active activated",
        [STEM_ENABLED] = "enabled enable",
        [STEM_APPROVED] = "approved",
        [STEM_EXPIRY] = (EXPIRY " expired"),
        [STEM_FIRST_SHUT] = "ban bans banned",
        "block blocked",
        "lock locked lockout lockedout",
        "suspend suspended suspension",
        "disable disabled",
        "inactive deactivate deactivated deactivation",
        "del delete deleted deletion softdeleted",
        "removed",
        "archived",
        "discarded trashed",
        "revoked",
        "frozen",
        "terminated termination closed",
        "blacklist blacklisted blocklist blocklisted denylist denylisted",
};

#define SHUT_STEMS (STEMS_OTHER - (1U << STEM_FIRST_SHUT))

/* PostgreSQL folds isBanned into one word. */
static Stems stem_in_letters(const char *letters) {
        Stems stem = STEMS_OTHER;
        size_t longest = 0;

        for (size_t i = 0; i < STEM_OTHER; i++)
                FOREACH_WORD(word, words_of_stem[i])
                        if (strlen(word.text) > longest && strstr(letters, word.text)) {
                                longest = strlen(word.text);
                                stem = 1U << i;
                        }
        return stem;
}

Stems mark_stems(const char *words, const char *letters) {
        Stems stems = 0;

        for (size_t i = 0; i < STEM_OTHER; i++)
                if (has_any(words, words_of_stem[i]))
                        stems |= 1U << i;
        /* ban_expires and status.banned are about the ban alone. */
        if (stems & SHUT_STEMS)
                stems &= SHUT_STEMS;
        stems = stems ?: stem_in_letters(letters);
        return has_any(words, NEGATIONS) ? stems | STEMS_OTHER : stems;
}

static Standing read_word(const char *value) {
        if (value_is_among(value, OPEN " ok normal live valid open registered confirmed verified"))
                return STANDING_OPEN;
        return value_is_among(value,
                              SHUT " locked_out deprovisioned ldap_blocked rejected cancelled canceled")
                       ? STANDING_SHUT
                       : STANDING_UNCLEAR;
}

/* Such as CA. */
static bool is_region(const char *value) {
        return strlen(value) == 2 && strspn(value, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == 2;
}

static Standing read_deadline(const char *value, time_t now, Standing before, Standing afterwards) {
        Timestamp deadline;

        if (!timestamp_parse(value, &deadline))
                return STANDING_UNCLEAR;
        return now < deadline.earliest ? before : now >= deadline.latest ? afterwards : STANDING_UNCLEAR;
}

Standing mark_read(Mark mark, const char *value, time_t now) {
        Answer answer = value_answer(value);

        if (answer == ANSWER_NONE)
                return mark == MARK_OPEN || mark == MARK_STATUS ? STANDING_UNSTATED : STANDING_OPEN;

        switch (mark) {
        case MARK_OPEN:
                if (answer == ANSWER_OTHER)
                        return read_word(value);
                return answer == ANSWER_NO ? STANDING_SHUT : STANDING_OPEN;
        case MARK_SHUT:
                /* "active" might be said of the user, or of the ban. */
                if (answer == ANSWER_OTHER)
                        return read_word(value) == STANDING_SHUT ? STANDING_SHUT : STANDING_UNCLEAR;
                return answer == ANSWER_NO ? STANDING_OPEN : STANDING_SHUT;
        case MARK_SHUT_UNTIL:
                return answer == ANSWER_NO ? STANDING_OPEN
                                           : read_deadline(value, now, STANDING_SHUT, STANDING_OPEN);
        case MARK_OPEN_UNTIL:
                /* Some systems shut an account by letting it expire in 1970. */
                if (value_is_among(value, "never") || (answer == ANSWER_NO && !startswith(value, "1970")))
                        return STANDING_OPEN;
                return read_deadline(value, now, STANDING_EXPIRING, STANDING_SHUT);
        /* Neither takes a number: 0 is blocked in Drupal, and is the normal status in WordPress. */
        case MARK_STATUS:
                return read_word(value);
        case MARK_STATE:
                return is_region(value) ? STANDING_OPEN : read_word(value);
        case MARK_PERMISSION:
                return answer == ANSWER_NO || read_word(value) == STANDING_SHUT ? STANDING_UNCLEAR
                                                                                : STANDING_OPEN;
        case MARK_OTHER_STATUS:
                return value_is_among(value, BARRED) ? STANDING_UNCLEAR : STANDING_OPEN;
        default:
                return STANDING_UNCLEAR;
        }
}

Stems mark_settles(Mark mark, Stems stems, const char *value, time_t now) {
        Answer answer = value_answer(value);

        /* A ban that ends at 0 is often one that never ends. */
        if (answer == ANSWER_NONE || (mark == MARK_SHUT_UNTIL && answer != ANSWER_TIME))
                return 0;

        Standing standing = mark_read(mark, value, now);
        return standing == STANDING_OPEN || standing == STANDING_EXPIRING ? stems & ~STEMS_OTHER : 0;
}

bool mark_detail_is_no(Stems stems, const char *value) {
        return (stems & ~SHUT_STEMS) == 0 && value_answer(value) == ANSWER_NO;
}

const char *mark_expects(Mark mark) {
        if (mark == MARK_OPEN || mark == MARK_SHUT)
                return "yes, no or a time";
        if (mark == MARK_SHUT_UNTIL || mark == MARK_OPEN_UNTIL)
                return "a time that is clearly past or to come, such as 2030-01-31 14:30";
        return "a word such as active or disabled";
}
