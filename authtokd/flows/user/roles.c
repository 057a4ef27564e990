#include "authtokd/flows/user/roles.h"

bool roles_permit(const Config *config, const char *roles, const char *permission) {
        FOREACH_WORD(role, roles)
                if (words_contain(strempty(groups_find(&config->roles, role.text)), permission))
                        return true;
        return false;
}

json_t *roles_permissions(const Config *config, const char *roles) {
        json_auto_t *seen = json_object(), *permissions = json_array();

        FOREACH_WORD(role, roles)
                FOREACH_WORD(permission, strempty(groups_find(&config->roles, role.text)))
                        if (!json_object_get(seen, permission.text) &&
                            (json_object_set_new(seen, permission.text, json_true()) < 0 ||
                             json_array_append_new(permissions, json_string(permission.text)) < 0))
                                return NULL;
        return TAKE(permissions);
}
