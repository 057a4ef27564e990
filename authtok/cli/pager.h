#pragma once

/* Shows output that is longer than the terminal in a pager. The output is collected first, and the pager runs
 * last, so it never competes with a prompt for the terminal. */

/* For --no-pager. */
void pager_disable(void);

/* Collects what is printed from now on, if a pager may be wanted. Print no secret or prompt after this. */
void pager_begin(void);

/* Shows what was collected, and waits for the pager. */
void pager_end(void);
