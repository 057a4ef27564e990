#include "authtok/import/titles.h"

#include <ctype.h>

#include "common/util/words.h"

#define PUNCTUATION " _-.?\t\n"

static const char *const titles[N_COLUMNS] = {
        [COLUMN_NAME] = "name user username login",
        [COLUMN_EMAIL] = "email mail emailaddress",
        [COLUMN_HASH] = "hash passwordhash password hashedpassword encryptedpassword passworddigest",
        [COLUMN_ROLES] = "roles role",
        [COLUMN_EMAIL_VERIFIED] = "emailverified",
};

/* The best first. A table often has two: Supabase's confirmed_at is also set by a phone number. */
#define OTHER_TITLES_OF_VERIFIED                                                                            \
        "isemailverified emailconfirmed isemailconfirmed verifiedemail emailverifiedat emailconfirmedat "   \
        "emailverifiedon emailconfirmedon emailverifieddate confirmedat verifiedat isverified isconfirmed " \
        "verified confirmed"

#define PASSWORD_WORDS "password passwd passwort pass pwd pw"
#define HASH_WORDS "hash hashed digest crypt crypted encrypted enc md5 sha1 sha256 bcrypt value"
#define SECOND_FACTOR_WORDS "mfa tfa otp hotp factors u2f fido fido2"
/* These are found inside a word too. */
#define SECOND_FACTOR_PARTS \
        "2fa totp twofactor secondfactor multifactor twostep webauthn passkey yubikey authenticator mfaenabled mfasecret otpsecret backupcodes recoverycodes"

/* A title in lower case. Titles are compared by their letters. */
typedef struct Spelling {
        char letters[TITLE_SIZE];
        char words[2 * TITLE_SIZE];
} Spelling;

static Spelling spell(const char *title, size_t length) {
        Spelling spelling = {};
        char *letter = spelling.letters, *word = spelling.words;

        for (size_t i = 0; i < length && i < TITLE_SIZE - 1; i++) {
                uint8_t c = (uint8_t) title[i];

                if (!strchr(PUNCTUATION, c))
                        *letter++ = (char) tolower(c);
                if (i > 0 && isupper(c) && islower((uint8_t) title[i - 1]))
                        *word++ = ' ';
                *word++ = (char) (isalnum(c) || c > 127 ? tolower(c) : ' ');
        }
        return spelling;
}

static Spelling spell_all(const char *title) {
        return spell(title, strlen(title));
}

static bool is_like_password(const char *words) {
        bool like = false;

        FOREACH_WORD(word, words)
                like = words_contain(PASSWORD_WORDS " userpassword pwhash passhash", word.text) ||
                       (like && words_contain(HASH_WORDS, word.text));
        return like;
}

static bool is_second_factor(const Spelling *spelling) {
        /* mfa_disabled=true says that there is none. */
        if (strstr(spelling->letters, "disabled"))
                return false;
        FOREACH_WORD(word, spelling->words)
                if (words_contain(SECOND_FACTOR_WORDS, word.text))
                        return true;
        FOREACH_WORD(part, SECOND_FACTOR_PARTS)
                if (strstr(spelling->letters, part.text))
                        return true;
        return false;
}

static Column column_of(const Spelling *spelling) {
        Column column = 0;

        while (column < N_COLUMNS && !words_contain(titles[column], spelling->letters))
                column++;
        return column;
}

static Meaning meaning_of(const Spelling *spelling) {
        int rank = 0;

        if (column_of(spelling) != COLUMN_NONE)
                return (Meaning){ column_of(spelling) };
        FOREACH_WORD(title, OTHER_TITLES_OF_VERIFIED) {
                rank++;
                if (streq(title.text, spelling->letters))
                        return (Meaning){ COLUMN_EMAIL_VERIFIED, rank };
        }

        Mark mark = mark_of(spelling->words, spelling->letters);
        return (Meaning){ COLUMN_NONE, .mark = mark,
                          .stems = mark == MARK_NONE ? 0 : mark_stems(spelling->words, spelling->letters),
                          .like_password = is_like_password(spelling->words),
                          .second_factor = is_second_factor(spelling) };
}

static bool is_same(const Spelling *spelling, const char *title, size_t length) {
        return streq(spelling->letters, spell(title, length).letters);
}

/* Of what is before the last equals sign. */
static size_t old_title_length(const char *renaming) {
        return (size_t) ((strrchr(renaming, '=') ?: renaming) - renaming);
}

/* Returns false for a title that is ignored. */
static bool apply_options(const TitleOptions *options, Spelling *spelling) {
        json_t *option;
        size_t i;

        json_array_foreach(options->ignored, i, option)
                if (is_same(spelling, json_string_value(option), json_string_length(option)))
                        return false;

        json_array_foreach(options->renamed, i, option) {
                const char *renaming = json_string_value(option);

                if (is_same(spelling, renaming, old_title_length(renaming))) {
                        *spelling = spell_all(renaming + old_title_length(renaming) + 1);
                        break;
                }
        }
        return true;
}

Meaning title_meaning(const TitleOptions *options, const char *title) {
        Spelling spelling = spell_all(title);

        return apply_options(options, &spelling) ? meaning_of(&spelling)
                                                 : (Meaning){ COLUMN_NONE, .ignored = true };
}

Column title_column(const TitleOptions *options, const char *title) {
        Spelling spelling = spell_all(title);

        return apply_options(options, &spelling) ? column_of(&spelling) : COLUMN_NONE;
}

Status title_options_check(const TitleOptions *options) {
        json_t *option;
        size_t i;

        json_array_foreach(options->renamed, i, option) {
                const char *renaming = json_string_value(option);
                size_t length = old_title_length(renaming);

                if (length == 0 ||
                    meaning_is_unknown(title_meaning(&(TitleOptions){}, renaming + length + 1)))
                        return fail(
                                STATUS_USAGE,
                                "--column: \"%s\" is not a title followed by =name, =email, =hash, =roles, =email_verified, =active, =disabled or =status",
                                renaming);
        }
        return STATUS_DONE;
}

static bool has_title(json_t *seen, const char *wanted, size_t length) {
        Spelling spelling = spell(wanted, length);
        const char *title;
        json_t *unused;

        json_object_foreach(seen, title, unused)
                if (is_same(&spelling, title, strlen(title)))
                        return true;
        return false;
}

Status title_options_check_used(const TitleOptions *options, const char *path, json_t *seen) {
        json_t *option;
        size_t i;

        json_array_foreach(options->renamed, i, option) {
                const char *renaming = json_string_value(option);
                size_t length = old_title_length(renaming);

                if (!has_title(seen, renaming, length))
                        return fail(STATUS_REFUSED, "%s has no column \"%.*s\", which --column names", path,
                                    (int) length, renaming);
        }
        return STATUS_DONE;
}
