#include "authtokd/flows/oidc/identities.h"

#include <ctype.h>
#include <strings.h>

#include "authtokd/flows/oidc/openid.h"
#include "authtokd/flows/user/profile.h"
#include "common/util/text.h"

static IdentityRecord record_of(const Provider *provider, const Identity *identity) {
        IdentityRecord record = {};

        TEXT_COPY(provider->issuer, record.issuer);
        TEXT_COPY(identity->subject, record.subject);
        TEXT_COPY(identity->email, record.email);
        return record;
}

/* Only ASCII is folded, or another mailbox that looks alike would do. */
static IdentityRecord awaited_record(const Provider *provider, const char *email) {
        IdentityRecord record = { .awaited = true };

        TEXT_COPY(provider->issuer, record.issuer);
        TEXT_COPY(email, record.email);
        for (size_t i = 0; record.email[i]; i++)
                record.subject[i] = (char) tolower((uint8_t) record.email[i]);
        return record;
}

static Verdict put(Flow *flow, IdentityRecord record, const UserRecord *user, const char *how) {
        AuditRecord audit = {};
        char detail[sizeof audit.detail];

        snprintf(detail, sizeof detail, "%s at %s, %s", isempty(record.email) ? record.subject : record.email,
                 record.issuer, how);
        TEXT_ESCAPE(detail, audit.detail);
        TEXT_COPY(user->id, record.user_id);
        TRY(store_put_identity(flow->store, &record));
        return flow_audit_extra(flow, EVENT_LINK, user, &audit);
}

static Verdict check_holder(Flow *flow, const UserRecord *holder, const UserRecord *user) {
        if (streq(holder->id, user->id))
                return VERDICT_OK;
        return flow_refuse_on_record(flow, VERDICT_NOT_AUTHORIZED,
                                     "that account is linked to another user, \"%s\"", holder->name);
}

static Verdict check_domain(Flow *flow, const Provider *provider, const Identity *identity) {
        FOREACH_WORD(domain, provider->domains)
                if (strcasecmp(domain.text, identity->domain) == 0)
                        return VERDICT_OK;
        return isempty(provider->domains) ? VERDICT_OK : VERDICT_DOMAIN_NOT_ALLOWED;
}

static Verdict find_or_admit(Flow *flow, const Provider *provider, const Identity *identity,
                             UserRecord *ret) {
        IdentityRecord record = record_of(provider, identity),
                       awaited = awaited_record(provider, identity->email);

        Verdict verdict = store_find_user_by_identity(flow->store, &record, ret);
        if (verdict != VERDICT_USER_NOT_FOUND)
                return verdict;

        verdict = store_find_user_by_identity(flow->store, &awaited, ret);
        TRY(verdict == VERDICT_USER_NOT_FOUND ? VERDICT_NOT_LINKED : verdict);
        return put(flow, record, ret, "as an administrator had named it");
}

static const char *name_of(const Identity *identity) {
        return identity->email[0] ? identity->email : identity->subject;
}

static Verdict refuse_unlinked(Flow *flow, const Provider *provider, const Identity *identity) {
        return flow_refuse(
                flow, VERDICT_NOT_LINKED,
                "%s at %s%s is linked to no user, which takes a user's password or an administrator",
                name_of(identity), provider->name,
                identity->email[0] ? "" : ", which has no verified address,");
}

Verdict identity_find_user(Flow *flow, const Provider *provider, const Identity *identity, UserRecord *ret) {
        flow_audit_detail(flow, "%s at %s", name_of(identity), provider->name);
        TRY(find_or_admit(flow, provider, identity, ret));
        if (ret->email_verified || !ret->email[0] || strcasecmp(ret->email, identity->email) != 0)
                return VERDICT_OK;

        ret->email_verified = true;
        return store_update_user(flow->store, ret);
}

