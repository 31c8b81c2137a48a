/* The gates come first. */
#pragma once

/* From now on the calling thread waits its turn when it wakes, and takes the core from no other. `niceness`
 * is added to its priority. Where the system forbids either, it goes on as it was. */
void thread_give_way(int niceness);
