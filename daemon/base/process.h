#pragma once

/* For a program that runs for long and holds keys. */
void process_prepare(void);