/* Root is allowed every action, but does not mean to add a user by signing in. */
static Verdict authorize_new_user(Flow *flow) {
        const char *modes = flow->context->config->registration;

        if (words_contain(modes, "open") || words_contain(modes, "provider"))
                return VERDICT_OK;
        return flow->caller.privileged ? VERDICT_NOT_AUTHORIZED : flow_authorize(flow, ACTION_REGISTER);
}

Verdict identity_add_user(Flow *flow, const Provider *provider, const Identity *identity, UserRecord *ret) {
        char name[WORD_MAX + SUBJECT_MAX + 2];

        TRY(check_domain(flow, provider, identity));
        Verdict verdict = authorize_new_user(flow);
        TRY(verdict == VERDICT_NOT_AUTHORIZED ? refuse_unlinked(flow, provider, identity) : verdict);

        snprintf(name, sizeof name, "%s:%s", provider->name, identity->subject);
        TRY(profile_new(flow, isempty(identity->email) ? name : identity->email, ret));
        TRY(profile_set_email(flow, ret, identity->email));
        ret->email_verified = !isempty(ret->email);
        ret->unvouched = true;

        verdict = store_add_user(flow->store, ret);
        if (verdict == VERDICT_NAME_TAKEN || verdict == VERDICT_EMAIL_TAKEN)
                return refuse_unlinked(flow, provider, identity);
        TRY(verdict);
        return put(flow, record_of(provider, identity), ret, "which made this user");
}

static Verdict find_lasting_link(const IdentityRecord *link, void *wanted) {
        const IdentityRecord *record = wanted;

        return streq(link->issuer, record->issuer) && !link->by_password && !link->awaited
                       ? VERDICT_NOT_AUTHORIZED
                       : VERDICT_OK;
}

Verdict identity_link(Flow *flow, const Provider *provider, const Identity *identity,
                      const UserRecord *user) {
        IdentityRecord record = record_of(provider, identity);
        UserRecord holder;

        Verdict verdict = store_find_user_by_identity(flow->store, &record, &holder);
        if (verdict != VERDICT_USER_NOT_FOUND)
                return verdict == VERDICT_OK ? check_holder(flow, &holder, user) : verdict;
        TRY(check_domain(flow, provider, identity));

        /* A thief of the password must not take from the owner what a reset would not bring back. */
        verdict = store_list_identities(flow->store, user->id, find_lasting_link, &record);
        if (verdict == VERDICT_NOT_AUTHORIZED)
                return flow_refuse_on_record(
                        flow, verdict,
                        "the user is linked to another account there, which takes an administrator to change");
        TRY(verdict);
        record.by_password = true;
        return put(flow, record, user, "with the user's password");
}

Verdict identity_await(Flow *flow, const UserRecord *user, const char *link) {
        const char *colon = strchr(link, ':');
        const Provider *provider;
        char name[WORD_MAX + 2];
        UserRecord holder;

        if (!colon || !text_is_address(colon + 1) || strlen(colon + 1) > EMAIL_MAX)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "a link is PROVIDER:ADDRESS, such as google:alice@example.org");
        snprintf(name, sizeof name, "%.*s", (int) (colon - link), link);
        TRY(provider_lookup(flow, name, &provider));

        IdentityRecord record = awaited_record(provider, colon + 1);
        Verdict verdict = store_find_user_by_linked_email(flow->store, &record, &holder);
        if (verdict != VERDICT_USER_NOT_FOUND)
                TRY(verdict == VERDICT_OK ? check_holder(flow, &holder, user) : verdict);
        return put(flow, record, user, "from its first sign-in on");
}

Verdict identity_unlink(Flow *flow, const UserRecord *user, const char *provider) {
        const Provider *known = provider_find(&flow->context->config->relay, provider);
        AuditRecord audit = {};
        bool found;

        TRY(store_remove_identity(flow->store, user->id, known ? known->issuer : provider, &found));
        if (!found)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "the user has no link to \"%.256s\"",
                                   provider);
        TEXT_ESCAPE(provider, audit.detail);
        return flow_audit_extra(flow, EVENT_UNLINK, user, &audit);
}
