/* For the commands that run until they are stopped. */
#pragma once

/* From now on, SIGTERM and SIGINT only make this descriptor readable. Call it before any thread starts. */
int stop_signals_catch(void);
