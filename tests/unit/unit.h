/* cmocka, after the headers that it expects its user to include. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Our bytes are unsigned, which cmocka 1.1.7 no longer casts away. */
#undef assert_string_equal
#define assert_string_equal(a, b)                                                                            \
    _assert_string_equal((const char *)(a), (const char *)(b), __FILE__, __LINE__)
