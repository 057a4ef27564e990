#pragma once

/* Hands the members of a JSON object to a draft as columns, however deep they are nested. */

#include "authtok/import/draft.h"

Status members_take(Draft *draft, json_t *object);

/* For a cell that may hold JSON, as Supabase's raw_app_meta_data does. Passes over one that does not. */
Status members_take_from_cell(Draft *draft, const char *title, const char *cell);
