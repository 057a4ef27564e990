#pragma once

/* Lets polkit ask for a password on the terminal, if there is one and no desktop agent is running. */
void polkit_agent_start(void);
void polkit_agent_stop(void);
