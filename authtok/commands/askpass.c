#include "authtok/commands/commands.h"

#include <stdio.h>

#include "authtok/credentials/sign-in.h"
#include "common/util/words.h"

Status askpass_run(void) {
        SIGN_IN(sign_in);

        TRY(sign_in_load_fresh(&sign_in, false));

        /* An answer that is sure to be refused would count against the user, three times. */
        const char *scope = json_text(sign_in.grant, "scope");
        if (!words_contain(scope, "sudo") && !words_contain(scope, "sudo-i"))
                return fail(STATUS_REFUSED,
                            "your sign-in does not open sudo: run \"authtok login --for sudo\"");
        puts(sign_in_access_token(&sign_in));
        return STATUS_DONE;
}
