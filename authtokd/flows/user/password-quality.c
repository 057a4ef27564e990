#include "authtokd/flows/user/password-quality.h"

#include <errno.h>
#include <pthread.h>
#include <pwquality.h>

#include "authtokd/base/log.h"
#include "authtokd/flows/user/account.h"

DEFINE_CLEANUP(pwquality_settings_t *, pwquality_free_settings)

/* cracklib keeps its state in static buffers. */
static pthread_mutex_t cracklib_lock = PTHREAD_MUTEX_INITIALIZER;

/* Without its files, libpwquality would judge by laxer rules, or blame the password. */
static bool could_not_read(void) {
        if (errno != EMFILE && errno != ENFILE && errno != EIO)
                return false;
        log_errno(errno, "Cannot check the quality of a password: %m");
        return true;
}

static Verdict check(Flow *flow, const char *password, const char *name) {
        _cleanup_(pwquality_free_settingsp) pwquality_settings_t *settings = pwquality_default_settings();
        char reason[PWQ_MAX_ERROR_MESSAGE_LEN];
        void *detail = NULL;
        int min_length = 0;

        if (!settings)
                return VERDICT_FAULT;

        errno = 0;
        int r = pwquality_read_config(settings, NULL, &detail);
        if (could_not_read())
                return VERDICT_FAULT;
        if (r < 0 && r != PWQ_ERROR_CFGFILE_OPEN)
                log_warning("pwquality.conf: %s", pwquality_strerror(reason, sizeof reason, r, detail));

        pwquality_get_int_value(settings, PWQ_SETTING_MIN_LENGTH, &min_length);
        if (min_length < flow->context->config->password_min_length)
                pwquality_set_int_value(settings, PWQ_SETTING_MIN_LENGTH,
                                        (int) flow->context->config->password_min_length);

        r = pwquality_check(settings, password, NULL, name, &detail);
        if (could_not_read())
                return VERDICT_FAULT;
        if (r < 0)
                return flow_refuse(flow, VERDICT_PASSWORD_REJECTED, "%s",
                                   pwquality_strerror(reason, sizeof reason, r, detail));
        return VERDICT_OK;
}

Verdict password_quality_prefetch(Flow *flow, const char *name) {
        _cleanup_(pwquality_free_settingsp) pwquality_settings_t *settings = pwquality_default_settings();
        AccountAnswer answer = {};
        int looks_up = 0;

        if (!settings)
                return VERDICT_FAULT;
        (void) pwquality_read_config(settings, NULL, NULL);
        pwquality_get_int_value(settings, PWQ_SETTING_GECOS_CHECK, &looks_up);
        if (looks_up)
                TRY(account_ask(flow, name, &answer));
        return answer.status == ACCOUNT_TIMED_OUT ? VERDICT_DIRECTORY_DOWN : VERDICT_OK;
}

Verdict password_check_quality(Flow *flow, const char *password, const char *name) {
        TRY(password_quality_prefetch(flow, name));
        pthread_mutex_lock(&cracklib_lock);
        Verdict verdict = check(flow, password, name);
        pthread_mutex_unlock(&cracklib_lock);
        return verdict;
}
